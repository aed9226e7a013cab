// Joins the scheduler to a clock, to the links of agents, and to the callers that wait for jobs.
import { InputError, RunError } from "../common/errors.js";
import type { DeviceOffer, JobProgress } from "../job/job.js";
import type { FromAgent, Link, ReportedChunk, ToAgent } from "../job/messages.js";
import type { Gauges, Instruction, JobOutcome, JobSpec, SchedulerEvent, Stimulus } from "./scheduler/events.js";
import { Scheduler, type SchedulerView } from "./scheduler/scheduler.js";

export type { Gauges, JobOutcome, SchedulerEvent };

const TICK_MILLISECONDS = 100;

/** If a callback throws, the job ends with that error. */
export interface JobRequest extends JobSpec {
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: JobProgress) => void) | undefined;
  /** Called once for each chunk, after an agent has stored it or sent it inline. */
  onChunk?: ((record: ReportedChunk) => void) | undefined;
  onWarning?: ((warning: string) => void) | undefined;
}

export interface AgentLink extends Link<FromAgent> {
  /** Adds a device that had no slots in the agent's hello, such as a GPU that was still being opened. */
  offer(device: number, offer: DeviceOffer): void;
}

type Send = (message: ToAgent, maxDelaySeconds?: number) => void;

interface Waiter {
  request: JobRequest;
  resolve(outcome: JobOutcome): void;
  reject(error: unknown): void;
}

export class Dispatcher {
  // No coordinator hands out a thousand leases a millisecond, so a later one starts above all of this one's.
  private readonly scheduler = new Scheduler(Date.now() * 1000);
  private readonly links = new Map<number, Send>();
  private readonly waiters = new Map<string, Waiter>();
  private readonly backlog: Stimulus[] = [];
  private nextAgent = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly options: { onEvent?: ((event: SchedulerEvent) => void) | undefined } = {}) {}

  connect(send: Send): AgentLink {
    const agent = this.nextAgent++;
    this.links.set(agent, send);
    return {
      receive: (message) => {
        if (this.links.has(agent)) this.feed({ type: "message", agent, message });
      },
      offer: (device, offer) => this.feed({ type: "offer", agent, device, offer }),
      close: () => {
        if (this.links.delete(agent)) this.feed({ type: "leave", agent });
      },
    };
  }

  devices(): DeviceOffer[] {
    return this.scheduler.devices();
  }

  gauges(): Gauges {
    return this.scheduler.gauges();
  }

  view(): SchedulerView {
    return this.scheduler.view();
  }

  isRunning(job: string): boolean {
    return this.scheduler.isRunning(job);
  }

  /** Resolves once every chunk has been reported. Rejects with an InputError, a RunError, or the signal's reason. */
  async run(request: JobRequest): Promise<JobOutcome> {
    const { id, signal } = request;
    signal?.throwIfAborted();
    if (this.waiters.has(id)) throw new RunError(`job ${id} is running already`);
    const abort = () => this.cancel(id, signal?.reason);
    signal?.addEventListener("abort", abort);
    try {
      return await new Promise((resolve, reject) => {
        this.waiters.set(id, { request, resolve, reject });
        this.timer ??= setInterval(() => this.feed({ type: "tick" }), TICK_MILLISECONDS);
        this.feed({ type: "submit", spec: request });
      });
    } finally {
      signal?.removeEventListener("abort", abort);
    }
  }

  /** Has a finished chunk made again. False if the job is not running: run it again without that chunk. */
  redo(job: string, chunk: number): boolean {
    // From within a callback, the job may have ended with its waiter still to be told.
    if (!this.isRunning(job)) return false;
    this.feed({ type: "redo", job, chunk });
    return true;
  }

  private cancel(job: string, reason: unknown): void {
    this.takeWaiter(job)?.reject(reason);
    this.feed({ type: "cancel", job });
  }

  private takeWaiter(job: string): Waiter | undefined {
    const waiter = this.waiters.get(job);
    this.waiters.delete(job);
    if (this.waiters.size === 0) {
      clearInterval(this.timer);
      this.timer = undefined;
    }
    return waiter;
  }

  /** Links and callbacks may answer at once. Their stimuli wait until the current one's instructions are carried out. */
  private feed(stimulus: Stimulus): void {
    if (this.backlog.push(stimulus) > 1) return;
    try {
      for (const next of this.backlog) {
        for (const instruction of this.scheduler.handle(next, process.uptime())) this.carryOut(instruction);
      }
    } finally {
      this.backlog.length = 0;
    }
  }

  private carryOut(instruction: Instruction): void {
    switch (instruction.type) {
      case "send":
        this.links.get(instruction.agent)?.(instruction.message, instruction.maxDelaySeconds);
        break;
      case "chunk":
        this.notify(instruction.job, (request) => request.onChunk?.(instruction.record));
        break;
      case "progress":
        this.notify(instruction.job, (request) => request.onProgress?.(instruction.progress));
        break;
      case "finish":
        this.takeWaiter(instruction.job)?.resolve(instruction.outcome);
        break;
      case "fail":
        this.takeWaiter(instruction.job)?.reject(new (instruction.input ? InputError : RunError)(instruction.message));
        break;
      case "report":
        this.report(instruction.event);
        break;
    }
  }

  private report(event: SchedulerEvent): void {
    this.options.onEvent?.(event);
    if (event.type !== "deviceRetired") return;
    const warning = `${event.device}${event.agent && ` of ${event.agent}`} faulted and is retired: ${event.message}`;
    for (const job of this.waiters.keys()) this.notify(job, (request) => request.onWarning?.(warning));
  }

  private notify(job: string, call: (request: JobRequest) => void): void {
    const waiter = this.waiters.get(job);
    try {
      if (waiter) call(waiter.request);
    } catch (error) {
      this.cancel(job, error);
    }
  }
}
