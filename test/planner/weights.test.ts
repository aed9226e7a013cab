import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { addon } from "../../native/addon.js";
import { scaleCutoff } from "../../planner/cutoff.js";
import { chooseNumbers } from "../../planner/number-type.js";
import { nativeGraph } from "../support/csr.js";
import { allDistances, bothWays, randomEdges } from "../support/reference.js";

const farthestOf = (vertices, edges) => Math.max(...allDistances(vertices, edges).flat().map(Number));

test("no distance exceeds the bound", () =>
  fc.assert(
    fc.asyncProperty(
      fc.nat(),
      fc.integer({ min: 1, max: 40 }),
      fc.nat(120),
      fc.boolean(),
      async (seed, vertices, count, directed) => {
        const edges = randomEdges(seed, vertices, count, (unit) => Math.floor(unit ** 3 * 1000));
        const bound = Number(await addon().distanceBound(await nativeGraph(vertices, edges, { directed })));
        const farthest = farthestOf(vertices, directed ? edges : bothWays(edges));
        expect(bound).toBeGreaterThanOrEqual(farthest);
        if (!directed) expect(bound).toBeLessThanOrEqual(2 * farthest);
      },
    ),
    { seed: 3, numRuns: 300 },
  ));

test("the quick range holds both the greatest distance and the bound", async () => {
  let found = 0;
  const holds = async (seed, vertices, count, directed) => {
    const edges = randomEdges(seed, vertices, count, (unit) => (seed % 2 ? 7 : Math.floor(unit ** 3 * 1000)));
    const graph = await nativeGraph(vertices, edges, { directed });
    const range = await addon().distanceRange(graph);
    if (!range) return;
    found++;
    expect(range.low).toBeLessThanOrEqual(farthestOf(vertices, directed ? edges : bothWays(edges)));
    expect(range.high).toBeGreaterThanOrEqual(await addon().distanceBound(graph));
  };
  const sizes = [fc.integer({ min: 1, max: 70 }), fc.nat(200)];
  await fc.assert(fc.asyncProperty(fc.nat(), ...sizes, fc.boolean(), holds), { seed: 4, numRuns: 200 });
  expect(found).toBeGreaterThan(80);
});

test.each([
  [1e6, "uint32", 0],
  [40, "uint8", 1],
])("a large shallow graph with weights up to %d gets %s, after %d close bounds", async (heaviest, cell, bounds) => {
  const edges = randomEdges(1, 4000, 140_000, (unit) => Math.ceil(unit * heaviest));
  const graph = { csr: await nativeGraph(4000, edges), vertices: 4000, negativeLoop: null };
  const close = vi.spyOn(addon(), "distanceBound");
  onTestFinished(() => close.mockRestore());
  expect((await chooseNumbers({ graph, rows: 4000 })).cell).toBe(cell);
  expect(close).toHaveBeenCalledTimes(bounds);
});

test("the bound saturates instead of wrapping", async () => {
  const edges = [0, 1, 2, 3, 4].map((vertex) => [vertex, vertex + 1, 2n ** 62n]);
  expect(await addon().distanceBound(await nativeGraph(6, edges))).toBe(2n ** 64n - 1n);
});

test("a long chain of negative weights, numbered backwards, is reweighted", async () => {
  const vertices = 200_000;
  const edges = Array.from({ length: vertices - 1 }, (_, vertex) => [vertex + 1, vertex, -1]);
  const { potentials } = await addon().reweight(await nativeGraph(vertices, edges));
  expect(potentials[0]).toBe(BigInt(1 - vertices));
});

test.each([
  [[0.1, 0.25, 3], 2, [10, 25, 300]],
  [[1e-9, 2e-9], 9, [1, 2]],
  [[-0.8, 57.403187], 6, [-800000, 57403187]],
  [[0.5, 4e12], 1, [5, 4e13]],
])("the decimals %j are scaled exactly", async (weights, decimals, want) => {
  const graph = await nativeGraph(
    4,
    weights.map((weight, vertex) => [vertex, vertex + 1, weight]),
  );
  const scaled = await addon().scaleDecimals(graph);
  expect(scaled.decimals).toBe(decimals);
  expect(Array.from(addon().graphArrays(scaled.graph).weights, Number)).toEqual(want);
});

test.each([[[1 / 3]], [[0.1 + 0.2]], [[1e-20]], [[0.5, 1e15]]])("the floats %j are left alone", async (weights) => {
  const graph = await nativeGraph(
    3,
    weights.map((weight, vertex) => [vertex, vertex + 1, weight]),
  );
  expect(await addon().scaleDecimals(graph)).toBeNull();
});

test.each([
  ["0.3", 1, 3n],
  ["0.29999", 1, 2n],
  ["-0.25", 1, -3n],
  ["1.5e3", 0, 1500n],
  [".5", 2, 50n],
  ["9007199254740993", 0, 9007199254740993n],
])("the cutoff %s with %i decimals is %d", (cutoff, decimals, want) => {
  expect(scaleCutoff(cutoff, decimals)).toBe(want);
});

test.each(["", ".", "abc", "1,5", "NaN", "1e99999"])("the cutoff %j is refused", (cutoff) => {
  expect(() => scaleCutoff(cutoff, 0)).toThrow(/not a number/);
});
