// Results that a release stored, whole or interrupted, open and finish in every later one.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { query } from "../../bench/peers/duckdb.js";
import { apsp, openStored, verify } from "../../client/index.js";
import { flipByte } from "../results/harness.js";
import { scratchFolder } from "../support/command.js";
import { allDistances } from "../support/reference.js";
import { EDGES, jobsIn, nameOf, PAIRS, VERTICES } from "./stored-jobs.js";

const KNOWN = allDistances(VERTICES, EDGES);
const within = (cutoff = Infinity) => KNOWN.map((row) => row.map((d) => (d !== null && d <= cutoff ? d : Infinity)));

async function matrixOf(path) {
  if (path.endsWith(".zarr")) {
    const result = await openStored(path);
    return Promise.all(KNOWN.map(async (_, source) => Array.from(await result.row(nameOf(source)))));
  }
  const bytes = readFileSync(path);
  if (path.endsWith(".npy")) {
    const start = bytes.length - 8 * VERTICES ** 2;
    return KNOWN.map((row, u) => row.map((_, v) => bytes.readDoubleLE(start + 8 * (u * VERTICES + v))));
  }
  const matrix = KNOWN.map((row, u) => row.map((_, v) => (u === v ? 0 : Infinity)));
  for (const [, u, v, distance] of bytes.toString().matchAll(/^v(\d+),v(\d+),(.*)$/gm)) matrix[+u][+v] = +distance;
  return matrix;
}

function unpack(archive) {
  const folder = scratchFolder();
  execFileSync("tar", ["-xzf", join(import.meta.dirname, archive), "-C", folder]);
  return (name) => join(folder, name);
}

describe.each(readdirSync(import.meta.dirname).filter((name) => name.startsWith("results-")))("%s", (archive) => {
  const version = Number(/\d+/.exec(archive));
  const { finished, interrupted } = jobsIn(version);

  test.each(finished)("%s opens and verifies", async (name, { pairs, cutoff }) => {
    const at = unpack(archive);
    await verify(at(name), at("graph.csv"), { rows: VERTICES });
    if (!pairs) return expect(await matrixOf(at(name))).toEqual(within(cutoff));
    const result = await openStored(at(name));
    for (const [u, v] of PAIRS) expect(await result.distance(nameOf(u), nameOf(v))).toBe(KNOWN[u][v]);
  });

  test("closure.zarr opens", async () => {
    const result = await openStored(unpack(archive)("closure.zarr"));
    const reached = await Promise.all(KNOWN.map((_, target) => result.reaches(nameOf(7), nameOf(target))));
    expect(reached).toEqual(KNOWN[7].map((distance) => distance !== null));
  });

  test.each(version >= 2 ? ["ring.zarr"] : [])("%s is read by its pieces", async () => {
    const at = unpack(archive);
    await verify(at("ring.zarr"), at("ring.txt"), { rows: 1 });
    flipByte(at("ring.zarr/distance/c/0/0"));
    expect(await (await openStored(at("ring.zarr"))).distance(599, 2)).toBe(9);
  });

  test("a finished result is complete for its job", async () => {
    const at = unpack(archive);
    const notes = [];
    await apsp(at("graph.csv"), { output: at("cutoff.zarr"), cutoff: 300, onNote: (note) => notes.push(note) });
    expect(notes).toContain("The result is complete already.");
  });

  test.each(interrupted)("%s is finished from its stored work", async (name, { compress }) => {
    const at = unpack(archive);
    const notes = [];
    await apsp(at("graph.csv"), { output: at(name), compress, onNote: (note) => notes.push(note) });
    expect(notes.join("\n")).toMatch(/Resuming: .*\b[1-9]\d* (of|page)/);
    expect(await matrixOf(at(name))).toEqual(within());
  });
});

// The graph is a ring of 40 edges of 0.25 with a chord of 1e300, for whose sake release 0.1.0 computed in floats.
test("a job that began in floats goes on in them, though its weights could be scaled", async () => {
  const at = unpack("unused-edge-1.tar.gz");
  const notes = [];
  const { distanceSum } = await apsp(at("ring.txt"), { output: at("ring.zarr"), onNote: (note) => notes.push(note) });
  expect(notes.join("\n")).toMatch(/Resuming: [1-9]\d* of/);
  expect(Number(distanceSum)).toBe(40 * 0.25 * ((39 * 40) / 2));
  await verify(at("ring.zarr"), at("ring.txt"), { rows: 40 });
});

// The job was interrupted with one row group in its Parquet file, and more chunks in the spool.
test("Parquet and gzipped CSV are finished from their stored work", async () => {
  const at = unpack("tables-1.tar.gz");
  const notes = [];
  const [output, perSource] = [at("half.parquet"), at("half.csv.gz")];
  await apsp(at("ring.txt"), { output, perSource, onNote: (note) => notes.push(note) });
  expect(notes.join("\n")).toMatch(/Resuming: [12]\d of 30/);
  const right = "distance = 3 * ((target - source + 600) % 600)";
  const { rows } = await query(`SELECT count(*), count(*) FILTER (${right}) FROM read_parquet($1)`, output);
  expect(rows).toEqual([[600n * 599n, 600n * 599n]]);
  const lines = Array.from({ length: 600 }, (_, vertex) => `${vertex},599,539100,1797\n`);
  expect(String(gunzipSync(readFileSync(perSource)))).toBe(`vertex,reached,sum,eccentricity\n${lines.join("")}`);
});

// The graph is a ring of 70 edges, each of weight 0.25 and 3 km. Each vertex has 2 jobs.
describe("answers-1.tar.gz", () => {
  const ring = Array.from({ length: 70 }, (_, vertex) => vertex);

  test.each([
    ["along.zarr", ring.map((hops) => 3 * hops)],
    ["nearest.zarr", ring.map((hops) => (hops <= 2 ? 3 * hops : Infinity))],
  ])("%s opens and verifies", async (name, totals) => {
    const at = unpack("answers-1.tar.gz");
    await verify(at(name), at("ring.csv"), { rows: 70 });
    expect(Array.from(await (await openStored(at(name))).along.row("v00"))).toEqual(totals);
  });

  test("totals and folds are finished from their stored work", async () => {
    const at = unpack("answers-1.tar.gz");
    const notes = [];
    const question = { along: "km", harmonic: true, opportunities: at("jobs.csv"), decay: "step:1" };
    const files = { output: at("half.zarr"), perSource: at("half.csv") };
    const onNote = (note) => notes.push(note);
    await apsp(at("ring.csv"), { weight: "weight", directed: true, ...question, ...files, onNote });
    expect(notes.join("\n")).toMatch(/Resuming: [1-6]\d of 70/);
    await verify(files.output, at("ring.csv"), { rows: 70 });
    const harmonic = ring.slice(1).reduce((sum, hops) => sum + 4 / hops, 0);
    const { rows } = await query("SELECT harmonic, jobs::DOUBLE FROM read_csv($1)", files.perSource);
    expect(rows).toEqual(ring.map(() => [expect.closeTo(harmonic, 10), 2 * 5]));
  });
});
