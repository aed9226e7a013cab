// What the tasks of a job may use of their job and their agent.
import type { Budget, WaitGroup } from "../common/synchronization.js";
import type { Chunk, Plan } from "../job/job.js";
import type { FromAgent, ReportedChunk } from "../job/messages.js";
import type { ChunkMaker } from "../results/chunk-maker.js";
import type { Counters } from "./counters.js";
import type { AgentHost, JobAccess } from "./host.js";
import type { PageCache } from "./page-cache.js";
import type { TaskRun } from "./task-run.js";

/** What the jobs of an agent share. */
export interface AgentServices {
  readonly host: AgentHost;
  readonly address: string;
  readonly cache: PageCache;
  readonly chunkBudget: Budget;
  readonly counters: Counters;
  readonly spillFolder: string;
  warn(warning: string): void;
}

export interface TaskResult {
  version?: number;
  changed?: boolean;
  chunks?: ReportedChunk[];
  kernels?: string[] | undefined;
}

export interface JobContext {
  readonly id: string;
  readonly plan: Plan;
  readonly services: AgentServices;
  /** Work that must end before the job's memory is freed. */
  readonly underWay: WaitGroup;
  /** Aborts when the job is closed. */
  readonly closed: AbortSignal;
  /** Sends nothing once the job is closing. */
  send(message: FromAgent): void;
  /** Fetches the job's input on the first call. */
  open(): Promise<JobAccess>;
  /** Makes a chunk, once there is memory for it, and stores it. */
  makeChunk(run: TaskRun, make: (maker: ChunkMaker) => Promise<Chunk>): Promise<ReportedChunk>;
}
