// Weights of wildly mixed magnitude, against exact arithmetic. An error must be small beside the weights of its own path.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { apsp, distanceMatrix, InputError, loadGraph, mst, NegativeCycleError } from "../../client/index.js";
import { openStored, verify } from "../../client/stored.js";
import { addon } from "../../native/addon.js";
import { scratchFolder, writeFiles } from "../support/command.js";
import { edgeArrays } from "../support/csr.js";
import { abs, exactEdges, exactly, hasNegativeCycle, pathsFrom } from "../support/exact.js";
import { allDistances, bothWays, seeded } from "../support/reference.js";

const METHODS = ["floyd-warshall", "sssp", "squaring"];
const SIZES = { pageSize: 64, batchSize: 23, device: "cpu" };
const INT64_MAX = 2n ** 63n - 1n;
const range = (count) => Array.from({ length: count }, (_, index) => index);
const fileOf = (text, name = "g.txt") => join(writeFiles(scratchFolder(), { [name]: text }), name);

/** Most weights are near 1, and the others lie up to `spread` powers of ten either side. */
function wildEdges(seed, vertices, count, negativeShare) {
  const random = seeded(seed);
  const spread = [6, 20, 20, 290][seed % 4];
  const vertex = () => Math.floor(random() * vertices);
  return range(count).map(() => {
    const magnitude = ((1 + random()) / 3) * 10 ** (random() < 0.6 ? 0 : Math.round((2 * random() - 1) * spread));
    return [vertex(), vertex(), random() < 0.05 ? 0 : random() < negativeShare ? -magnitude : magnitude];
  });
}

/** Leaves out each edge that would close a negative cycle. Every eighth graph has more than one page. */
function wildGraph(seed, negativeShare = 0.35) {
  const vertices = seed % 8 === 1 ? 70 : 3 + (seed % 11);
  const [edges, exact] = [[], []];
  for (const edge of wildEdges(seed, vertices, Math.ceil(2.2 * vertices), negativeShare)) {
    const [closing] = exactEdges([edge]);
    if (edge[0] === edge[1] || hasNegativeCycle(vertices, [...exact, closing])) continue;
    edges.push(edge);
    exact.push(closing);
  }
  const want = range(vertices).map((source) => pathsFrom(vertices, exact, source));
  return { seed, vertices, graph: edgeArrays(vertices, edges), exact, want };
}

const GRAPHS = range(24).map((seed) => wildGraph(seed, seed % 6 === 5 ? 0 : 0.35));
const isNear = (length, { distance, magnitude }, parts = 10n ** 12n) => abs(length - distance) * parts <= magnitude;

function expectNear(found, want, label, parts = undefined) {
  const wrong = want.findIndex((path, cell) =>
    path === null
      ? found[cell] !== Infinity
      : !(Number.isFinite(found[cell]) && isNear(exactly(found[cell]), path, parts)),
  );
  expect(wrong, `${label}: ${found[wrong]}`).toBe(-1);
}

function weightOf(exact, route) {
  const lightest = (from, to) =>
    exact
      .filter((edge) => edge[0] === Number(from) && edge[1] === Number(to))
      .reduce((least, edge) => (edge[2] < least[2] ? edge : least))[2];
  return route.slice(1).reduce((sum, to, step) => sum + lightest(route[step], to), 0n);
}

describe("floats of mixed magnitude", () => {
  const kernels = addon().describeDevice(addon().openCpu(1, "")).kernels.sssp;
  test.each([...METHODS.map((method) => ({ method })), ...kernels.map((kernel) => ({ kernel }))])(
    "keep every distance within 1e-12 of its own path's weights, by %j",
    async (choice) => {
      for (const { seed, graph, want } of GRAPHS) {
        expectNear((await distanceMatrix(graph, { ...SIZES, ...choice })).distances, want.flat(), `seed ${seed}`);
      }
    },
  );

  test("are rounded once more for float32", async () => {
    for (const { seed, graph, want } of GRAPHS.filter((sample) => sample.seed % 4 !== 3)) {
      const output = join(scratchFolder(), "d.zarr");
      await apsp(graph, { ...SIZES, dtype: "float32", output });
      expectNear(
        await (await openStored(output)).block(want.keys(), want.keys()),
        want.flat(),
        `seed ${seed}`,
        10n ** 6n,
      );
      await verify(output, graph);
    }
  });

  test("give shortest paths, and are cut off at the right place, for any selection", async () => {
    for (const { seed, vertices, graph, exact, want } of GRAPHS) {
      const ends = range(vertices).filter((vertex) => vertices < 20 || vertex % 6 === 3);
      const pairs = ends.flatMap((source) => ends.map((target) => [source, target]));
      const cutoff = [undefined, 0.4, -0.4, 1e-3, undefined][seed % 5];
      const selection = [{}, { pairs }, { sources: ends, targets: ends }][Math.floor(seed / 3) % 3];
      const output = join(scratchFolder(), "d.zarr");
      await apsp(graph, { ...SIZES, ...selection, method: METHODS[seed % 3], cutoff, paths: true, output });
      await verify(output, graph);
      const stored = await openStored(output);
      const distances = await stored.distances(pairs);
      for (const [place, [source, target]] of pairs.entries()) {
        const [path, label] = [want[source][target], `seed ${seed}, ${source} to ${target}`];
        if (path && cutoff !== undefined && isNear(exactly(cutoff), path)) continue;
        const kept = path && (cutoff === undefined || path.distance <= exactly(cutoff));
        expectNear([distances[place] ?? Infinity], [kept ? path : null], label);
        if (kept && place % 3 === 0)
          expect(isNear(weightOf(exact, await stored.path(source, target)), path), label).toBe(true);
      }
    }
  });

  test("hide no negative cycle, and invent none", async () => {
    const counts = { true: 0, false: 0 };
    for (const seed of range(150)) {
      const vertices = 3 + (seed % 9);
      const edges = wildEdges(seed, vertices, 2 * vertices, 0.25).filter(([from, to]) => from !== to);
      const exact = exactEdges(edges);
      const outcome = await apsp(edgeArrays(vertices, edges), SIZES).catch((error) => error);
      const found = outcome instanceof NegativeCycleError;
      if (!found) expect(outcome).not.toBeInstanceOf(Error);
      if (found) expect(weightOf(exact, [...outcome.cycle, outcome.cycle[0]])).toBeLessThan(0n);
      const raised = exact.map(([from, to, weight]) => [from, to, weight + abs(weight) / 10n ** 14n]);
      if (hasNegativeCycle(vertices, raised)) expect(found, `seed ${seed}`).toBe(true);
      counts[found]++;
    }
    expect(Math.min(counts.true, counts.false)).toBeGreaterThan(30);
  });

  test("are right beside a cycle that is negative only by rounding", async () => {
    const path = fileOf("1 2 0.1\n2 3 0.7\n3 1 -0.8\n3 4 0.3333333333333333\n5 1 -1e19\n5 4 -1e19\n");
    const output = join(scratchFolder(), "d.zarr");
    await apsp(path, { output, paths: true });
    expect(await (await openStored(output)).distance(1, 4)).toBeCloseTo(0.8 + 1 / 3, 14);
    await verify(output, path);
  });
});

describe("verify's check of a row", () => {
  const check = async (edges, distances) => {
    const { csr } = await loadGraph(edgeArrays(4, edges));
    return addon().checkRow(csr, {
      nearest: null,
      ...{ source: 0, targets: Uint32Array.of(1), type: "float64", singlePrecision: false, predecessors: null },
      ...{ distances: new Uint8Array(Float64Array.from(distances).buffer), cutoff: Infinity, integerCutoff: null },
    });
  };

  test.each([
    [
      "elsewhere",
      [
        [0, 1, 0.5],
        [1, 0, -2],
        [2, 0, -1e19],
      ],
    ],
    [
      "on the way to it",
      [
        [0, 1, -1e19],
        [1, 2, 0.5],
        [2, 1, -2],
      ],
    ],
  ])("finds a negative cycle with a huge weight %s", async (_, edges) => {
    expect((await check(edges, [edges[0][2]])).problem).toMatch(/negative cycle/);
  });

  test("allows no error for a huge weight off the path", async () => {
    const edges = [
      [0, 1, 1 / 3],
      [3, 0, -1e9],
    ];
    expect(await check(edges, [1 / 3])).toBeNull();
    expect((await check(edges, [0.33333337])).problem).toMatch(/but is 0.3333333333333333$/);
  });
});

describe("a huge edge that no shortest path uses", () => {
  /** Small weights, then a huge edge between some of the pairs that a path already joins. */
  function withHugeEdges(seed, directed, negative) {
    const random = seeded(seed);
    const vertices = 4 + (seed % 9);
    const vertex = () => Math.floor(random() * vertices);
    const heights = range(vertices).map(() => (negative ? Math.floor(random() * 50) : 0));
    const edges = range(vertices + 2)
      .map(() => [vertex(), vertex()])
      .map(([from, to]) => [from, to, 1 + Math.floor(random() * 9) + heights[from] - heights[to]]);
    const want = allDistances(vertices, directed ? edges : bothWays(edges));
    const joined = want.flatMap((row, from) => row.flatMap((distance, to) => (distance === null ? [] : [[from, to]])));
    return { edges, want, huge: joined.filter(([from, to]) => from === to || random() < 0.5) };
  }

  test.each([
    ["integers", 1, String(INT64_MAX), {}],
    ["negative integers", 1, String(INT64_MAX), { negative: true }],
    ["undirected integers", 1, String(INT64_MAX), { undirected: true }],
    ["decimals", 10, String(INT64_MAX), {}],
    ["negative decimals", 10, "1e19", { negative: true }],
    ["undirected decimals", 10, "1e15", { undirected: true }],
    ["negative integers", 1, String(Number.MAX_VALUE), { negative: true }],
    ["float32", 1, "1e39", { dtype: "float32" }],
  ])("changes no distance among %s (÷ %i) as %s", async (_, scale, weight, { negative, ...options }) => {
    for (const seed of range(9)) {
      const { edges, want, huge } = withHugeEdges(seed, !options.undirected, negative);
      const lines = [
        ...edges.map(([from, to, light]) => `${from} ${to} ${light / scale}`),
        ...huge.map((ends) => `${ends.join(" ")} ${weight}`),
      ];
      const path = fileOf(`from to weight\n${lines.join("\n")}\n`);
      const output = join(scratchFolder(), "d.zarr");
      await apsp(path, { ...SIZES, ...options, method: METHODS[seed % 3], paths: seed % 2 === 0, output });
      const found = await (await openStored(output)).block(want.keys(), want.keys());
      expect([...found], `seed ${seed}`).toEqual(want.flat().map((distance) => (distance ?? Infinity) / scale));
      await verify(output, path, { undirected: options.undirected });
    }
  });

  test("may be bypassed by another huge edge, or lie out of the sources' reach", async () => {
    const bypassed = fileOf(`1 2 ${2n ** 62n}\n2 3 5\n1 3 ${INT64_MAX}\n`);
    expect((await apsp(bypassed)).maxDistance).toBe(2n ** 62n + 5n);
    for (const weight of [INT64_MAX, -INT64_MAX]) {
      const apart = fileOf(`1 2 3\n2 3 -1\n4 1 ${weight}\n`);
      expect((await apsp(apart, { sources: ["1", "2"] })).distanceSum).toBe(4n);
      expect((await apsp(apart, { pairs: [["1", "3"]] })).distanceSum).toBe(2n);
    }
  });

  test("hides no negative cycle, even out of the sources' reach", async () => {
    const path = fileOf(`1 2 3\n3 4 ${INT64_MAX - 1n}\n4 3 ${-INT64_MAX}\n`);
    await expect(apsp(path, { sources: ["1"] })).rejects.toThrow(NegativeCycleError);
  });

  test("leaves a forest's weight exact", async () => {
    expect(await mst(fileOf("1 2 0.1\n2 3 0.2\n1 3 1e19\n"))).toMatchObject({ weight: 0.3 });
  });

  test.each(["1", "-1"])(
    "is refused once a path needs it, with advice that works beside a weight of %s",
    async (light) => {
      const path = fileOf(`1 2 ${light}\n2 3 ${INT64_MAX}\n3 4 ${INT64_MAX}\n`);
      const refusal = await apsp(path).catch((error) => error);
      expect(refusal).toBeInstanceOf(InputError);
      expect(refusal.message).toMatch(/63 bits.*--dtype float64/);
      expect((await apsp(path, { dtype: "float64" })).maxDistance).toBe(2 ** 64);
    },
  );
});

describe("ids", () => {
  const CONTROLS = ["\n", "\r", "\t", "\x1b", "\x7f", "\x85", "\u2028", "\u202e"];
  const isOneCleanLine = (message) => !CONTROLS.some((control) => message.includes(control));

  test.each(CONTROLS.map((control) => [JSON.stringify(control), control]))(
    "with %s are escaped in messages",
    async (_, control) => {
      const id = `a${control}b`;
      const table = (rows) => fileOf(`from,to,weight\n${rows}`, "g.csv");
      const failure = (promise) =>
        promise.then(
          () => undefined,
          (error) => error,
        );
      const cycle = await failure(apsp(table(`"${id}",c,1\nc,"${id}",-2\n`)));
      expect(cycle.cycle).toHaveLength(2);
      const [sound, output] = [table(`"${id}",c,1\n`), join(scratchFolder(), "d.zarr")];
      await apsp(sound, { output });
      const errors = [
        cycle,
        await failure(apsp(sound, { sources: [`x${control}y`] })),
        await failure(apsp(table(`a,c,1\nc,d,"1${control}x"\n`))),
        await failure((await openStored(output)).distance(`x${control}y`, "c")),
      ];
      for (const { message } of errors) expect(isOneCleanLine(message), message).toBe(true);
    },
  );

  test("stay distinct in CSV, and none is a formula", async () => {
    const ids = ["=a", "'=a", "''=a", "'a", "a", "-5", "'-5", "@b", "'@b"];
    const path = fileOf(`from,to\n${ids.map((id) => `hub,${id}\n`).join("")}`, "g.csv");
    const output = join(scratchFolder(), "d.csv");
    await apsp(path, { output });
    const labels = readFileSync(output, "utf8")
      .trimEnd()
      .split("\n")
      .slice(1)
      .map((line) => line.split(",")[1]);
    expect(labels.toSorted()).toEqual(["'=a", "''=a", "'''=a", "'a", "a", "-5", "'-5", "'@b", "''@b"].toSorted());
  });
});
