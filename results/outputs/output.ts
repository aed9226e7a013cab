import type { VertexIds } from "../../graph/graph.js";
import type { Chunk, ChunkRecord, Plan, Totals } from "../../job/job.js";
import type { Store } from "../../storage/store.js";
import type { Layout } from "../layout.js";
import type { Workspace } from "./workspace.js";

/** What every output knows of its job. */
export interface OutputJob {
  plan: Plan;
  layout: Layout;
  ids: VertexIds;
  graphHash: string;
  identity: string;
  read: object | undefined;
  force: boolean;
  /** How many outputs the job has. */
  outputs: number;
  /** If a cluster publishes the result: the id under which its agents know the job. */
  run?: string | undefined;
  /** The keys that were in that result when the cluster last checked it, if it has. */
  listed?: (() => string[] | undefined) | undefined;
  /** Stops the check of an earlier result. */
  signal?: AbortSignal | undefined;
  onNote?: ((text: string) => void) | undefined;
}

/** What shows an existing file to be this job's own. */
export interface KnownFile {
  checksum: number;
  totals: Totals;
}

/** One file or folder that a job writes. After a failure, any call may be made again. */
export interface Output {
  /** Only an output that can be resumed has one. */
  readonly workspace?: Workspace;
  /** What earlier runs left whole, or the totals if they left the output finished. */
  readonly found: ChunkRecord[] | Totals;
  /** It has no use for the chunks from this one on. */
  readonly takes?: number;
  /** The --per-source file that an earlier run of the job wrote, if the output remembers it. */
  readonly earlierPerSource?: KnownFile | undefined;
  /** Takes each chunk that was not found once, in any order, several at a time. */
  write(chunk: Chunk): Promise<void>;
  /** Makes the output whole and durable, but not yet visible. */
  seal(totals: Totals): Promise<void>;
  /** `perSource` gives the checksum of the job's --per-source file, for an output that remembers it. */
  publish(perSource: () => Promise<number | undefined>): Promise<void>;
  /** Without `keep`, removes whatever is not published. */
  close(keep: boolean): Promise<void>;
}

/** Which of a job's tables an output holds, if its format is for tables. */
export type TableName = "result" | "perSource";

/** What an entry of the table of formats loads. */
export interface OutputModule {
  /** `known` is what the job's main output remembers of this file. */
  open(path: string, job: OutputJob, known?: KnownFile): Promise<Output>;
  /** Where the unfinished work for that path is kept, if it can be resumed. */
  workspaceOf?(path: string): Promise<Store>;
}

/** An output that an earlier run of the job has published. Any other job's work in its workspace is left alone. */
export function finishedOutput(workspace: Workspace, identity: string, totals: Totals): Output {
  const nothing = async () => {};
  const close = (keep: boolean) => workspace.close(keep || !workspace.belongsTo(identity));
  return { workspace, found: totals, write: nothing, seal: nothing, publish: nothing, close };
}
