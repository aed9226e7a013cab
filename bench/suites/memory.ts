import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { ApspOptions } from "../../client/options.js";
import { ESTIMATE_MARGIN } from "../../common/memory.js";
import { flagOf } from "../../common/option.js";
import { packageRoot } from "../../common/package.js";
import type { Problem } from "../../job/job.js";
import { cached, withScratch } from "../harness/cache.js";
import { cacheName, generatedGraph, loadGraph, shapedGraph } from "../harness/graphs.js";
import { type Environment, measure, runMinplus } from "../harness/process.js";
import { type Figure, type GraphFile, type Row, readFlags, type Suite } from "../harness/suite.js";

const MIB = 2 ** 20;
const NODE_BYTES = 64 * MIB;
/** An estimate above this many times the whole peak would refuse jobs that fit. */
const MAX_OVERESTIMATE = 1.5;

const GRAPHS = {
  rmat: () => generatedGraph("rmat", 1_000_000, 8, 100),
  road: () => shapedGraph("road", 250_000),
  social: () => shapedGraph("social", 200_000),
  random: () => generatedGraph("random", 100_000, 20, 100),
  small: () => generatedGraph("random", 4096, 16, 1000),
  tiny: () => generatedGraph("random", 2048, 16, 1000),
  fractional: () => shapedGraph("fractional", 100_000),
};

/** A file of ids, or of pairs with 500 sources between them, spread over the graph. */
function idFile(graph: GraphFile, count: number, perLine: 1 | 2): Promise<string> {
  return cached(`${cacheName(graph)}-ids-${count}-${perLine}.txt`, async (path) => {
    const { ids, offsets } = await loadGraph(graph);
    const idAt = (place: number) => ids.idOf((place * 7919) % (offsets.length - 1));
    const lineAt = (place: number) => (perLine === 1 ? idAt(place) : `${idAt(place % 500)} ${idAt(3 * place + 1)}`);
    await writeFile(path, Array.from({ length: count }, (_, place) => `${lineAt(place)}\n`).join(""));
  });
}

/** The library's options. A list of ids or of pairs is given by its length. */
interface Case
  extends Pick<ApspOptions, "output" | "perSource" | "paths" | "compress" | "cutoff" | "method" | "dtype"> {
  graph: keyof typeof GRAPHS;
  problem?: Problem;
  sources?: number;
  targets?: number;
  pairs?: number;
  /** A limit on memory, in MiB. */
  limit?: number;
}

async function optionsOf(
  { graph, problem, limit, sources, targets, pairs, output, perSource, ...rest }: Case,
  file: GraphFile,
  folder: string,
) {
  return {
    ...rest,
    ...(sources && { sources: { file: await idFile(file, sources, 1) } }),
    ...(targets && { targets: { file: await idFile(file, targets, 1) } }),
    ...(pairs && { pairs: { file: await idFile(file, pairs, 2) } }),
    ...(output && { output: join(folder, output) }),
    ...(perSource && { perSource: join(folder, perSource) }),
  };
}

function flagsFor(name: string, value: string | number | bigint | boolean | { file: string }): string[] {
  if (typeof value === "object") return [flagOf(name), `${name === "pairs" ? "" : "@"}${value.file}`];
  return value === true ? [flagOf(name)] : [flagOf(name), String(value)];
}

/** What the commands of these problems take in place of sources and pairs. */
const ENDS: Partial<Record<Problem, { args: string[]; options: ApspOptions }>> = {
  sssp: { args: ["--source", "1"], options: { sources: [1] } },
  bfs: { args: ["--source", "1"], options: { sources: [1] } },
  connected: { args: ["1", "2"], options: { pairs: [[1, 2]] } },
};

/** The command `info` describes only apsp, so this calls what lies behind it. */
const ESTIMATE = `
  const { infoFor } = await import(process.argv[1]);
  const { plan, refusal } = await infoFor(...JSON.parse(process.argv[2]));
  if (refusal) throw new Error(refusal);
  console.log(plan.memoryBytes);`;

/** The estimate comes from one process, and the peak from another. */
async function againstEstimate(given: Case): Promise<Figure[]> {
  const { graph, limit, problem = "apsp" } = given;
  const file = await GRAPHS[graph]();
  const env: Environment = limit === undefined ? {} : { MINPLUS_MEMORY_LIMIT: `${limit}MiB` };
  return withScratch(async (folder) => {
    const options = await optionsOf(given, file, folder);
    const job = JSON.stringify([
      problem,
      file.path,
      { ...options, ...ENDS[problem]?.options, undirected: file.undirected },
    ]);
    const library = pathToFileURL(join(packageRoot, "dist", "client", "info.js")).href;
    const estimating = await measure(process.execPath, ["--input-type=module", "-e", ESTIMATE, library, job], env);
    const estimate = Number(estimating.stdout);
    const flags = Object.entries(options).flatMap(([name, value]) => flagsFor(name, value));
    const { answer, peakBytes } = await runMinplus(
      [problem, ...readFlags(file), ...(ENDS[problem]?.args ?? []), ...flags],
      env,
    );
    const allowed = Math.min(ESTIMATE_MARGIN * estimate + NODE_BYTES, (limit ?? Infinity) * MIB);
    return [
      { label: `estimate (${answer.kernel})`, value: estimate, unit: "bytes", atMost: MAX_OVERESTIMATE * peakBytes },
      { label: "peak", value: peakBytes, unit: "bytes", atMost: allowed },
    ];
  });
}

const ZARR = { output: "result.zarr" };
const CSV = { output: "result.csv" };
const PATHS = { graph: "rmat", sources: 64, paths: true, ...ZARR } as const;
const COMPRESS = { graph: "road", sources: 1024, compress: true, ...ZARR } as const;
const PAGES = { graph: "small", method: "floyd-warshall", dtype: "uint32" } as const;

const CASES: Record<string, Case> = {
  "summary-lanes": { graph: "random", sources: 1024 },
  "summary-hierarchy": { graph: "road", sources: 4096 },
  "summary-bits": { graph: "social", sources: 2048 },
  "summary-fractional": { graph: "fractional", sources: 256 },
  "per-source": { graph: "road", sources: 1024, perSource: "sources.csv" },
  zarr: { graph: "road", sources: 512, ...ZARR },
  "zarr-bits": { graph: "social", sources: 1024, ...ZARR },
  compress: COMPRESS,
  "compress-within-256MiB": { ...COMPRESS, limit: 256 },
  npy: { graph: "road", sources: 256, output: "result.npy" },
  csv: { graph: "road", sources: 64, ...CSV },
  gzip: { graph: "road", sources: 64, output: "result.csv.gz" },
  parquet: { graph: "road", sources: 64, output: "result.parquet" },
  targets: { graph: "road", sources: 2048, targets: 2048, ...ZARR },
  paths: PATHS,
  "paths-within-300MiB": { ...PATHS, limit: 300 },
  pairs: { graph: "road", pairs: 1_000_000, ...CSV },
  "pairs-paths": { graph: "road", pairs: 10_000, paths: true, ...ZARR },
  "cutoff-short": { graph: "random", cutoff: 15, ...ZARR },
  "cutoff-long": { graph: "random", sources: 2048, cutoff: 50, ...ZARR },
  pages: { ...PAGES, ...ZARR },
  "pages-csv": { ...PAGES, ...CSV },
  "pages-paths": { ...PAGES, paths: true, ...ZARR },
  "pages-within-128MiB": { ...PAGES, output: "result.npy", limit: 128 },
  squaring: { graph: "tiny", method: "squaring", dtype: "float64" },
  closure: { problem: "closure", graph: "rmat", sources: 512, ...ZARR },
  sssp: { problem: "sssp", graph: "rmat", ...CSV },
  bfs: { problem: "bfs", graph: "rmat" },
  connected: { problem: "connected", graph: "rmat" },
  mst: { problem: "mst", graph: "rmat", ...CSV },
};

export const suite: Suite = {
  about: `each job's peak memory, against ${ESTIMATE_MARGIN} times what "minplus info" estimates plus 64 MiB for Node`,
  rows: Object.entries(CASES).map(([name, given]): Row => ({ name, run: () => againstEstimate(given) })),
};
