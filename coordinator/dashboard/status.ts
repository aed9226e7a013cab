// What the dashboard's page is sent each second. It is plain JSON, and its size is bounded whatever the cluster's is.
// The page and its coordinator are always of one release, so this is no interface for other programs.
import type { Phase, PhaseSeconds } from "../../job/usage.js";

export type JobState = "queued" | "running" | "finished" | "failed" | "cancelled";

export interface Waits {
  on: Phase;
  /** Where the job's tasks have recently spent their time. */
  seconds: PhaseSeconds;
  /** The mean of its devices' `busy`. */
  busy?: number | undefined;
}

export interface JobStatus {
  id: string;
  state: JobState;
  problem: string;
  /** Absent until the job is planned. */
  method?: string | undefined;
  vertices: number;
  /** The name that it is published under. */
  publish?: string | undefined;
  /** From 0 to 1. */
  fraction: number;
  /** Since it was submitted, or from then to its end. */
  seconds: number;
  secondsLeft: number | null;
  /** What holds the whole job up, as in `jobs list`, or "". */
  waitingFor: string;
  /** Absent until an agent has answered. */
  waits?: Waits | undefined;
  failure?: string | undefined;
}

export interface DeviceStatus {
  /** It stays the same while the agent is connected, and decides the device's colour. */
  id: number;
  name: string;
  kind: "CPU" | "GPU" | "emulated GPU";
  memory: number;
  tasks: number;
  /** The recent share of time with a task on it. Absent until its agent has answered twice. */
  busy?: number | undefined;
  retired: boolean;
}

export interface AgentStatus {
  name: string;
  address: string;
  state: "ready" | "draining" | "disk full";
  devices: DeviceStatus[];
}

/** `owner` is an index into the picture's owners, or -1 for none. `running` is 1 while a device holds a task of it. */
export type Square = [owner: number, percent: number, running: 0 | 1];

export interface Picture {
  of: "pages" | "batches";
  /** The pages on a side of the matrix, or the batches. */
  count: number;
  /** The vertices on a side of a page, or the sources in a batch. */
  size: number;
  symmetric: boolean;
  /** The batches that the squares show, or the rows and columns of pages. A large job has more. */
  sample: number[];
  columns: number;
  /** Row by row. */
  squares: Square[];
  owners: { id: number; name: string }[];
}

export interface Status {
  version: string;
  role: "leader" | "standby" | "draining";
  /** Of the whole cluster. The lists below may leave some out. */
  counts: Record<JobState | "agents" | "devices" | "runningTasks" | "readyTasks", number>;
  /** Those that run, then the head of the queue, then those that ended last. */
  jobs: JobStatus[];
  agents: AgentStatus[];
  /** The job that the page asked for, or else the first. */
  shown?: { job: JobStatus; picture?: Picture | undefined } | undefined;
}
