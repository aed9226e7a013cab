// --harmonic and --opportunities give what a plain search and the plain formulas give.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { apsp, openStored, verify } from "../../client/index.js";
import { canFinish } from "../../coordinator/scheduler/fitness.js";
import { addon } from "../../native/addon.js";
import { protocolOf } from "../../rpc/option-fields.js";
import { batchPlan, offer } from "../scheduler/plans.js";
import { minplus, scratchFolder, writeFiles } from "../support/command.js";
import { edgeArrays, nativeGraph } from "../support/csr.js";
import { prepareBatches, solveToChunk } from "../support/native.js";
import { bothWays, distancesFrom, type Edge, randomEdges, seeded } from "../support/reference.js";
import { numberColumns } from "../support/tables.js";

process.env.MINPLUS_EMULATED_GPUS = "1";
afterEach(() => vi.unstubAllEnvs());

const N = 90;
const ALL = Array.from({ length: N }, (_, vertex) => vertex);
const WHOLE = randomEdges(5, N, 260, (unit) => Math.floor(unit * 30));
const reweigh = (weightOf): Edge[] => WHOLE.map(([from, to, weight]) => [from, to, weightOf(weight, from, to)]);
const tilt = (vertex: number) => (vertex * 37) % 40;
const NEGATIVE = reweigh((weight, from, to) => weight + tilt(from) - tilt(to));
const UNIT = reweigh(() => 1);
const random = seeded(11);
const AMOUNTS = {
  jobs: ALL.map(() => (random() < 0.3 ? 0 : random() * 1000)),
  change: ALL.map((vertex) => (vertex % 3 === 0 ? 0 : random() - 0.5)),
};
const tableOf = (amounts: Record<string, number[]>) =>
  Object.fromEntries(Object.entries(amounts).map(([name, column]) => [name, [...column.entries()]]));
const PAGES = { method: "floyd-warshall", pageSize: 64 } as const;
const BATCHES = { method: "sssp", batchSize: 40 } as const;
const newTable = () => join(scratchFolder(), "s.csv");

/** The edges are in whole numbers of `unit`, so that the reference is exact at every threshold. */
async function expectFolds(edges: Edge[], { unit = 1, reach = 40, ...options }) {
  const { sources = ALL, targets = ALL, pairs, noThrough = [], cutoff = Infinity, undirected } = options;
  const inUnits = (count: number) => (unit === 0.01 ? count / 100 : count * unit);
  const [threshold, rate] = [inUnits(reach), 2 / inUnits(reach)];
  const curves = {
    none: () => 1,
    [`step:${threshold}`]: (d) => (d <= reach ? 1 : 0),
    [`linear:${threshold}`]: (d) => Math.max(0, (reach - d) / reach),
    [`exp:${rate}`]: (d) => Math.exp((-2 * d) / reach),
  };
  const perSource = newTable();
  const weighted = edges.map(([from, to, weight]): Edge => [from, to, inUnits(Number(weight))]);
  const result = await apsp(edgeArrays(N, weighted), {
    ...{ device: "cpu", harmonic: true, opportunities: tableOf(AMOUNTS), decay: Object.keys(curves), perSource },
    ...options,
    cutoff: inUnits(cutoff),
  });

  const columns = numberColumns(perSource);
  expect(columns.vertex).toEqual(pairs ? [...new Set(pairs.map(([source]) => source))].sort((a, b) => a - b) : sources);
  const wrong = [];
  const totals = new Map();
  for (const [row, source] of columns.vertex.entries()) {
    const allowed = (undirected ? bothWays(edges) : edges).filter(([v]) => v === source || !noThrough.includes(v));
    const distances = distancesFrom(N, allowed, source);
    const asked = pairs?.flatMap(([from, to]) => (from === source ? [to] : [])) ?? targets;
    const reached = asked.filter((target) => distances[target] !== null && distances[target] <= cutoff);
    const check = (name: string, termOf) => {
      const terms = reached.map((target) => termOf(distances[target], target));
      const [sum, size] = [terms.reduce((a, b) => a + b, 0), terms.reduce((a, b) => a + Math.abs(b), 0)];
      if (!(Math.abs(columns[name][row] - sum) <= 1e-13 * size)) wrong.push([source, name, columns[name][row], sum]);
      return sum;
    };
    check("reached", (_, target) => (target === source ? 0 : 1));
    const harmonic = check("harmonic", (d) => (d > 0 ? 1 / inUnits(d) : 0));
    totals.set(source, { harmonic, pairs: asked.filter((target) => target !== source).length });
    for (const [name, amounts] of "opportunities" in options ? [] : Object.entries(AMOUNTS)) {
      for (const [decay, curve] of Object.entries(curves)) check(`${name}@${decay}`, (d, v) => amounts[v] * curve(d));
    }
  }
  expect(wrong.slice(0, 3)).toEqual([]);
  const total = (field) => [...totals.values()].reduce((sum, each) => sum + each[field], 0);
  const efficiency = total("harmonic") / total("pairs");
  expect(Math.abs(result.globalEfficiency - efficiency)).toBeLessThanOrEqual(1e-13 * efficiency);
}

const SUBSET = { sources: [1, 5, 59, 70], targets: ALL.filter((vertex) => vertex % 5 === 0) };
const PAIRS = randomEdges(2, 12, 40, () => 0).map(([source, target]) => [7 * source, 7 * target]);
/** A unit of 2^-30 gives floats that are no short decimals, and whose sums are exact. */
const CASES: [string, Edge[], object?][] = [
  ["integers", WHOLE],
  ["an undirected graph under a cutoff", WHOLE, { undirected: true, cutoff: 30 }],
  ["decimals", WHOLE, { unit: 0.01, reach: 29 }],
  ["floats under a cutoff", WHOLE, { unit: 2 ** -30, cutoff: 50 }],
  ["a subset", WHOLE, SUBSET],
  ["pairs", WHOLE, { pairs: PAIRS }],
  ["zones", WHOLE, { noThrough: [0, 1, 20, 59, 60, 89] }],
  ["negative weights under a cutoff", NEGATIVE, { cutoff: 45 }],
];

describe.each([
  { ...PAGES, device: "cpu" },
  { ...PAGES, device: "cuda" },
  { ...BATCHES, device: "cpu", kernel: "hierarchy" },
  { ...BATCHES, device: "cpu", kernel: "dijkstra" },
  { ...BATCHES, device: "cuda", kernel: "hierarchy", sources: SUBSET.sources },
])("by $method on $device, with the kernel $kernel", ({ sources, ...method }) => {
  test.each(CASES)("%s", (_, edges, options = {}) =>
    expectFolds(edges, { ...method, ...(!("pairs" in options) && { sources }), ...options }),
  );
});

test.each<[string, Edge[], object]>([
  ["a cutoff below zero", NEGATIVE, { ...PAGES, cutoff: -1, device: "cuda" }],
  ["negative floats", NEGATIVE, { unit: 2 ** -30 }],
  ["float32 lanes", WHOLE, { kernel: "lanes", unit: 2 ** -2, dtype: "float32", cutoff: 50 }],
  ["integer lanes of float cells", WHOLE, { kernel: "lanes", dtype: "float64", cutoff: 50.5 }],
  ["the order given", WHOLE, { ...PAGES, sources: [70, 3, 70, 1], keepOrder: true }],
  ["a search of a GPU", WHOLE, { kernel: "near-far", device: "cuda", ...SUBSET, cutoff: 50 }],
  ["bits on a GPU", UNIT, { kernel: "bit-parallel", device: "cuda", reach: 3, cutoff: 4, sources: SUBSET.sources }],
  ["rows that a GPU narrows to 32 bits", WHOLE, { ...PAGES, device: "cuda", unit: 2 ** 25, output: "d.npy" }],
  ["stored paths", WHOLE, { ...SUBSET, paths: true, output: "d.zarr" }],
])("%s", (_, edges, { output, ...options }: { output?: string }) =>
  expectFolds(edges, { ...options, output: output && join(scratchFolder(), output) }),
);

test.each(addon().instructionSets())("every width of lane, and every other search, in %s", async (isa) => {
  vi.stubEnv("MINPLUS_ISA", isa);
  for (const unit of [1, 100, 2 ** 16, 2 ** 40, 2 ** -30]) await expectFolds(WHOLE, { kernel: "lanes", unit });
  await expectFolds(WHOLE, { kernel: "delta-stepping", ...SUBSET });
  for (const kernel of ["bit-parallel", "direction-optimizing"]) await expectFolds(UNIT, { kernel, reach: 3 });
});

test.each([{}, { ...SUBSET, cutoff: 3 }])("bit-parallel takes --harmonic from the sizes of its levels: %j", (options) =>
  expectFolds(UNIT, { kernel: "bit-parallel", opportunities: undefined, decay: undefined, ...options }),
);

test.each([
  [7, "uint32", 21n],
  [0.1, "float64", 0.35],
])("and where every arc weighs %d, up to a cutoff", async (weight, cell, cutoff) => {
  const graph = await nativeGraph(
    N,
    reweigh(() => weight),
  );
  const options = { kernel: "bit-parallel", cell, batchSize: N, settings: { equalWeights: 1 } };
  const solver = await prepareBatches(addon().openCpu(1, ""), graph, options);
  const folds = { list: [{ curve: "harmonic", parameter: 1, column: null }], amounts: new Float64Array() };
  const { totals, foldTotals } = await solveToChunk(solver, { graph, cell, type: cell, cutoff, folds }, ALL);
  const hops = ALL.flatMap((source) => distancesFrom(N, UNIT, source)).filter((count) => count > 0 && count <= 3);
  expect(totals.reached).toBe(hops.length);
  expect(foldTotals[0] / hops.reduce((sum, count) => sum + 1 / (count * weight), 0)).toBeCloseTo(1, 12);
});

test.each([{}, { cutoff: 6e6 }])(
  "far vertices that nearby sources reach by the same way are folded together: %j",
  async (options) => {
    const [side, next] = [40, seeded(3)];
    const streets = Array.from({ length: 2 * side * (side - 1) }, (_, edge): Edge => {
      const [line, place] = [(edge >> 1) % side, Math.floor(edge / (2 * side))];
      const [from, step] = edge % 2 ? [place * side + line, side] : [line * side + place, 1];
      return [from, from + step, Math.ceil(next() * 4e5)];
    });
    const jobs = Array.from({ length: side ** 2 }, () => next());
    const sumsBy = async (kernel: string) => {
      const perSource = newTable();
      await apsp(edgeArrays(side ** 2, streets, false), {
        ...{
          kernel,
          perSource,
          device: "cpu",
          batchSize: 64,
          decay: "exp:1e-6,step:5e6,exp:3e-5,exp:1e-4",
          ...options,
        },
        sources: Array.from({ length: 64 }, (_, place) => (place >> 3) * side + (place % 8)),
        opportunities: tableOf({ jobs, far: jobs.map((_, vertex) => (vertex >= 30 * side ? 1 : 0)) }),
      });
      return Object.values(numberColumns(perSource)).flat();
    };
    const [swept, searched] = [await sumsBy("hierarchy"), await sumsBy("dijkstra")];
    expect(searched.filter((sum, place) => !(Math.abs(swept[place] - sum) <= 1e-12 * sum))).toEqual([]);
  },
);

test.each([PAGES, { ...PAGES, device: "cuda" }, { kernel: "lanes" }, { kernel: "near-far" }] as const)(
  "huge amounts of opposite signs cancel and leave the small ones: %j",
  async (method) => {
    const ring = ALL.map((vertex): Edge => [vertex, (vertex + 1) % N, 2]);
    const net = ALL.map((vertex) => ({ 3: 1e20, 80: -1e20 })[vertex] ?? vertex);
    const perSource = newTable();
    await apsp(edgeArrays(N, ring), { ...method, sources: [0, 50], opportunities: tableOf({ net }), perSource });
    expect(numberColumns(perSource).net).toEqual(Array(2).fill((N * (N - 1)) / 2 - 83));
  },
);

test.each(["dijkstra", "lanes"])("a million equal terms do not drift in %s", async (kernel) => {
  const count = 10 ** 6;
  const star = { sources: new Uint32Array(count), targets: new Uint32Array(count).map((_, leaf) => leaf + 1) };
  const graph = { ...star, weights: new Int32Array(count).fill(3), vertices: count + 1 };
  const { harmonicSum } = await apsp(graph, { kernel, sources: [0], harmonic: true });
  expect(Math.abs(harmonicSum / (count / 3) - 1)).toBeLessThan(1e-14);
});

test("a decay that reaches zero is a cutoff, which is reported, unless more than the sums is asked for", async () => {
  const run = async (options) => {
    const [perSource, notes] = [newTable(), []];
    const asked = { opportunities: tableOf({ jobs: AMOUNTS.jobs.map(Math.round) }), decay: "step:30,linear:20" };
    const onNote = (note) => notes.push(note);
    const { cutoff, maxDistance } = await apsp(edgeArrays(N, WHOLE), { ...asked, perSource, onNote, ...options });
    const told = notes.some((note) => note.includes("--cutoff inf"));
    return { cutoff, told, whole: maxDistance > 40, jobs: numberColumns(perSource)["jobs@step:30"] };
  };
  const { jobs, ...pruned } = await run({});
  expect(pruned).toEqual({ cutoff: 30, told: true, whole: false });
  expect(await run({ cutoff: 40 })).toEqual({ cutoff: 40, told: false, whole: false, jobs });
  const output = join(scratchFolder(), "d.npy");
  for (const options of [{ cutoff: "inf" }, { harmonic: true }, { output }, { decay: "step:30,exp:1" }]) {
    expect(await run(options)).toEqual({ cutoff: undefined, told: false, whole: true, jobs });
  }
});

test.each([{ kernel: "dijkstra" }, PAGES])(
  "with --nearest they cover the nearest, and --along changes nothing: %j",
  async (method) => {
    const folder = writeFiles(scratchFolder(), { "g.csv": "from,to,minutes,km\n1,2,2,7\n2,3,3,7\n3,4,4,7\n" });
    const run = async (options) => {
      const perSource = newTable();
      const opportunities = {
        jobs: [
          [1, 1],
          [3, 10],
          [4, 100],
        ],
      } as const;
      await apsp(join(folder, "g.csv"), {
        ...method,
        weight: "minutes",
        harmonic: true,
        opportunities,
        perSource,
        ...options,
      });
      const { harmonic, jobs } = numberColumns(perSource);
      return [harmonic[0], jobs];
    };
    expect(await run({ nearest: 2 })).toEqual([expect.closeTo(0.7, 14), [11, 110, 110, 100]]);
    expect(await run({ nearest: 1, targets: [3, 4] })).toEqual([expect.closeTo(0.2, 14), [10, 10, 10, 100]]);
    const along = { along: "km", output: join(folder, "d.csv") };
    expect(await run(along)).toEqual([expect.closeTo(0.7 + 1 / 9, 14), [111, 110, 110, 100]]);
  },
);

test("a stopped job resumes, unless its amounts or decays have changed", async () => {
  const [graph, whole, perSource] = [edgeArrays(N, WHOLE), newTable(), newTable()];
  const job = {
    harmonic: true,
    opportunities: tableOf(AMOUNTS),
    decay: "exp:0.1",
    method: "sssp",
    batchSize: 1,
  } as const;
  const { globalEfficiency } = await apsp(graph, { ...job, perSource: whole });
  const stop = new AbortController();
  const onProgress = ({ fraction }) => fraction > 0.3 && stop.abort();
  await expect(apsp(graph, { ...job, perSource, threads: 1, signal: stop.signal, onProgress })).rejects.toThrow();
  for (const other of [{ opportunities: tableOf({ ...AMOUNTS, jobs: ALL }) }, { decay: "exp:0.2" }]) {
    await expect(apsp(graph, { ...job, ...other, perSource })).rejects.toThrow("another job");
  }
  const notes = [];
  expect(await apsp(graph, { ...job, perSource, onNote: (note) => notes.push(note) })).toMatchObject({
    globalEfficiency,
  });
  expect(notes.join()).toContain("Resuming");
  expect(readFileSync(perSource, "utf8")).toBe(readFileSync(whole, "utf8"));
});

test("a stored result keeps its harmonic sum", async () => {
  const [graph, output] = [edgeArrays(N, WHOLE), join(scratchFolder(), "d.zarr")];
  const { harmonicSum, globalEfficiency } = await apsp(graph, { harmonic: true, output });
  expect(await apsp(graph, { harmonic: true, output })).toMatchObject({ harmonicSum, globalEfficiency });
  expect((await openStored(output)).summary).toMatchObject({ harmonicSum });
  await expect(verify(output, graph)).resolves.toBeDefined();
});

test.each<[object, string]>([
  [{ opportunities: undefined, decay: "step:1" }, "Add --opportunities FILE"],
  [{ perSource: undefined }, "Add --per-source"],
  [{ decay: "gauss:3" }, "Choose from step:T, linear:T, exp:RATE, none"],
  [{ decay: "exp:-1" }, "a number of 0 or more"],
  [{ decay: "linear:0" }, "Give a distance above 0"],
  [{ opportunities: { sum: [[0, 1]] } }, 'two columns "sum"'],
  [{ opportunities: { jobs: [[N, 1]] } }, 'no vertex "90"'],
  [{ opportunities: { jobs: [[0, Number.NaN]] } }, "finite amount"],
  [{ opportunities: [[0, 1]] }, "the path of a table, or columns"],
  [{ decay: "exp:100" }, "too large for float64"],
])("%j is refused", async (options, message) => {
  const job = { opportunities: tableOf(AMOUNTS), perSource: newTable(), ...options };
  await expect(apsp(edgeArrays(N, NEGATIVE), job)).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringContaining(message),
  });
});

test("the command prints the efficiency, and keeps a column's name as text", async () => {
  const cwd = writeFiles(scratchFolder(), { "g.txt": "a b 2\nb c 2\n", "o.csv": 'id,"jobs, all"\nc,10\n' });
  const flags = ["--harmonic", "--opportunities", "o.csv", "--decay", "linear:8", "--per-source", "s.csv"];
  expect((await minplus(["apsp", "g.txt", ...flags], { cwd })).stdout).toMatch(/global efficiency +0\.208333333\n/);
  expect(readFileSync(join(cwd, "s.csv"), "utf8")).toBe(
    'vertex,reached,sum,eccentricity,harmonic,"jobs, all"\na,2,6,4,0.75,5\nb,1,2,2,0.5,7.5\nc,0,0,0,0,10\n',
  );
});

test.each([{ harmonic: true }, { decay: "none" }])("no older coordinator or agent takes a job with %j", (option) => {
  expect(protocolOf({ question: option })).toBe(4);
  const [plan, newer] = [
    { ...batchPlan(N, 32), ...option },
    { ...offer(), properties: { protocol: 4 } },
  ];
  expect([canFinish(plan, [offer()]), canFinish(plan, [newer])]).toEqual([false, true]);
});
