import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { addon } from "../../native/addon.js";
import { ChunkMaker } from "../../results/chunk-maker.js";
import { forestOf, hopsOf, summarize } from "../../results/summary.js";
import { checkOutputs } from "../../results/writer.js";
import { scratchFolder } from "../support/command.js";
import { allDistances, randomEdges, seeded } from "../support/reference.js";
import { range } from "../support/shapes.js";
import { chunksOf, cpu, jobOf, openGroup, publish, readArray, readLines, readNpy } from "./harness.js";

/** A graph with zero and negative weights, a question about it, and the plain answer. */
async function randomCase(seed, { vertices, pageSize, subset, negative, cutoff, cell, paths }) {
  const random = seeded(seed);
  const pick = () => Math.floor(random() * vertices);
  const some = () => [...new Set([pick(), ...range(vertices).filter(() => random() < 0.6)])].sort((a, b) => a - b);
  const reduced = randomEdges(seed, vertices, 2 * vertices, (unit) => Math.floor(unit * 6));
  const heights = range(vertices).map(() => (negative ? -Math.floor(random() * 9) : 0));
  const edges = reduced.map(([from, to, weight]) => [from, to, weight - heights[from] + heights[to]]);
  const selection = {
    sources: subset === "sources" || subset === "both" ? some() : undefined,
    targets: subset === "targets" || subset === "both" ? some() : undefined,
    pairs: subset === "pairs" ? range(vertices + 3).map(() => [pick(), pick()]) : undefined,
  };
  selection.pairs?.push(selection.pairs[0]);
  const floating = cell.startsWith("float");
  const job = await jobOf(vertices, reduced, {
    ...selection,
    pageSize,
    paths,
    cell,
    dtype: floating ? cell : negative ? "int16" : "uint16",
    batchSize: 1 + (seed % 40),
    cutoff: cutoff === null ? null : String(cutoff),
    perSource: true,
    potentials: negative ? (floating ? Float64Array.from(heights) : BigInt64Array.from(heights, BigInt)) : undefined,
  });
  const all = allDistances(vertices, edges);
  const asked =
    selection.pairs ??
    (selection.sources ?? range(vertices)).flatMap((s) => (selection.targets ?? range(vertices)).map((t) => [s, t]));
  const cells = asked.map(([s, t]) => [
    s,
    t,
    all[s][t] === null || all[s][t] > (cutoff ?? Infinity) ? null : all[s][t],
  ]);
  return { job, edges, cells, ...selection, chunks: (await chunksOf(job)).sort(() => random() - 0.5) };
}

const cases = fc.record({
  vertices: fc.constantFrom(1, 2, 9, 63, 70, 131),
  pageSize: fc.constantFrom(undefined, 64),
  subset: fc.constantFrom("none", "sources", "targets", "both", "pairs"),
  negative: fc.boolean(),
  cutoff: fc.constantFrom(null, null, 0, 2, 7, 1000, -2),
  cell: fc.constantFrom("uint16", "uint32", "uint64", "float32", "float64"),
});

function forEachCase(numRuns, extra, check) {
  const property = fc.asyncProperty(fc.nat(), cases, async (seed, shape) =>
    check(await randomCase(seed, { ...shape, ...extra }), scratchFolder()),
  );
  return fc.assert(property, { seed: 7, numRuns, endOnFailure: true });
}

const counted = (cells) => cells.filter(([source, target, distance]) => source !== target && distance !== null);
const sumOf = (cells) => cells.reduce((sum, cell) => sum + cell[2], 0);
const maxOf = (cells) => (cells.length === 0 ? null : Math.max(...cells.map((cell) => cell[2])));

describe("any question, by batches or pages", () => {
  it("gives the plain answer in a CSV file, a per-source file and the summary", () =>
    forEachCase(60, { paths: false }, async ({ job, chunks, cells, pairs }, folder) => {
      const [output, perSource] = [join(folder, "d.csv"), join(folder, "s.csv")];
      const { summary } = await publish(job, chunks, { output, perSource });
      const reached = counted(cells);
      expect([summary.reachablePairs, Number(summary.distanceSum)]).toEqual([reached.length, sumOf(reached)]);
      expect(summary.maxDistance === null ? null : Number(summary.maxDistance)).toBe(maxOf(reached));
      const lines = (pairs ? cells : reached).map(([s, t, distance]) => `${s},${t},${distance ?? "inf"}`);
      expect(readLines(output).join("\n")).toBe(["source,target,distance", ...lines].join("\n"));
      const sources = [...new Set(cells.map(([source]) => source))].sort((a, b) => a - b);
      const rows = sources.map((source) => {
        const own = reached.filter((cell) => cell[0] === source);
        return [source, own.length, sumOf(own), maxOf(own) ?? 0].join();
      });
      expect(readLines(perSource)).toEqual(["vertex,reached,sum,eccentricity", ...rows]);
      expect(readdirSync(folder).sort()).toEqual(["d.csv", "s.csv"]);
    }));

  it("gives it in a .npy file", () =>
    forEachCase(40, { paths: false }, async ({ job, chunks, cells, pairs }, folder) => {
      await publish(job, chunks, { output: join(folder, "d.npy") });
      const { magic, header, cells: stored } = readNpy(join(folder, "d.npy"));
      const shape = pairs ? `${pairs.length},` : `${job.plan.rows}, ${job.plan.columns}`;
      expect(magic).toBe("\x93NUMPY\x01\x00");
      expect(header).toBe(`{'descr': '<f8', 'fortran_order': False, 'shape': (${shape}), }`);
      expect(stored.join()).toBe(cells.map((cell) => cell[2] ?? Infinity).join());
    }));

  it("gives it in Zarr, with a shortest path for each distance", () =>
    forEachCase(50, { paths: true }, async ({ job, chunks, cells, edges, pairs, sources, targets }, folder) => {
      const output = join(folder, "d.zarr");
      const { vertices } = job.plan;
      await publish(job, chunks, { output });
      expect((await readArray(output, "distance")).join()).toBe(cells.map((cell) => cell[2]).join());
      expect(await readArray(output, "source")).toEqual(pairs?.map((pair) => pair[0]) ?? sources ?? range(vertices));
      expect(await readArray(output, "target")).toEqual(pairs?.map((pair) => pair[1]) ?? targets ?? range(vertices));

      const weights = new Map(
        edges.toSorted((a, b) => b[2] - a[2]).map(([from, to, weight]) => [`${from},${to}`, weight]),
      );
      const steps = await readArray(output, pairs ? "path" : "predecessor");
      const starts = pairs && (await readArray(output, "path_start"));
      const pathOf = ([source, target], place) => {
        if (pairs) return steps.slice(starts[place], starts[place + 1]);
        const row = Math.floor(place / job.plan.columns);
        const path = [target];
        while (path[0] !== source && path.length <= vertices) path.unshift(steps[row * vertices + path[0]]);
        return path;
      };
      const walked = cells.map((cell, place) => {
        if (cell[2] === null) return cell;
        const path = pathOf(cell, place);
        return [path[0], path.at(-1), path.slice(1).reduce((sum, to, at) => sum + weights.get(`${path[at]},${to}`), 0)];
      });
      expect(walked.join(" ")).toBe(cells.join(" "));
    }));
});

describe("Zarr", () => {
  it("names its dimensions, ids, graph and summary", async () => {
    const output = join(scratchFolder(), "d.zarr");
    const job = await jobOf(3, [[0, 1, 2n ** 60n + 1n]], {
      names: ["Cádiz", "León", "a,b"],
      cell: "uint64",
      dtype: "uint64",
    });
    await publish(job, await chunksOf(job), { output });
    expect((await openGroup(output)).attrs).toMatchObject({
      formatVersion: 1,
      graphHash: "hash",
      summary: { reachablePairs: 1 },
    });
    expect(readFileSync(join(output, "zarr.json"), "utf8")).toContain('"distanceSum": 1152921504606846977');
    expect(await readArray(output, "target")).toEqual(["Cádiz", "León", "a,b"]);
    const metadata = readFileSync(join(output, "distance", "zarr.json"), "utf8");
    expect(metadata).toContain('"fill_value": 18446744073709551615');
    expect(JSON.parse(metadata)).toMatchObject({
      dimension_names: ["source", "target"],
      codecs: [{ name: "bytes" }, { name: "crc32c" }],
    });
    expect(readdirSync(output).sort()).toEqual(["distance", "source", "target", "zarr.json"]);
  });

  it("stores only the chunks in which a cutoff reaches something", async () => {
    const output = join(scratchFolder(), "d.zarr");
    const line = range(1023).map((vertex) => [vertex, vertex + 1, 1]);
    const job = await jobOf(1024, line, { cutoff: "2", batchSize: 256, dtype: "uint8" });
    const chunks = await chunksOf(job);
    expect(Math.max(...chunks.map((chunk) => chunk.parts.distance.length))).toBeLessThan(256 * 24);
    await publish(job, chunks, { output });
    const stored = range(4).map((row) =>
      readdirSync(join(output, "distance", "c", String(row)))
        .sort()
        .join(),
    );
    expect(stored).toEqual(["0,1", "1,2", "2,3", "3"]);
    expect((await readArray(output, "distance")).slice(255 * 1024 + 254, 255 * 1024 + 259)).toEqual([
      null,
      0,
      1,
      2,
      null,
    ]);
  });
});

describe("closure", () => {
  const edges = randomEdges(3, 131, 150, () => 1);
  const reaches = allDistances(131, edges).map((row) => row.map((distance) => distance !== null));

  it.each([[undefined], [64]])("is stored as bool with pages of %s", async (pageSize) => {
    const folder = scratchFolder();
    const job = await jobOf(131, edges, { problem: "closure", cell: "bit", dtype: "bool", pageSize });
    const chunks = await chunksOf(job);
    for (const name of ["c.zarr", "c.npy", "c.csv"]) await publish(job, chunks, { output: join(folder, name) });
    expect((await readArray(join(folder, "c.zarr"), "distance")).join()).toBe(reaches.join());
    const npy = readNpy(join(folder, "c.npy"), Uint8Array);
    expect([npy.header.slice(0, 15), npy.cells.map(Boolean).join()]).toEqual(["{'descr': '|b1'", reaches.join()]);
    const lines = reaches.flatMap((row, s) => row.flatMap((reached, t) => (reached && s !== t ? [`${s},${t}`] : [])));
    expect(readLines(join(folder, "c.csv"))).toEqual(["source,target", ...lines]);
    expect(summarize(job.plan, chunks).reachablePairs).toBe(lines.length);
  });
});

describe("CSV", () => {
  it("keeps names as text and numbers as they are", async () => {
    const fields = {
      "+1e3": "+1e3",
      "-5": "-5",
      "-x": "'-x",
      "=1+1": "'=1+1",
      "@sum": "'@sum",
      " =a": '"\' =a"',
      "\tb": '"\'\tb"',
      "a;=b": '"a;=b"',
      'say "a,b"': '"say ""a,b"""',
      Málaga: "Málaga",
    };
    const output = join(scratchFolder(), "d.csv");
    const job = await jobOf(10, [], { problem: "sssp", names: Object.keys(fields), sources: [0] });
    await publish(job, await chunksOf(job), { output });
    expect(readLines(output).slice(1)).toEqual(Object.values(fields).map((field, at) => `${field},${at ? "inf" : 0},`));
  });

  it("gives one source a row for each vertex, with the path of fewest arcs through a zero cycle", async () => {
    const output = join(scratchFolder(), "d.csv");
    const edges = [
      [3, 0, 15],
      [0, 1, 0],
      [1, 0, 0],
      [1, 2, 10],
      [0, 2, 10],
    ];
    const job = await jobOf(5, edges, { problem: "sssp", sources: [3], decimals: 1, dtype: "float64" });
    const { summary } = await publish(job, await chunksOf(job), { output });
    expect(readLines(output)).toEqual([
      "vertex,distance,predecessor",
      "0,1.5,3",
      "1,1.5,0",
      "2,2.5,0",
      "3,0,",
      "4,inf,",
    ]);
    expect(summary).toEqual({ reachablePairs: 3, distanceSum: 5.5, maxDistance: 2.5 });
  });

  it.each([
    [[-2, 7], 0, 5n, ["0,1,-2", "3,2,7"]],
    [[1, 2], 1, 0.3, ["0,1,0.1", "3,2,0.2"]],
    [[0.5, 1e-7], 0, 0.5000001, ["0,1,0.5", "3,2,1e-07"]],
  ])("writes the forest with weights %j and %i decimals", async ([first, second], decimals, weight, lines) => {
    const output = join(scratchFolder(), "t.csv");
    const edges = [
      [0, 1, first],
      [1, 0, 9],
      [3, 2, second],
    ];
    const integral = typeof weight === "bigint";
    const job = await jobOf(4, edges, { problem: "mst", decimals, integral, batches: null, whole: {} });
    const arcs = await addon().spanningForest(cpu, job.input.graph, addon().describeDevice(cpu).kernels.mst[0], null);
    const { summary } = await publish(job, [await new ChunkMaker(job.plan, job.input).answer(arcs)], { output });
    expect(forestOf(summary)).toEqual({ weight, treeEdges: 2 });
    expect(readLines(output)).toEqual(["source,target,weight", ...lines]);
  });
});

it.each([[null], [0], [3]])("answers connected with %s hops", async (hops) => {
  const job = await jobOf(1, [], { problem: "connected", decimals: 2, batches: null, whole: {} });
  const { summary } = await publish(job, [await new ChunkMaker(job.plan, job.input).answer(hops)], {});
  expect(hopsOf(summary)).toBe(hops);
});

describe(".npy", () => {
  it("keeps a type that the user chose", async () => {
    const output = join(scratchFolder(), "d.npy");
    const job = await jobOf(2, [[0, 1, 7]], { dtype: "int32", dtypeChosen: true });
    await publish(job, await chunksOf(job), { output });
    expect(readNpy(output, Int32Array)).toMatchObject({
      header: expect.stringContaining("'<i4'"),
      cells: [0, 7, 2 ** 31 - 1, 0],
    });
  });

  it("refuses to round an integer", async () => {
    const output = join(scratchFolder(), "d.npy");
    const job = await jobOf(2, [[0, 1, 2n ** 53n + 1n]], { cell: "uint64", dtype: "uint64" });
    await expect(publish(job, await chunksOf(job), { output })).rejects.toThrow(/9007199254740993 would be rounded/);
    expect(existsSync(output)).toBe(false);
  });
});

it.each([
  ["apsp", { output: "d.txt" }, /\.zarr, \.npy, \.csv, \.csv\.gz or \.parquet, or be -/],
  ["sssp", { output: "d.zarr" }, /must end in \.csv/],
  ["connected", { output: "d.csv" }, /no file/],
  ["apsp", { output: "d.csv", paths: true }, /Zarr/],
  ["apsp", { perSource: "s.npy" }, /\.csv/],
  ["apsp", { output: "d.csv", perSource: "./d.csv" }, /write over/],
])("refuses %s with %j", (problem, outputs, message) => {
  expect(() => checkOutputs(problem, outputs)).toThrow(message);
});
