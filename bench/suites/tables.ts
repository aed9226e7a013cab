import { stat } from "node:fs/promises";
import { join } from "node:path";
import { withScratch } from "../harness/cache.js";
import { shapedGraph } from "../harness/graphs.js";
import { fastest, runMinplus } from "../harness/process.js";
import { type Figure, readFlags, type Suite } from "../harness/suite.js";
import { query } from "../peers/duckdb.js";

/** Writes all pairs, and has DuckDB check the file against the summary. */
async function write(ending: string, reader?: string) {
  const graph = await shapedGraph("road", 4000);
  return withScratch(async (folder) => {
    const output = join(folder, `pairs${ending}`);
    const run = await fastest(() => runMinplus(["apsp", ...readFlags(graph), "-o", output, "--force"]));
    if (reader) {
      const { rows } = await query(`SELECT count(*), sum(distance) FROM ${reader}($1)`, output);
      const expected = [run.answer.reachablePairs, run.answer.distanceSum];
      if (String(rows) !== String(expected)) throw new Error(`DuckDB reads ${rows}, and the summary is ${expected}`);
    }
    return { seconds: run.seconds, bytes: (await stat(output)).size };
  });
}

async function againstCsv(ending: string, reader: string, atMost: number): Promise<Figure[]> {
  const [csv, table] = [await write(".csv"), await write(ending, reader)];
  return [
    { label: "time", value: table.seconds, unit: "s" },
    { label: "size", value: table.bytes, unit: "bytes" },
    { label: "CSV", value: csv.seconds, unit: "s" },
    { label: "smaller by", value: csv.bytes / table.bytes, unit: "times" },
    { label: "time over CSV", value: table.seconds / csv.seconds, unit: "times", atMost },
  ];
}

export const suite: Suite = {
  about: "all pairs as Parquet and as gzipped CSV, against plain CSV",
  rows: [
    { name: "parquet", run: () => againstCsv(".parquet", "read_parquet", 1.2) },
    { name: "gzip", run: () => againstCsv(".csv.gz", "read_csv", 5) },
  ],
};
