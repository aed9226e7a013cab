// The options that reduce the matrix, in every combination and every format, against the plain reference.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { readParquet } from "../../bench/peers/duckdb.js";
import { apsp } from "../../client/index.js";
import { FUZZ_SCALE } from "../graph/support.js";
import { readArray } from "../results/harness.js";
import { scratchFolder, writeFiles } from "../support/command.js";
import { bothWays, distancesFrom, randomEdges, seeded } from "../support/reference.js";

const RUNS = 40 * FUZZ_SCALE;
/** The reference adds a weight times this and its toll, so that of tied paths it takes the cheapest. */
const TOLLS = 1000;
const DECAYS = {
  "step:4": (distance) => Number(distance <= 4),
  "linear:6": (distance) => Math.max(0, 1 - distance / 6),
  "exp:0.25": (distance) => Math.exp(-0.25 * distance),
};
const TABLES = ["csv", "csv.gz", "parquet", "-"];

const maybe = (value) => fc.option(value, { nil: undefined, freq: 2 });
const jobs = fc.oneof(fc.integer({ min: 2, max: 12 }), fc.integer({ min: 65, max: 80 })).chain((vertices) => {
  const vertex = fc.nat(vertices - 1);
  const list = fc.array(vertex, { minLength: 1, maxLength: 30, size: "max" });
  const axes = { sources: maybe(list), targets: maybe(list), nearest: maybe(fc.integer({ min: 1, max: 5 })) };
  return fc.record({
    vertices: fc.constant(vertices),
    seed: fc.nat(),
    kind: fc.constantFrom("directed", "undirected", "negative"),
    scale: fc.constantFrom(1, 10),
    named: fc.boolean(),
    selection: fc.oneof(
      { arbitrary: fc.record({ ...axes, keepOrder: fc.boolean() }), weight: 4 },
      {
        arbitrary: fc.record({ pairs: fc.array(fc.tuple(vertex, vertex), { minLength: 1, maxLength: 30 }) }),
        weight: 1,
      },
    ),
    noThrough: maybe(fc.array(vertex, { minLength: 1, maxLength: 6 })),
    cutoff: maybe(fc.nat(12)),
    along: fc.boolean(),
    harmonic: fc.boolean(),
    decays: fc.subarray(Object.keys(DECAYS)),
    output: fc.constantFrom(...TABLES, "zarr", undefined),
    perSource: fc.constantFrom(...TABLES),
    tuning: fc.constantFrom({}, { method: "sssp", batchSize: 7 }, { method: "floyd-warshall", pageSize: 64 }),
  });
});

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const ascending = (list) => [...new Set(list)].sort((a, b) => a - b);
const sumOf = (terms) => terms.reduce((sum, term) => sum + term, 0);

/** Small weights make many ties and cycles of weight zero. Potentials make negative weights without a negative cycle. */
function worldOf({ vertices, seed, kind, scale, named }) {
  const random = seeded(seed);
  const below = (limit) => Math.floor(random() * limit);
  const potentials = upTo(vertices).map(() => (kind === "negative" ? below(6) : 0));
  const roads = randomEdges(seed + 1, vertices, 2 * vertices, (unit) => Math.floor(unit * 4 * Math.sqrt(scale))).map(
    ([from, to, weight]) => [from, to, weight + potentials[from] - potentials[to], below(6)],
  );
  const idOf = (vertex) => (named ? `v${String(vertex).padStart(2, "0")}` : 7 * vertex - 20);
  const lines = [...upTo(vertices).map((vertex) => [vertex, vertex, 0, 0]), ...roads].map(
    ([from, to, weight, toll]) => `${idOf(from)},${idOf(to)},${weight / scale},${toll}\n`,
  );
  const amounts = upTo(vertices).map(() => below(100));
  const files = {
    "g.csv": `from,to,time,toll\n${lines.join("")}`,
    "jobs.csv": `id,jobs\n${amounts.map((amount, vertex) => `${idOf(vertex)},${amount}\n`).join("")}`,
  };
  const arcs = roads.map(([from, to, weight, toll]) => [from, to, weight * TOLLS + toll]);
  return { files, idOf, amounts, arcs: kind === "undirected" ? bothWays(arcs) : arcs };
}

/** The cells of a source that the question keeps, in the order of its table. The source's own may be among them. */
function cellsOf(job, { arcs }, source) {
  const { vertices, scale, noThrough = [], decays, selection } = job;
  const { pairs, targets, nearest } = selection;
  const prunes = decays.length > 0 && !decays.includes("exp:0.25") && !job.output && !job.harmonic;
  const cutoff = job.cutoff ?? (prunes ? Math.max(...decays.map((decay) => Number(decay.split(":")[1]))) : Infinity);
  const allowed = arcs.filter(([from]) => from === source || !noThrough.includes(from));
  const totals = distancesFrom(vertices, allowed, source);
  const asked = pairs?.filter(([from]) => from === source).map(([, to]) => to) ?? ascending(targets ?? upTo(vertices));
  const cells = asked
    .filter((target) => totals[target] !== null)
    .map((target) => ({ target, scaled: Math.floor(totals[target] / TOLLS) }))
    .map((cell) => ({ ...cell, distance: cell.scaled / scale, along: totals[cell.target] - cell.scaled * TOLLS }))
    .filter(({ distance }) => distance <= cutoff);
  if (!nearest) return cells;
  const isFree = ({ target }) => !targets && target === source;
  const ranked = cells.filter((cell) => !isFree(cell)).sort((a, b) => a.scaled - b.scaled);
  return [...ranked.slice(0, nearest), ...cells.filter(isFree)];
}

function sourcesOf({ vertices, selection: { sources = upTo(vertices), pairs, keepOrder } }) {
  return keepOrder ? sources : ascending(pairs?.map(([source]) => source) ?? sources);
}

function resultTable(job, world) {
  const { pairs, targets, nearest, keepOrder } = job.selection;
  const cellAt = (cells, target) => cells.find((cell) => cell.target === target);
  const rowOf = (source, { target, distance = null, along = null }) =>
    [world.idOf(source), world.idOf(target), distance, along].slice(0, job.along ? 4 : 3);
  if (pairs) return pairs.map(([from, target]) => rowOf(from, cellAt(cellsOf(job, world, from), target) ?? { target }));
  return sourcesOf(job).flatMap((source) => {
    const cells = cellsOf(job, world, source);
    const listed = keepOrder && targets && !nearest ? targets.flatMap((target) => cellAt(cells, target) ?? []) : cells;
    return listed.filter(({ target }) => target !== source || (nearest && targets)).map((cell) => rowOf(source, cell));
  });
}

function perSourceTable(job, world) {
  return sourcesOf(job).map((source) => {
    const cells = cellsOf(job, world, source);
    const others = cells.filter(({ target }) => target !== source).map(({ scaled }) => scaled);
    const totals = [sumOf(others), others.length > 0 ? Math.max(...others) : 0].map((total) => total / job.scale);
    const terms = [
      ...(job.harmonic ? [({ distance }) => (distance > 0 ? 1 / distance : 0)] : []),
      ...job.decays.map((name) => (cell) => world.amounts[cell.target] * DECAYS[name](cell.distance)),
    ];
    const near = (sum) => expect.toSatisfy((found) => Math.abs(found - sum) <= 1e-12 * sum, `about ${sum}`);
    return [world.idOf(source), others.length, ...totals, ...terms.map((term) => near(sumOf(cells.map(term))))];
  });
}

/** The header, and then the rows. */
async function readTable(path, printed) {
  if (path.endsWith(".parquet")) {
    const { types, rows } = await readParquet(path);
    const plain = (field) => (typeof field === "bigint" ? Number(field) : field);
    return [Object.keys(types), ...rows.map((row) => row.map(plain))];
  }
  const bytes = path === "-" ? Buffer.concat(printed) : readFileSync(path);
  const lines = String(path.endsWith(".gz") ? gunzipSync(bytes) : bytes).match(/.+/g);
  const parse = (field) => (field === "inf" ? null : /^[a-z]/.test(field) ? field : Number(field));
  return lines.map((line) => line.split(",").map(parse));
}

/** A matrix has no order by distance, and its diagonal is no row of a table. */
async function expectInZarr(path, job, rows) {
  const names = ["source", "target", "distance", ...(job.along ? ["along"] : [])];
  const [sources, targets, ...values] = await Promise.all(names.map((name) => readArray(path, name)));
  const { pairs } = job.selection;
  const ends = sources.flatMap((source, at) => (pairs ? [targets[at]] : targets).map((target) => [source, target]));
  const stored = ends.map((pair, cell) => [...pair, ...values.map((matrix) => matrix[cell])]);
  const asSet = (all) => new Set(all.filter(([from, to, distance]) => from !== to && distance !== null).map(String));
  expect(asSet(stored)).toEqual(asSet(rows));
}

test("they combine, in every format", async () => {
  const property = fc.asyncProperty(jobs, async (drawn) => {
    const job = { ...drawn, along: drawn.along && drawn.output !== undefined };
    const { selection, decays } = job;
    const world = worldOf(job);
    const folder = writeFiles(scratchFolder(), world.files);
    const pathOf = (name, ending) => (ending === "-" ? ending : ending && join(folder, `${name}.${ending}`));
    const output = pathOf("d", job.output);
    const perSource = pathOf("s", job.perSource === "-" && output === "-" ? "csv" : job.perSource);
    const idsOf = (list) => list?.map(world.idOf);
    const printed = [];
    const stdout = vi.spyOn(process.stdout, "write").mockImplementation((bytes, done) => {
      printed.push(Buffer.from(bytes));
      done();
    });
    await apsp(join(folder, "g.csv"), {
      ...{ weight: "time", [job.kind === "undirected" ? "undirected" : "directed"]: true, device: "cpu" },
      ...{ ...selection, sources: idsOf(selection.sources), targets: idsOf(selection.targets) },
      ...{ pairs: selection.pairs?.map(idsOf), noThrough: idsOf(job.noThrough), cutoff: job.cutoff },
      ...{ output, perSource, harmonic: job.harmonic, along: job.along ? "toll" : undefined, ...job.tuning },
      ...(decays.length > 0 && { opportunities: join(folder, "jobs.csv"), decay: decays.join() }),
    }).finally(() => stdout.mockRestore());

    const access = decays.map((decay) => (decays.length > 1 ? `jobs@${decay}` : "jobs"));
    const header = ["vertex", "reached", "sum", "eccentricity", ...(job.harmonic ? ["harmonic"] : []), ...access];
    expect(await readTable(perSource, printed)).toEqual([header, ...perSourceTable(job, world)]);
    if (job.output === "zarr") await expectInZarr(output, job, resultTable(job, world));
    else if (output) {
      const columns = ["source", "target", "distance", ...(job.along ? ["along"] : [])];
      expect(await readTable(output, printed)).toEqual([columns, ...resultTable(job, world)]);
    }
  });
  await fc.assert(property, { seed: 18, numRuns: RUNS, endOnFailure: true });
});
