// What the parts of the scheduler share.
import type { DeviceOffer, KernelChoice, Plan } from "../../job/job.js";
import type { FromAgent, Task, ToAgent } from "../../job/messages.js";
import type { Instruction, SchedulerEvent } from "./events.js";

/** An agent, for as long as one link to it lasts. */
export interface Member {
  readonly id: number;
  readonly name: string;
  readonly address: string;
  readonly workers: Worker[];
  /** Whether it takes spans and a backlog. */
  readonly bulk: boolean;
  /** What pages may take of its host's memory, or 0 if it has not said. */
  readonly hostMemory: number;
  draining: boolean;
}

/** A device of a member. */
export interface Worker {
  readonly member: Member;
  readonly device: number;
  readonly offer: DeviceOffer;
  readonly leases: Set<Lease>;
  /** How many leases it may hold beyond its slots, of all jobs. It is that of the seat that was sized last. */
  backlog: number;
  retired: boolean;
  /** The `used` of the seat that was served last. An idle job's is raised to this, so that it cannot hog the device later. */
  minUsed: number;
  /** The time up to which jobs have been charged for the device. */
  chargedUntil: number;
}

/** A worker's share in one job. */
export interface Seat {
  readonly worker: Worker;
  readonly work: Work;
  /** How many of the job's leases the device has now. */
  running: number;
  /** Seconds of the device that the job has had. */
  used: number;
  /** Seconds of the device that a task takes, smoothed. 0 before the first. */
  cost: number;
  /** How many tasks `cost` rests on. */
  measured: number;
  /** When it last finished a task of the job, or got one after having none. */
  heardAt: number;
  /** The most batches that its next lease may cover. */
  span: number;
  /** How many of the job's leases it may hold beyond the device's slots. */
  backlog: number;
  failuresInARow: number;
}

export interface Lease {
  readonly token: number;
  readonly job: string;
  readonly seat: Seat;
  readonly task: Task;
  readonly startedAt: number;
}

export type Done = Extract<FromAgent, { type: "done" }>;

/** The workers and leases that all jobs share, and the instructions that the current stimulus has led to. */
export interface Shared {
  now: number;
  readonly members: Map<number, Member>;
  readonly leases: Map<number, Lease>;
  /** Workers that may have both a free slot and something to run. */
  readonly awake: Set<Worker>;
  instructions: Instruction[];
}

/** A job, as its work sees it. */
export interface WorkContext {
  readonly id: string;
  readonly plan: Plan;
  /** As in JobSpec. */
  readonly fresh: boolean;
  readonly now: number;
  /** The workers that may take new tasks. */
  readonly seats: ReadonlyMap<Worker, Seat>;
  isFinished(chunk: number): boolean;
  send(member: Member, message: ToAgent, maxDelaySeconds?: number): void;
  wake(seat: Seat): void;
  /** Ends the lease and tells its agent, without a call to `released`. */
  revoke(lease: Lease): void;
  report(event: SchedulerEvent): void;
  fail(message: string): void;
}

/** The tasks of one stage of a job: its pages, or its batches. */
export interface Work {
  readonly kernels: KernelChoice;
  /** Chunks that are not stored yet. */
  readonly remaining: number;
  readonly ready: number;
  /** Steps taken towards chunks, and how many of them came from checkpoints. */
  readonly steps: number;
  readonly resumedSteps: number;
  accepts(offer: DeviceOffer): boolean;
  /** The seats have changed. */
  reseat(): void;
  /** The seat's next task. `started` follows at once. */
  take(seat: Seat): Task | undefined;
  started(lease: Lease): void;
  done(lease: Lease, result: Done): void;
  /** The lease ended with no result. Its task may run again after `delay` seconds. */
  released(lease: Lease, delay: number): void;
  /** Whether the chunk, which is no longer finished, is one of this work's. */
  redo(chunk: number): boolean;
  tick(): void;
}
