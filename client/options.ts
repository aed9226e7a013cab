// What the library's calls take. The options that the command has too are declared in job/options.ts.
import type { EdgeArrays } from "../graph/from-arrays.js";
import type { Graph } from "../graph/graph.js";
import type { ReadOptions } from "../graph/options.js";
import type { OptionsFor } from "../job/options.js";
import type { Problem } from "../job/problems.js";
import type { Progress } from "../job/progress.js";
import type { Connection } from "./remote/connection.js";

export type { OpportunityTable } from "../job/folds.js";
export type { PairList, VertexId, VertexList } from "../job/vertex-lists.js";

/** The path of a graph file ("-" is standard input), edges in typed arrays, or a graph from `loadGraph`. */
export type GraphSource = string | EdgeArrays | Graph;

/** What every problem takes. */
export interface JobOptions extends ReadOptions, OptionsFor<Problem> {
  /** Runs the job on a cluster: "host:port", or that with TLS and a token. Its agents choose their own threads and memory. */
  coordinator?: string | Connection;
  /** Aborting rejects with the signal's reason. What was finished is kept, and the same call goes on from it. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** Takes lines for a person: how the file was read, a resumed job, a retired device. */
  onNote?: (note: string) => void;
  /** Takes each of the result's `warnings` before the job starts. Without it, they go to `onNote`. */
  onWarning?: (warning: string) => void;
}

export interface OutputOptions extends Pick<OptionsFor<"apsp">, "output" | "force"> {}

export interface SearchOptions extends JobOptions, OptionsFor<"sssp"> {}

export interface ClosureOptions extends JobOptions, OptionsFor<"closure"> {}

export interface ForestOptions extends JobOptions, OptionsFor<"mst"> {}

export interface ApspOptions extends JobOptions, OptionsFor<"apsp"> {}
