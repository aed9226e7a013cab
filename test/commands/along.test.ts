// --along gives what a plain search gives that compares paths by their distance, and then by their total.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { apsp, bfs, closure, distanceMatrix, loadGraph, openStored, sssp, verify } from "../../client/index.js";
import { canFinish } from "../../coordinator/scheduler/fitness.js";
import { addon } from "../../native/addon.js";
import { Group } from "../../results/stored/group.js";
import { checkRows } from "../../results/stored/verify.js";
import { protocolOf } from "../../rpc/option-fields.js";
import { batchPlan, offer } from "../scheduler/plans.js";
import { randomTrips, type Trip, totalsFrom } from "../support/along.js";
import { minplus, minplusJson, scratchFolder, writeFiles } from "../support/command.js";

process.env.MINPLUS_EMULATED_GPUS = "1";

const N = 70;
const ALL = Array.from({ length: N }, (_, vertex) => vertex);
const TIED = randomTrips(1, N, 220, [1, 4]);
/** Half the weights are 0, so they form cycles, small and large. */
const FREE = randomTrips(2, N, 170, [0, 1]);
const tilt = (vertex: number) => (vertex * 37) % 200;
const tilted = (trips: Trip[], column: 2 | 3) =>
  trips.map((trip) => trip.with(column, trip[column] + tilt(trip[0]) - tilt(trip[1])) as Trip);
const PAGES = { method: "floyd-warshall", pageSize: 64 } as const;
const BATCHES = { method: "sssp", batchSize: 32 } as const;

/** What the whole numbers of a column are divided by. Thirds are no short decimals, and their sums round. */
interface Case {
  vertices?: number;
  trips: Trip[];
  weightUnit?: number;
  amountUnit?: number;
}

function arraysOf({ vertices = N, trips, weightUnit = 1, amountUnit = 1 }: Case) {
  const column = (index: number, unit = 1) => trips.map((trip) => trip[index] / unit);
  return {
    vertices,
    sources: column(0),
    targets: column(1),
    weights: column(2, weightUnit),
    along: column(3, amountUnit),
  };
}

function rowOf({ vertices = N, trips, weightUnit = 1, amountUnit = 1 }: Case, source: number, options) {
  const { undirected, noThrough = [], cutoff = Infinity } = options;
  const arcs = undirected ? [...trips, ...trips.map(([from, to, ...rest]): Trip => [to, from, ...rest])] : trips;
  const allowed = arcs.filter(([from]) => from === source || !noThrough.includes(from));
  return totalsFrom(vertices, allowed, source).map((best) =>
    best && best[0] / weightUnit <= cutoff ? [best[0] / weightUnit, best[1] / amountUnit] : [Infinity, Infinity],
  );
}

function pairsOf(options): [number, number][] {
  const { sources = ALL, targets = ALL, pairs } = options;
  return pairs ?? sources.flatMap((source) => targets.map((target) => [source, target]));
}

/** A source, a target, a distance and a total for each pair that is asked for. */
function expectedOf(given: Case, options): number[][] {
  const rows: number[][][] = [];
  return pairsOf(options).map(([source, target]) => {
    rows[source] ??= rowOf(given, source, options);
    return [source, target, ...rows[source][target]];
  });
}

/** Only the columns of thirds may be rounded. */
function comparable(rows: number[][], { weightUnit, amountUnit }: Case): string {
  const units = [1, 1, weightUnit, amountUnit];
  const shown = (value: number, column: number) => (units[column] === 3 ? Math.round(value * 3e10) : value);
  return rows.map((row) => row.map(shown).join()).join("\n");
}

const linesOf = (path: string) => readFileSync(path, "utf8").trim().split("\n");

async function expectTable(given: Case, options) {
  const output = join(scratchFolder(), "d.csv");
  await apsp(arraysOf(given), { device: "cpu", ...options, output });
  const [header, ...lines] = linesOf(output);
  expect(header).toBe("source,target,distance,along");
  const rows = lines.map((line) => line.replaceAll("inf", "Infinity").split(",").map(Number));
  const listed = ([source, target, distance]: number[]) => options.pairs || (source !== target && distance < Infinity);
  expect(comparable(rows, given)).toBe(comparable(expectedOf(given, options).filter(listed), given));
}

const SUBSET = { sources: [1, 5, 59, 66], targets: [0, 5, 59, 69] };
const PAIRS = { pairs: [...ALL.map((vertex) => [vertex % 9, (vertex * 11) % N]), [3, 3], [1, 11]] };
const ORDERED = { sources: [66, 1, 5, 1], targets: [69, 5, 0, 69], keepOrder: true };
const ZONES = { noThrough: [0, 1, 20, 33, 59, 60, 69] };

describe.each([PAGES, BATCHES])("by $method", (method) => {
  test.each<[string, Case, object?]>([
    ["integers", { trips: TIED }],
    ["an undirected graph", { trips: TIED }, { undirected: true }],
    ["short decimals", { trips: TIED, weightUnit: 10, amountUnit: 100 }],
    ["floats whose ties round differently", { trips: TIED, weightUnit: 3, amountUnit: 3 }],
    ["cycles of length 0", { trips: FREE }],
    ["cycles of length 0 in floats", { trips: FREE, weightUnit: 3 }, { undirected: true, ...SUBSET }],
    ["negative amounts on them", { trips: tilted(FREE, 3) }],
    ["negative float amounts on them", { trips: tilted(FREE, 3), amountUnit: 3 }],
    ["negative weights under a cutoff", { trips: tilted(FREE, 2) }, { cutoff: 30 }],
    ["negative float weights", { trips: tilted(TIED, 2), weightUnit: 2 ** 30 }],
    ["a subset under a cutoff", { trips: TIED }, { ...SUBSET, cutoff: 7 }],
    ["pairs", { trips: FREE, weightUnit: 3 }, PAIRS],
    ["an order", { trips: TIED }, ORDERED],
    ["zones", { trips: TIED }, ZONES],
    ["integers as floats", { trips: TIED }, { dtype: "float32" }],
    ["a GPU", { trips: TIED }, { device: "cuda", ...SUBSET }],
  ])("%s", (_, given, options) => expectTable(given, { ...method, ...options }));

  test.each<[Case, object]>([
    [{ trips: FREE }, { paths: true }],
    [
      { trips: TIED, amountUnit: 10 },
      { compress: true, paths: true, ...SUBSET, ...ZONES },
    ],
    [{ trips: tilted(TIED, 2) }, { cutoff: 20 }],
    [{ trips: tilted(TIED, 3) }, { paths: true, ...PAIRS }],
    [{ trips: TIED, weightUnit: 3 }, ORDERED],
  ])("a Zarr result has the totals of its paths, and verifies: %#", async (given, options) => {
    const [graph, output] = [arraysOf(given), join(scratchFolder(), "d.zarr")];
    await apsp(graph, { device: "cpu", ...method, ...options, output });
    const stored = await openStored(output);
    const pairs = pairsOf(options);
    const [distances, totals] = [await stored.distances(pairs), await stored.along?.totals(pairs)];
    const rows = pairs.map((pair, at) => [
      ...pair,
      Number(distances[at] ?? Infinity),
      Number(totals?.[at] ?? Infinity),
    ]);
    expect(comparable(rows, given)).toBe(comparable(expectedOf(given, options), given));

    for (const [source, target, ...lengths] of stored.hasPaths
      ? rows.filter((_, at) => rows.length < 99 || at % 97 === 0)
      : []) {
      const path = (await stored.path(source, target))?.map(Number) ?? [];
      const trips = given.trips.filter(([from, to]) => path.includes(from) && path[path.indexOf(from) + 1] === to);
      expect(rowOf({ ...given, trips }, source, {})[target]).toEqual(lengths);
    }
    await expect(verify(output, graph)).resolves.toMatchObject({ vertices: N });
  });
});

test("every kernel gives the same totals", async () => {
  const { kernels } = addon().describeDevice(addon().openCpu(1, ""));
  for (const kernel of kernels.sssp) await expectTable({ trips: FREE, weightUnit: 3 }, { kernel, ...SUBSET });
  for (const kernel of kernels.sssp) await expectTable({ trips: TIED }, { kernel, ...PAIRS, cutoff: 6 });
  const hops = TIED.map((trip) => trip.with(2, 1) as Trip);
  for (const kernel of kernels.bfs) await expectTable({ trips: hops }, { kernel, ...SUBSET });
  for (const kernel of ["lanes", "hierarchy"]) {
    await expectTable({ trips: TIED, weightUnit: 3 }, { device: "cuda", kernel, ...SUBSET });
  }
  await expectTable({ trips: TIED }, { method: "squaring" });
});

describe("between many zones of a larger graph, which is reduced to its junctions", () => {
  const [side, zones] = [20, Array.from({ length: 66 }, (_, zone) => zone * 6)];
  const streets = (weights: [number, number]) =>
    randomTrips(5, side ** 2, 1400, weights).map(([from, other, ...rest]): Trip => {
      return [from, (from + [1, side, side ** 2 - 1, side ** 2 - side][other % 4]) % side ** 2, ...rest];
    });
  const grid = { vertices: side ** 2, trips: streets([1, 3]) };
  const skim = { sources: zones, targets: zones.slice(3, 30) };
  test.each<[string, Case, object]>([
    ["integers, by a hierarchy", grid, { ...skim, kernel: "hierarchy", noThrough: zones.slice(0, 20) }],
    ["floats, by lanes", { ...grid, weightUnit: 3, amountUnit: 3 }, { ...skim, kernel: "lanes", undirected: true }],
    ["cycles of length 0", { ...grid, trips: tilted(streets([0, 1]), 3) }, { ...skim, kernel: "delta-stepping" }],
    ["negative weights", { ...grid, trips: tilted(grid.trips, 2) }, { ...skim, kernel: "dijkstra", cutoff: 25 }],
    ["pairs", grid, { pairs: zones.map((zone, at) => [zone, zones[(at * 7) % 30]]), kernel: "hierarchy" }],
    ["pages", grid, { ...skim, method: "floyd-warshall", pageSize: 256 }],
    ["a GPU", grid, { ...skim, device: "cuda", kernel: "hierarchy" }],
  ])("%s", (_, given, options) => expectTable(given, options));
});

/** The lines below the header that a job writes for the file's text. */
async function answerFor(text: string, options, run = (graph, all) => apsp(graph, all)): Promise<string[]> {
  const folder = writeFiles(scratchFolder(), { graph: text });
  const output = join(folder, "d.csv");
  await run(join(folder, "graph"), { along: "km", device: "cpu", ...options, output });
  return linesOf(output).slice(1);
}

const HEADER = "from,to,minutes,km\n";
const PARALLEL = `${HEADER}a,b,2,10\na,b,2,7\na,b,3,1\nb,c,1,1\nd,a,1,1\n`;

test("sssp takes the least amount among the lightest parallel edges, and bfs among all", async () => {
  expect(await answerFor(PARALLEL, {}, (graph, options) => sssp(graph, "a", options))).toEqual([
    "a,0,,0",
    "b,2,a,7",
    "c,3,b,8",
    "d,inf,,inf",
  ]);
  const byHops = ["a,0,,0", "b,1,a,1", "c,2,b,2", "d,inf,,inf"];
  expect(await answerFor(PARALLEL, {}, (graph, options) => bfs(graph, "a", options))).toEqual(byHops);
  const unweighted = async (path, { along, ...options }) => sssp(await loadGraph(path, { along }), "a", options);
  expect(await answerFor(PARALLEL, { unweighted: true }, unweighted)).toEqual(byHops);
});

test("huge numbers beside small ones decide no tie, and lose no digit", async () => {
  const from = (text: string) => answerFor(HEADER + text, { sources: ["a"], targets: ["c"] });
  const third = 1 / 3;
  expect(await from(`a,b,${third},5\nb,c,${third},5\na,c,0.75,1\nz,b,-1e19,0\n`)).toEqual([`a,c,${2 * third},10`]);
  expect(await from("a,b,1,4000000000000000001\nb,c,1,2\na,c,9223372036854775807,0\n")).toEqual([
    "a,c,2,4000000000000000003",
  ]);
  expect(await from("a,c,1,1e300\na,b,1,0.5\nb,c,1,0.5\n")).toEqual(["a,c,1,1e+300"]);
  await expect(from("a,b,1,9000000000000000000\nb,c,1,9000000000000000000\n")).rejects.toThrow("passes 63 bits");
});

describe("reading", () => {
  const node = (id: string) => `<node id="${id}"/>`;
  test.each<[string, string, object?]>([
    ["an expression", "from,to,minutes,m\na,b,2,3500\n", { along: "m/1000", weight: "minutes" }],
    ["a position", "a b 2 3.5\n", { along: "$4", columns: [1, 2, 3] }],
    ["decimal commas", "from;to;minutes;km\na;b;2;3,5\n"],
    ["NetworkX", "a b {'km': 3.5, 'weight': 2}\n"],
    [
      "GML",
      'graph [ directed 1 node [ id 0 label "a" ] node [ id 1 label "b" ] edge [ source 0 target 1 weight 2 km 3.5 ] ]',
      { ids: "label" },
    ],
    [
      "GraphML",
      '<graphml><key id="w" for="edge" attr.name="weight"/><key id="k" for="edge" attr.name="km"><default>3.5</default></key>' +
        `<graph edgedefault="directed">${node("a")}${node("b")}<edge source="a" target="b"><data key="w">2</data></edge></graph></graphml>`,
    ],
    [
      "GEXF",
      '<gexf><graph defaultedgetype="undirected"><attributes class="edge"><attribute id="0" title="km"/></attributes>' +
        `<nodes>${node("a")}${node("b")}</nodes><edges><edge source="b" target="a" weight="2">` +
        '<attvalues><attvalue for="0" value="3.5"/></attvalues></edge></edges></graph></gexf>',
      { sources: ["a"] },
    ],
    [
      "GeoJSON",
      JSON.stringify({
        type: "FeatureCollection",
        features: [{ type: "Feature", properties: { from: "a", to: "b", minutes: 2, km: 3.5 } }],
      }),
    ],
  ])("%s", async (_, text, options) => expect(await answerFor(text, options)).toEqual(["a,b,2,3.5"]));

  test("TNTP", async () => {
    const text = "<NUMBER OF NODES> 2\n<END OF METADATA>\n1 2 900 3.5 2 0.15 4 0 0 1 ;\n";
    expect(await answerFor(text, { along: "length" })).toEqual(["1,2,2,3.5"]);
  });

  test("Parquet, from a table of totals", async () => {
    const output = join(scratchFolder(), "d.parquet");
    await apsp({ sources: [0], targets: [1], weights: [2], along: [3.5] }, { output });
    const again = (_, options) => apsp(output, options);
    expect(await answerFor("", { along: "along" }, again)).toEqual(["0,1,2,3.5"]);
  });

  test.each<[string, string, string[], object?]>([
    [
      "a row that is listed beats one that is implied",
      "from,to,minutes,km,oneway\na,b,2,3,no\nb,a,2,8,yes\n",
      ["a,b,2,3", "b,a,2,8"],
    ],
    [
      "a reverse cost",
      "source,target,cost,reverse_cost,km\na,b,2,5,3\nb,c,-1,1,4\n",
      ["a,b,2,3", "b,a,5,3", "c,a,6,7", "c,b,1,4"],
    ],
    [
      "an amount for each way",
      "a_node,b_node,direction,time,toll_ab,toll_ba\na,b,0,2,3,4\n",
      ["a,b,2,3", "b,a,2,4"],
      { along: "toll_ab", weight: "time" },
    ],
    ["a missing amount that is skipped", `${HEADER}a,b,1,NA\na,b,2,3\nb,c,,x\n`, ["a,b,2,3"], { missing: "skip" }],
  ])("%s", async (_, text, lines, options) => expect(await answerFor(text, options)).toEqual(lines));

  test.each<[string, RegExp, object?]>([
    [`${HEADER}a,b,1,2\nb,c,1,far\n`, /graph:3: amount "far" is not a number.*--along/],
    [`${HEADER}a,b,1,2\nb,c,1,\n`, /graph:3: the amount is missing.*--missing skip/],
    [`${HEADER}a,b,1,0\n`, /graph:2: --along divides by zero/, { along: "1/km" }],
    [`${HEADER}a,a,0,-1\n`, /graph:2: .*loop of weight 0/],
    [`${HEADER}a,b,1,2\n`, /no column "toll" for --along/, { along: "toll" }],
    [`${HEADER}a,b,1,2\nb,c,3,1\nc,b,-3,-2\n`, /the cycle (b -> c -> b|c -> b -> c) has length 0 and a negative total/],
    ["p sp 2 1\na 1 2 3\n", /DIMACS has no named columns or attributes for --along/],
    ["% asym posweighted\n1 2 3 4\n", /KONECT has no named columns/, { along: "$4" }],
  ])("%j is refused", async (text, message, options) => {
    await expect(answerFor(text, options)).rejects.toMatchObject({
      exitCode: 2,
      message: expect.stringMatching(message),
    });
  });
});

test("a job that cannot hold the totals says why, unless only its graph has amounts", async () => {
  const folder = writeFiles(scratchFolder(), { "g.csv": PARALLEL });
  const [path, along] = [join(folder, "g.csv"), "km"];
  await expect(apsp(path, { along })).rejects.toThrow("no summary holds");
  await expect(apsp(path, { along, output: join(folder, "d.npy") })).rejects.toThrow("d.npy can hold one array");
  await expect(closure(path, { along } as object)).rejects.toThrow("--along does not apply to closure");
  const [graph, output] = [await loadGraph(path, { along }), join(folder, "d.zarr")];
  await expect(apsp(graph, { along: "minutes", output })).rejects.toThrow('loaded along "km"');
  await expect(apsp(await loadGraph(path, { weight: "km" }), { along, output })).rejects.toThrow("has no amounts");
  expect((await distanceMatrix(graph, { sources: ["a"] })).distances).toEqual(Float64Array.of(0, 2, 3, Infinity));
  await closure(graph, { output });
  await expect(verify(output, graph)).resolves.toMatchObject({ rows: 4 });
});

test("other amounts make another job, and do not verify", async () => {
  const [graph, output] = [arraysOf({ trips: TIED }), join(scratchFolder(), "d.zarr")];
  const other = { ...graph, along: graph.along.map((amount) => amount + 1) };
  await apsp(graph, { output });
  await expect(apsp(other, { output })).rejects.toThrow("another job");
  await expect(verify(output, other)).rejects.toThrow("another graph");
  await expect(checkRows(await Group.open(output), await loadGraph(other), 1)).rejects.toThrow(
    /in along, but the graph/,
  );
  await apsp({ ...graph, along: null }, { output, force: true });
  expect((await openStored(output)).along).toBeNull();
});

test("the commands that read a result know its totals", async () => {
  const cwd = writeFiles(scratchFolder(), { "g.csv": PARALLEL });
  await minplusJson("apsp g.csv --along km --paths -o d.zarr".split(" "), { cwd });
  expect(await minplusJson("distance d.zarr a c".split(" "), { cwd })).toMatchObject({ distance: 3, along: 8 });
  expect((await minplus("path d.zarr a c".split(" "), { cwd })).stdout).toMatch(/along\W+8\n/);
  await expect(verify(join(cwd, "d.zarr"), join(cwd, "g.csv"))).resolves.toMatchObject({ rows: 4 });
  expect(await (await openStored(join(cwd, "d.zarr"))).along?.row("a")).toEqual(Float64Array.of(0, 7, 8, Infinity));
});

test("no older coordinator or agent takes such a job", () => {
  expect(protocolOf({ question: { along: "km" } } as never)).toBe(4);
  const plan = { ...batchPlan(N, 32), along: { type: "uint32", decimals: 0 } } as const;
  const knowing = (protocol: number) => ({ ...offer(), properties: { laterSelection: 1, protocol } });
  expect([offer(), knowing(3), knowing(4)].map((agent) => canFinish(plan, [agent]))).toEqual([false, false, true]);
});
