// --nearest gives the first K of a plain search's row, sorted by distance and then id, whatever computes it.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { apsp, distanceMatrix, loadGraph, openStored, sssp, verify } from "../../client/index.js";
import { canFinish } from "../../coordinator/scheduler/fitness.js";
import { encodeRecord } from "../../coordinator/state/job-record.js";
import { graphFromEdges } from "../../graph/from-arrays.js";
import { addon } from "../../native/addon.js";
import { planJob } from "../../planner/planner.js";
import { diskNeeded } from "../../results/formats.js";
import { chunkMemory } from "../../results/sizes.js";
import { protocolOf } from "../../rpc/option-fields.js";
import { gpus } from "../conformance/devices.js";
import { batchPlan, offer, pagePlan } from "../scheduler/plans.js";
import { COMMAND, scratchFolder } from "../support/command.js";
import { edgeArrays } from "../support/csr.js";
import { nearestRows } from "../support/nearest.js";
import { distancesFrom, type Edge, randomEdges, seeded } from "../support/reference.js";
import { grid } from "../support/shapes.js";

const N = 70;
const ALL = Array.from({ length: N }, (_, vertex) => vertex);
const ZONES = [0, 1, 20, 33, 59, 60, 69];
const tilt = (vertex: number) => (vertex * 37) % 11;
/** A third of the weights are zero, and most distances tie. */
const tied = (seed: number) => randomEdges(seed, N, 200, (unit) => Math.floor(unit * 3));
const tilted = (seed: number) =>
  tied(seed).map(([from, to, weight]): Edge => [from, to, Number(weight) + tilt(from) - tilt(to)]);

/** The reference sums the integers. The job gets them divided by `divisor`. */
const WEIGHTS = {
  integers: { edgesOf: tied, divisor: 1 },
  "no weights": { edgesOf: (seed: number) => tied(seed).map(([from, to]): Edge => [from, to, 1]), divisor: 1 },
  decimals: { edgesOf: tied, divisor: 10 },
  "negative integers": { edgesOf: tilted, divisor: 1 },
  "negative floats": { edgesOf: tilted, divisor: 2 ** 30 },
  // Sums that tie round differently in each order of addition.
  floats: { edgesOf: (seed: number) => randomEdges(seed, N, 200, (unit) => Math.floor(unit * 6)), divisor: 7 },
};

const scratchFile = (name: string) => join(scratchFolder(), name);
const linesOf = (path: string) => readFileSync(path, "utf8").trim().split("\n").slice(1);
const numbersOf = (path: string) => linesOf(path).map((line) => line.split(",").map(Number));

async function expectNearest(edges: Edge[], divisor: number, question, how: object) {
  const expected = nearestRows(N, edges, question);
  const [output, perSource] = [scratchFile("d.csv"), scratchFile("s.csv")];
  const scaled = edges.map(([from, to, weight]): Edge => [from, to, Number(weight) / divisor]);
  const cutoff = question.cutoff === undefined ? undefined : (question.cutoff + (divisor === 7 ? 0.5 : 0)) / divisor;
  const asked = { device: "cpu", ...question, cutoff, ...how, output, perSource };
  const summary = await apsp(edgeArrays(N, scaled), asked);
  const whole = (value: unknown) => Math.round(Number(value) * divisor * 1e9) / 1e9 + 0;
  const label = JSON.stringify(asked);
  const rows = numbersOf(output);
  expect(
    rows.map(([source, target, distance]) => [source, target, whole(distance)]),
    label,
  ).toEqual(expected);

  const counted = nearestRows(N, edges, { ...question, keepOrder: false }).filter(([from, to]) => from !== to);
  const sumOf = (some: number[][]) => some.reduce((sum, row) => sum + row[2], 0);
  expect([summary.reachablePairs, whole(summary.distanceSum)], label).toEqual([counted.length, sumOf(counted)]);
  for (const [source, reached, sum] of numbersOf(perSource)) {
    const own = counted.filter(([from]) => from === source);
    expect([reached, whole(sum)], label).toEqual([own.length, sumOf(own)]);
  }
  return rows;
}

function randomQuestion(seed: number, negative: boolean) {
  const random = seeded(seed);
  const some = (count: number) => Array.from({ length: count }, () => Math.floor(random() * N));
  const maybe = <T>(value: T, chance = 0.4) => (random() < chance ? value : undefined);
  return {
    nearest: [1, 1, 2, 3, 5, 12, 100][Math.floor(random() * 7)],
    sources: maybe(some(30)),
    targets: maybe(some(1 + Math.floor(random() * 25)), 0.6),
    noThrough: maybe(ZONES),
    cutoff: maybe(Math.floor(random() * 6) - (negative ? 2 : 0), 0.3),
    keepOrder: maybe(true, 0.3),
    undirected: maybe(!negative, 0.3),
  };
}

describe.each(Object.entries(WEIGHTS))("with %s", (name, { edgesOf, divisor }) => {
  const first = 100 * Object.keys(WEIGHTS).indexOf(name);
  test.each([
    [{ kernel: "dijkstra", batchSize: 32 }, 5],
    [{ kernel: "backward", batchSize: 32 }, 5],
    [{ method: "floyd-warshall", pageSize: 64 }, 3],
    [{}, 1],
  ])("%j", async (how, count) => {
    for (let seed = first; seed < first + count; seed++) {
      await expectNearest(edgesOf(seed), divisor, randomQuestion(seed, name.startsWith("negative")), how);
    }
  });
});

test("every other kernel and method gives the same rows", async () => {
  const { kernels } = addon().describeDevice(addon().openCpu(1, ""));
  const ofWeights = [...kernels.sssp.map((kernel) => ({ kernel })), { method: "squaring" }];
  for (const how of ofWeights) {
    await expectNearest(tilted(1), 1, { nearest: 3 }, how);
    await expectNearest(WEIGHTS.floats.edgesOf(1), 7, { nearest: 2, targets: ALL.slice(5, 40) }, how);
  }
  for (const kernel of kernels.bfs)
    await expectNearest(WEIGHTS["no weights"].edgesOf(1), 1, { nearest: 4 }, { kernel });
});

test.each([{ kernel: "near-far" }, { kernel: "lanes" }, { method: "floyd-warshall", pageSize: 64 }])(
  "a GPU gives the same rows, and the same summary without them: %j",
  async (how) => {
    const question = { nearest: 3, sources: ALL.slice(56), targets: ALL.slice(30) };
    const rows = await expectNearest(tied(2), 1, question, { ...how, device: "cuda" });
    const { reachablePairs } = await apsp(edgeArrays(N, tied(2)), { ...question, ...how, device: "cuda" });
    expect(reachablePairs).toBe(rows.filter(([source, target]) => source !== target).length);
  },
);

test.each(["dijkstra", "backward", "lanes"])("a tie that only rounding breaks goes by id, by %s", async (kernel) => {
  const [a, b, c] = [1 / 7, 2 / 7, 3 / 7];
  // Each order of the three weights leads from 0 to a target of its own.
  const orders = [
    [a, b, c],
    [a, c, b],
    [b, a, c],
    [b, c, a],
    [c, a, b],
    [c, b, a],
  ];
  for (const turned of [orders, orders.toReversed()]) {
    expect(new Set(turned.map(([x, y, z]) => x + y + z)).size).toBeGreaterThan(1);
    const edges = turned.flatMap(([x, y, z], at): Edge[] => [
      [0, 10 + at, x],
      [10 + at, 20 + at, y],
      [20 + at, 1 + at, z],
    ]);
    const output = scratchFile("d.csv");
    await apsp(edgeArrays(26, edges), { nearest: 4, sources: [0], targets: [1, 2, 3, 4, 5, 6], kernel, output });
    const rows = numbersOf(output);
    expect(rows.map(([, target]) => target)).toEqual([1, 2, 3, 4]);
    expect(new Set(rows.map((row) => row[2])).size).toBe(1);
  }
});

test.each([
  {},
  { kernel: "backward" },
  { kernel: "lanes", keepOrder: true },
  { method: "floyd-warshall", pageSize: 64 },
])("--along totals the way to each of the nearest, and does not break their ties: %j", async (how) => {
  const SHIFT = 1000;
  const edges = tied(7).map(([from, to, weight], at): Edge => [from, to, Number(weight) * SHIFT + (at % 5)]);
  const lines = edges.map(
    ([from, to, both]) => `${from},${to},${Math.floor(Number(both) / SHIFT)},${Number(both) % SHIFT}`,
  );
  const [graph, output] = [scratchFile("g.csv"), scratchFile("d.csv")];
  writeFileSync(graph, ["from,to,minutes,km", ...lines].join("\n"));
  const question = { nearest: 3, sources: [9, 2, 66, 9], targets: ALL.slice(2, 68), ...how };
  await apsp(graph, { ...question, columns: ["from", "to", "minutes"], along: "km", output });
  expect(numbersOf(output)).toEqual(
    nearestRows(N, tied(7), question).map((row) => [...row, distancesFrom(N, edges, row[0])[row[1]] % SHIFT]),
  );
});

test.runIf(process.platform === "linux")("a run that was cut short goes on from its batches", async () => {
  const [graph, output, edges] = [scratchFile("g.txt"), scratchFile("d.csv"), tied(8)];
  writeFileSync(graph, edges.map((edge) => edge.join(" ")).join("\n"));
  const job = [COMMAND, "apsp", graph, ..."--nearest 40 --kernel backward --batch-size 4 -o".split(" "), output];
  const limited = spawnSync("sh", ["-c", 'trap "" XFSZ; ulimit -f 16; exec "$@"', "sh", process.execPath, ...job]);
  expect(limited.status).toBe(1);
  const notes: string[] = [];
  await apsp(graph, { nearest: 40, output, onNote: (note) => notes.push(note) });
  expect(notes.join()).toMatch(/Resuming: [1-9]/);
  expect(numbersOf(output)).toEqual(nearestRows(N, edges, { nearest: 40 }));
});

describe("as a matrix", () => {
  const matrixOf = (edges: Edge[], question) => {
    const rows = nearestRows(N, edges, question);
    return ALL.map((source) =>
      (question.targets ?? ALL).map(
        (target) =>
          rows.find(([from, to]) => from === source && to === target)?.[2] ??
          (source === target && !question.targets ? 0 : Infinity),
      ),
    );
  };

  test("the other cells of a .npy file are unreachable, but for the diagonal", async () => {
    for (const question of [{ nearest: 2 }, { nearest: 1, targets: ALL.slice(40) }]) {
      const { distances } = await distanceMatrix(edgeArrays(N, tied(3)), question);
      expect([...distances]).toEqual(matrixOf(tied(3), question).flat());
    }
  });

  test.each<[object, object]>([
    [{ nearest: 3 }, { kernel: "backward" }],
    [{ nearest: 2, targets: ALL.slice(40), noThrough: ZONES }, { compress: true }],
    [
      { nearest: 3, targets: ALL.slice(9) },
      { method: "floyd-warshall", pageSize: 64 },
    ],
  ])(
    "a Zarr result has the paths to the nearest, and verifies: %j %j",
    async (question: { targets?: number[] }, how) => {
      const [edges, output] = [tilted(4), scratchFile("d.zarr")];
      await apsp(edgeArrays(N, edges), { ...question, ...how, paths: true, output });
      const [stored, expected] = [await openStored(output), matrixOf(edges, question)];
      const weightOf = (from, to) =>
        Math.min(...edges.flatMap(([a, b, w]) => (a === from && b === to ? [Number(w)] : [])));
      for (const source of [0, 9, 59]) {
        for (const [column, target] of (question.targets ?? ALL).entries()) {
          const distance = (await stored.distance(source, target)) ?? Infinity;
          const path = (await stored.path(source, target))?.map(Number);
          const length = path?.slice(1).reduce((sum, vertex, at) => sum + weightOf(path[at], vertex), 0) ?? Infinity;
          expect([distance, length]).toEqual(Array(2).fill(expected[source][column]));
        }
      }
      await expect(verify(output, edgeArrays(N, edges), { rows: N })).resolves.toMatchObject({ rows: N });
      await expect(apsp(edgeArrays(N, edges), { ...question, nearest: 4, paths: true, output })).rejects.toThrow(
        "another job",
      );
    },
  );

  test("verify finds a row with too few, too many or the wrong targets", async () => {
    const { csr } = await loadGraph(
      edgeArrays(4, [
        [0, 1, 5],
        [0, 2, 5],
        [0, 3, 2],
      ]),
    );
    const check = async (...cells: number[]) => {
      const row = {
        source: 0,
        targets: Uint32Array.of(0, 1, 2, 3),
        type: "uint8",
        distances: Uint8Array.from(cells),
      } as const;
      const rest = { cutoff: Infinity, integerCutoff: null, singlePrecision: false, predecessors: null };
      return (await addon().checkRow(csr, { ...row, ...rest, nearest: { count: 2, own: false } }))?.target;
    };
    const rows = [
      [0, 5, 255, 2],
      [0, 255, 5, 2],
      [0, 5, 5, 255],
      [0, 255, 255, 2],
      [0, 5, 5, 2],
    ];
    expect(await Promise.all(rows.map((cells) => check(...cells)))).toEqual([undefined, 1, 3, 1, 2]);
  });
});

test("what has no meaning is refused with the reason", async () => {
  const graph = edgeArrays(N, tied(5));
  await expect(apsp(graph, { nearest: 1, pairs: [[0, 1]] })).rejects.toThrow("--pairs names each target");
  await expect(apsp(graph, { nearest: 0 })).rejects.toThrow("--nearest");
  await expect(sssp(graph, 0, { nearest: 1 } as object)).rejects.toThrow("--nearest does not apply to sssp");
});

describe("the plan", async () => {
  const [vertices, arcs] = grid(200, 200);
  const random = seeded(6);
  const edges = arcs.map(([from, to]): Edge => [from, to, 1 + Math.floor(random() * 99)]);
  const graph = await graphFromEdges(edgeArrays(vertices, edges), { undirected: true });
  const cpu = { ...addon().describeDevice(addon().openCpu(2, "")), memory: 2 ** 33, slots: 4 };
  const facilities = Uint32Array.from({ length: 40 }, (_, place) => place * 997);
  const planOf = async (asked: object, devices = [cpu]) => {
    const question = { problem: "apsp", keep: true, paths: false, perSource: false, ...asked } as const;
    return await planJob({ graph, question, tuning: {}, devices });
  };

  test.each([
    ["few targets", { nearest: 1, targets: facilities }, "backward"],
    ["few sources", { nearest: 1, targets: facilities, sources: Uint32Array.of(5, 6) }, "dijkstra"],
    ["every vertex as a target", { nearest: 10 }, "dijkstra"],
  ])("with %s prepares nothing, and has few batches", async (_, question, kernel) => {
    const { plan, input } = await planOf(question);
    expect([plan.batches?.kernels.cpu, input.prepared]).toEqual([kernel, undefined]);
    expect(plan.batches?.count).toBeLessThanOrEqual(8);
  });

  test("follows K in memory and on disk", async () => {
    const { plan } = await planOf({ nearest: 10 });
    expect(diskNeeded(plan, "d.zarr")).toBeLessThanOrEqual(vertices * 11 * 8);
    expect(chunkMemory(plan)).toBeLessThan(vertices * 11 * 32);
  });

  test("leaves out a GPU that would hold the job up", async () => {
    const gpu = { ...gpus[0].info, memory: 2 ** 33, slots: 2 };
    expect((await planOf({ nearest: 10 }, [cpu, gpu])).plan.batches?.kernels).toEqual({ cpu: "dijkstra" });
  });
});

test("no older coordinator or agent takes such a job", () => {
  expect([{}, { nearest: 1 }].map((question) => protocolOf({ question }))).toEqual([1, 4]);
  expect(JSON.parse(encodeRecord({ request: { question: { nearest: 1 } } } as never)).format).toBe(3);
  const [older, newer] = [{ laterSelection: 1 }, { protocol: 4 }].map((properties) => ({ ...offer(), properties }));
  for (const plan of [pagePlan(N, 64), batchPlan(N, 32)].map((plain) => ({ ...plain, nearest: 1 }))) {
    expect([canFinish(plan, [older]), canFinish(plan, [older, newer])]).toEqual([false, true]);
  }
});
