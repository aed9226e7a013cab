// Stored Zarr results: look-ups, checks and pictures.
import { InputError, RunError } from "../common/errors.js";
import type { StoredType } from "../common/number-types.js";
import type { ReadOptions } from "../graph/options.js";
import { Group } from "../results/stored/group.js";
import { blockOf, pathOf, pointsOf } from "../results/stored/look-up.js";
import type { Summary } from "../results/summary.js";
import type { ArrayReader } from "../results/zarr/array-reader.js";
import type { GraphSize } from "./job-result.js";
import type { GraphSource, JobOptions, VertexId } from "./options.js";
import { announce } from "./warnings.js";

const SAMPLED_ROWS = 16;

/** The totals of `along`. Each call is that of `StoredResult`, with the total in place of the distance. */
export interface StoredAlong extends Pick<StoredResult, "dtype" | "row" | "column" | "block"> {
  total: StoredResult["distance"];
  totals: StoredResult["distances"];
}

/**
 * A result on disk or in object storage. Each call reads only what it needs, and checks that. Nothing has to be closed.
 */
export interface StoredResult {
  /** `bool` for a closure, which answers only `reaches`. */
  readonly dtype: StoredType;
  readonly graphHash: string;
  readonly summary: Summary;
  /** Whether it was made with `paths`. */
  readonly hasPaths: boolean;
  /** Null unless it was made with `along`. */
  readonly along: StoredAlong | null;
  /** The ids of the rows, or of each pair's source. */
  sources(): Promise<string[]>;
  /** The ids of the columns, or of each pair's target. */
  targets(): Promise<string[]>;
  reaches(source: VertexId, target: VertexId): Promise<boolean>;
  /**
   * Null if the target is unreachable, past the cutoff, or not among the nearest that were kept. An integer that a number
   * cannot hold is a bigint.
   */
  distance(source: VertexId, target: VertexId): Promise<number | bigint | null>;
  /** The `distance` of each pair, in their order. Pairs that are stored near each other cost one read. */
  distances(pairs: Iterable<readonly [VertexId, VertexId]>): Promise<(number | bigint | null)[]>;
  /** The distance to each of `targets()`, with Infinity for unreachable. */
  row(source: VertexId): Promise<Float64Array>;
  /** The distance from each of `sources()`, with Infinity for unreachable. Without `compress`, it reads every row. */
  column(target: VertexId): Promise<Float64Array>;
  /** A row for each of these sources, of the distances to these targets, in the order given. */
  block(sources: Iterable<VertexId>, targets: Iterable<VertexId>): Promise<Float64Array>;
  /** The ids of a shortest path, from the source to the target, or null if `distance` gives null. */
  path(source: VertexId, target: VertexId): Promise<string[] | null>;
}

function listOf<Item>(items: Iterable<Item>, name: string): Item[] {
  if (typeof items === "object" && items?.[Symbol.iterator]) return [...items];
  throw new InputError(`${name} must be a list.`);
}

function lookUpsIn(group: Group, arrayOf: () => ArrayReader): Omit<StoredAlong, "dtype"> {
  const totals: StoredAlong["totals"] = async (given) => {
    const pairs = listOf(given, "pairs");
    const wrong = pairs.findIndex((pair) => typeof pair !== "object" || pair?.length !== 2);
    if (wrong >= 0) throw new InputError(`pairs[${wrong}] is not a [source, target].`);
    const side = (end: 0 | 1) => pairs.map((pair) => String(pair[end]));
    return pointsOf(group, arrayOf(), side(0), side(1));
  };
  return {
    totals,
    total: async (source, target) => (await totals([[source, target]]))[0] ?? null,
    row: async (source) => blockOf(group, arrayOf(), [String(source)], undefined),
    column: async (target) => blockOf(group, arrayOf(), undefined, [String(target)]),
    block: async (sources, targets) =>
      blockOf(group, arrayOf(), listOf(sources, "sources").map(String), listOf(targets, "targets").map(String)),
  };
}

export async function openStored(path: string): Promise<StoredResult> {
  const group = await Group.open(path);
  const {
    total: distance,
    totals: distances,
    ...blocks
  } = lookUpsIn(group, () => {
    if (group.type !== "bool") return group.distance;
    throw new InputError(`${path} is a closure, which holds no distances. Use apsp for those.`);
  });
  const along = group.hasAlong ? await group.array("along") : undefined;
  return {
    dtype: group.type,
    graphHash: group.attributes.graphHash,
    summary: group.summary,
    hasPaths: group.hasPaths,
    along: along ? { dtype: along.type, ...lookUpsIn(group, () => along) } : null,
    sources: async () => (await group.ids("source")).all(),
    targets: async () => (await group.ids("target")).all(),
    reaches: async (source, target) =>
      (await pointsOf(group, group.distance, [String(source)], [String(target)]))[0] !== null,
    distance,
    distances,
    ...blocks,
    async path(source, target) {
      if (!group.hasPaths) throw new InputError(`${path} holds no paths. Compute it with apsp --paths.`);
      return pathOf(group, String(source), String(target));
    },
  };
}

export interface VerifyOptions extends ReadOptions, Pick<JobOptions, "signal" | "onNote" | "onWarning"> {
  /** How many sources to search again. 16 by default. */
  rows?: number;
}

export interface Verification extends GraphSize {
  /** How many stored chunks matched their checksums. */
  chunks: number;
  /** How many sources matched a search of the graph. */
  rows: number;
  /** Signs that the graph's file may mean something else. */
  warnings: string[];
}

/**
 * Rejects with a RunError that lists what is wrong. A file is read with the options that the result was made with,
 * under any that are given here.
 */
export async function verify(path: string, source: GraphSource, options: VerifyOptions = {}): Promise<Verification> {
  const { rows: wanted = SAMPLED_ROWS, signal, onNote, onWarning, ...given } = options;
  if (!Number.isInteger(wanted) || wanted < 0) throw new InputError(`rows must be a whole number, not ${wanted}.`);
  const group = await Group.open(path);
  const [{ withGraph }, { graphHash }, { checkChunks, checkRows }] = await Promise.all([
    import("./load.js"),
    import("../graph/hash.js"),
    import("../results/stored/verify.js"),
  ]);
  const read = {
    ...group.attributes.minplus.read,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
  const ignores = group.type === "bool" ? "weights" : undefined;
  return withGraph(source, { ...read, signal, ignores }, async (loaded) => {
    const graph = group.hasAlong ? loaded : { ...loaded, along: undefined };
    const warnings = announce(graph, { strict: options.strict, onNote, onWarning });
    if ((await graphHash(graph)) !== group.attributes.graphHash) {
      throw new RunError(
        `${path} does not verify: it was computed from another graph, or from this one read another way.`,
      );
    }
    const chunks = await checkChunks(group, graph, signal);
    const { vertices, edges, directed } = graph;
    return { vertices, edges, directed, chunks, rows: await checkRows(group, graph, wanted, signal), warnings };
  });
}

export interface PlotOptions extends Pick<JobOptions, "signal"> {
  /** The path of the .png or .svg file. */
  output: string;
  /** Whether to replace another picture. */
  force?: boolean;
}

/** Draws the matrix as a heat map beside the histogram of its distances. Memory does not grow with the matrix. */
export async function plot(path: string, { output, force = false, signal }: PlotOptions): Promise<void> {
  const { writePicture } = await import("../results/plot/picture-file.js");
  await writePicture(await Group.open(path), output, force, signal);
}
