// A task while it runs, and the time that it takes of its device.
import { abortable } from "../common/async.js";
import type { Task } from "../job/messages.js";
import type { Device } from "./device-pool.js";
import type { Slots } from "./slots.js";

/** Divides a device's time evenly among the tasks that use it at once. */
export class DeviceClock {
  private users = 0;
  private busy = 0;
  /** The running sum of elapsed time divided by users. A task's share is the difference between two readings. */
  private share = 0;
  private readAt = 0;

  get busySeconds(): number {
    this.change(0);
    return this.busy;
  }

  /** Adds or removes users, and returns the share so far. */
  change(users: number): number {
    const now = process.uptime();
    if (this.users > 0) {
      this.busy += now - this.readAt;
      this.share += (now - this.readAt) / this.users;
    }
    this.readAt = now;
    this.users += users;
    return this.share;
  }
}

export class TaskRun {
  /** Only `work` counts as the device's time. Waits for the graph, other agents or the disk stay outside it. */
  seconds = 0;

  /** Without `slots`, the scheduler keeps to the device's, and nothing waits here. */
  constructor(
    readonly device: Device,
    readonly signal: AbortSignal,
    private readonly clock: DeviceClock,
    private readonly slots?: Slots,
  ) {}

  /** Whether the device queues its tasks itself, as on a cluster. */
  get queues(): boolean {
    return this.slots !== undefined;
  }

  inSlot<T>(task: Task, work: () => Promise<T>): Promise<T> {
    const { slots } = this;
    if (!slots) return work();
    const taken = new Promise<void>((resolve) => slots.take(task, resolve));
    return taken.then(work).finally(() => slots.giveBack(task, this.seconds));
  }

  /** For a step whose pages are on the device. One that is cancelled while it waits frees its pages at once. */
  async inTurn<T>(task: Task, work: () => Promise<T>): Promise<T> {
    const turns = this.slots?.computing;
    if (!turns) return work();
    const turn = new Promise<void>((resolve) => turns.take(task, resolve));
    try {
      await abortable(turn, this.signal);
      return await work();
    } finally {
      void turn.then(() => turns.giveBack());
    }
  }

  /** A running sum. Within `onDevice`, the difference of two readings is the task's share of the time between them. */
  readClock(): number {
    return this.clock.change(0);
  }

  async onDevice<T>(work: () => Promise<T>): Promise<T> {
    const start = this.clock.change(1);
    try {
      return await work();
    } finally {
      this.seconds += this.clock.change(-1) - start;
    }
  }
}
