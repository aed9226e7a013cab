// Every table as Parquet and as gzipped CSV, read back by DuckDB and by zlib.
import { readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, inflateRawSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { query, readParquet } from "../../bench/peers/duckdb.js";
import { apsp, bfs, closure, mst, sssp } from "../../client/index.js";
import { vertexIds } from "../../graph/ids.js";
import { addon } from "../../native/addon.js";
import { footerOf, MAGIC } from "../../results/tables/parquet-footer.js";
import { bytesIn } from "../../results/values.js";
import { scratchFolder, writeFiles } from "../support/command.js";
import { distancesFrom, randomEdges } from "../support/reference.js";
import { chunksOf, contentsOf, flipByte, idsOf, interrupt, jobOf, publish, readLines } from "./harness.js";

const NAMES = 'from,to,minutes\n=a,é,0.1\né,"b,c",0.2\nalone,alone,1\n';
const FAR = 2n ** 61n + 1n;
const [LOW, HIGH] = [-(2n ** 63n), 2n ** 63n - 1n];
const INTEGERS = `source,target,weight\n${LOW},7,${FAR}\n7,${HIGH},-3\n`;

async function written(solve, text, options = {}, option = "output") {
  const folder = writeFiles(scratchFolder(), { "g.csv": text });
  const path = join(folder, "t.parquet");
  await solve(join(folder, "g.csv"), { ...options, [option]: path });
  const { types, rows } = await readParquet(path);
  return [Object.entries(types).flat().join(" "), ...rows];
}

describe("Parquet", () => {
  it("keeps names as they are, and decimals as the nearest float", async () => {
    expect(await written(apsp, NAMES)).toEqual([
      "source VARCHAR target VARCHAR distance DOUBLE",
      ["=a", "b,c", 0.3],
      ["=a", "é", 0.1],
      ["é", "b,c", 0.2],
    ]);
  });

  it("keeps every digit of integer ids and distances", async () => {
    expect(await written(apsp, INTEGERS)).toEqual([
      "source BIGINT target BIGINT distance BIGINT",
      [LOW, 7n, FAR],
      [LOW, HIGH, FAR - 3n],
      [7n, HIGH, -3n],
    ]);
  });

  it("has null for an unreachable pair", async () => {
    const pairs = [
      ["é", "=a"],
      ["=a", "é"],
    ];
    expect(await written(apsp, NAMES, { pairs, dtype: "float32" })).toEqual([
      "source VARCHAR target VARCHAR distance FLOAT",
      ["é", "=a", null],
      ["=a", "é", Math.fround(0.1)],
    ]);
  });

  it("has null for no distance and no predecessor", async () => {
    expect(await written((graph, options) => sssp(graph, 7, options), INTEGERS)).toEqual([
      "vertex BIGINT distance BIGINT predecessor BIGINT",
      [LOW, null, null],
      [7n, 0n, null],
      [HIGH, -3n, 7n],
    ]);
    expect(await written((graph, options) => bfs(graph, "alone", options), NAMES, { targets: ["é"] })).toEqual([
      "vertex VARCHAR distance BIGINT predecessor VARCHAR",
      ["é", null, null],
    ]);
  });

  it("holds a closure, a forest, and a table with no rows", async () => {
    expect(await written(closure, NAMES, { sources: ["é"] })).toEqual(["source VARCHAR target VARCHAR", ["é", "b,c"]]);
    expect(await written(closure, NAMES, { sources: ["alone"] })).toEqual(["source VARCHAR target VARCHAR"]);
    expect(await written(mst, `source,target,weight\n1,2,${HIGH}\n`)).toEqual([
      "source BIGINT target BIGINT weight BIGINT",
      [1n, 2n, HIGH],
    ]);
  });

  it("gives a table with no rows one empty group, which some readers need", async () => {
    const folder = writeFiles(scratchFolder(), { "g.csv": NAMES });
    const output = join(folder, "d.parquet");
    await apsp(join(folder, "g.csv"), { output, sources: ["alone"] });
    expect((await query("SELECT num_rows, num_row_groups FROM parquet_file_metadata($1)", output)).rows).toEqual([
      [0n, 1n],
    ]);
  });

  it("holds each source's totals, with a sum past 64 bits", async () => {
    const star = `source,target,weight\n${[1, 2, 3, 4, 5].map((leaf) => `0,${leaf},${FAR}\n`).join("")}`;
    expect(await written(apsp, star, { sources: [0, 5] }, "perSource")).toEqual([
      "vertex BIGINT reached BIGINT sum DECIMAL(38,0) eccentricity BIGINT",
      [0n, 5n, 5n * FAR, FAR],
      [5n, 0n, 0n, 0n],
    ]);
    expect(await written(apsp, "source,target,weight\n0,1,-4\n", { sources: [0] }, "perSource")).toEqual([
      "vertex BIGINT reached BIGINT sum BIGINT eccentricity BIGINT",
      [0n, 1n, -4n, -4n],
    ]);
  });

  it("is a graph that minplus reads", async () => {
    for (const text of [NAMES, "source,target,weight\n1,2,5\n2,9,4\n"]) {
      const folder = writeFiles(scratchFolder(), { "g.csv": text });
      const output = join(folder, "d.parquet");
      const { distanceSum } = await apsp(join(folder, "g.csv"), { output });
      expect(await apsp(output)).toMatchObject({ edges: 3, distanceSum });
    }
  });

  it("encodes runs, gaps and differences of every width", async () => {
    const names = Array.from({ length: 700 }, (_, vertex) => `v${String(vertex).padStart(3, "0")}`);
    const ids = vertexIds(idsOf(700, names).table);
    const columns = [
      { name: "vertex", type: "vertex", optional: true },
      { name: "integer", type: "int64", optional: true },
      { name: "real", type: "float64", optional: true },
      { name: "flag", type: "bool", optional: false },
    ];
    const orNull = (value) => fc.option(value, { freq: 8 });
    const runsOf = (bits) => {
      const integer = fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits) - 2n);
      const real = fc.double({ noNaN: true, noDefaultInfinity: true });
      const row = fc.tuple(orNull(fc.nat(699)), orNull(integer), orNull(real), fc.boolean());
      const run = fc.tuple(row, fc.constantFrom(1, 1, 1, 1, 1, 1, 7, 8, 9, 70));
      return fc.array(run, { minLength: 1, maxLength: 200, size: "max" });
    };
    const folder = scratchFolder();
    let files = 0;
    const property = fc.asyncProperty(fc.integer({ min: 1, max: 63 }).chain(runsOf), async (runs) => {
      const rows = runs.flatMap(([row, count]) => Array(count).fill(row));
      const values = [
        Uint32Array.from(rows, (row) => row[0] ?? 2 ** 32 - 1),
        BigInt64Array.from(rows, (row) => row[1] ?? HIGH),
        Float64Array.from(rows, (row) => row[2] ?? Infinity),
        Uint8Array.from(rows, (row) => row[3]),
      ];
      const given = columns.map(({ type, optional }, at) => ({ type, optional, values: bytesIn(values[at]) }));
      const group = await addon().encodeRowGroup(addon().createIds(ids.table), given);
      const footer = await footerOf(columns, ids, [{ rows: rows.length, columns: group.columns }]);
      const path = join(folder, `${files++}.parquet`);
      writeFileSync(path, Buffer.concat([MAGIC, group.pages, footer]));
      expect((await readParquet(path)).rows).toEqual(rows.map(([vertex, ...rest]) => [names[vertex] ?? null, ...rest]));
    });
    await fc.assert(property, { seed: 18, numRuns: 40 });
  });
});

describe("a table of many pieces", async () => {
  const vertices = 1000;
  const edges = randomEdges(3, vertices, 6000, (unit) => 1 + Math.floor(unit * 999));
  const job = await jobOf(vertices, edges, { perSource: true, batchSize: 50 });
  job.ids = vertexIds(job.ids.table);
  const chunks = await chunksOf(job);
  const publishAs = async (name, made = job, all = chunks) => {
    const output = join(scratchFolder(), name);
    await publish(made, all, { output });
    return output;
  };

  it("has the rows of the CSV, in groups of a useful size whose ranges let a reader skip them", async () => {
    const oneBatch = { ...(await jobOf(vertices, edges, { batchSize: vertices })), ids: job.ids };
    const csv = await publishAs("d.csv");
    const hashOf = async (table, path) =>
      (
        await query(
          `SELECT count(*), sum(hash(row, source, target, distance)) FROM (
         SELECT row_number() OVER () AS row, * FROM ${table}($1))`,
          path,
        )
      ).rows;
    const expected = await hashOf("read_csv", csv);
    for (const [output, groups] of [
      [await publishAs("d.parquet"), 7],
      [await publishAs("d.parquet", oneBatch, await chunksOf(oneBatch)), 2],
    ]) {
      expect(await hashOf("read_parquet", output)).toEqual(expected);
      expect((await query("SELECT num_row_groups FROM parquet_file_metadata($1)", output)).rows).toEqual([
        [BigInt(groups)],
      ]);
      const ranges =
        "SELECT stats_min_value, stats_max_value FROM parquet_metadata($1) WHERE path_in_schema = 'source'";
      const { rows } = await query(ranges, output);
      expect([rows[0][0], rows.at(-1)[1]]).toEqual(["0", "999"]);
      const row = await query("SELECT target, distance FROM read_parquet($1) WHERE source = 600", output);
      const known = distancesFrom(vertices, edges, 600).map((distance, target) => [target, distance]);
      expect(row.rows.map((fields) => fields.map(Number))).toEqual(known.filter(([, distance]) => distance));
    }
  });

  it("is the CSV in one gzip member", async () => {
    const [text, zipped] = [readFileSync(await publishAs("d.csv")), readFileSync(await publishAs("d.csv.gz"))];
    expect(gunzipSync(zipped).equals(text)).toBe(true);
    expect(inflateRawSync(zipped.subarray(10)).length).toBe(text.length);
    expect(zipped.length).toBeLessThan(text.length / 2);
  });

  it("writes Parquet as it goes, and goes on from the whole groups and the spool", async () => {
    const [whole, wholeSources] = ["d.parquet", "s.parquet"].map((name) => join(scratchFolder(), name));
    await publish(job, chunks, { output: whole, perSource: wholeSources });
    for (const [damage, again] of [
      [() => {}, []],
      [(path) => truncateSync(path, statSync(path).size - 1), [3, 4, 5]],
      [flipByte, [0, 1, 2, 3, 4, 5]],
    ]) {
      const folder = scratchFolder();
      const outputs = { output: join(folder, "d.parquet"), perSource: join(folder, "s.parquet") };
      await interrupt(job, [chunks[9], ...chunks.slice(0, 7)], outputs);
      const workspace = `${outputs.output}.partial`;
      expect(Object.keys(contentsOf(join(workspace, "chunks"))).sort()).toEqual(["6.chunk", "9.chunk"]);
      damage(join(workspace, "result"));
      expect((await publish(job, chunks, outputs)).written.filter((index) => index < 10)).toEqual([...again, 7, 8]);
      expect(readFileSync(outputs.output).equals(readFileSync(whole))).toBe(true);
      expect(readFileSync(outputs.perSource)).toEqual(readFileSync(wholeSources));
    }
  });
});

it("writes a forest's largest weight as a number", async () => {
  const folder = writeFiles(scratchFolder(), { "g.csv": `source,target,weight\n1,2,${HIGH}\n` });
  await mst(join(folder, "g.csv"), { output: join(folder, "t.csv") });
  expect(readLines(join(folder, "t.csv"))).toEqual(["source,target,weight", `1,2,${HIGH}`]);
});
