// The node agent: runs the tasks that a coordinator leases to this machine's devices.
import { tmpdir } from "node:os";
import { DeviceError, messageOf, RunError } from "../common/errors.js";
import { Budget, Condition, WaitGroup } from "../common/synchronization.js";
import type { Plan } from "../job/job.js";
import { type FromAgent, type Link, type PageData, type PageRequest, pagesOf, type ToAgent } from "../job/messages.js";
import { PROTOCOL_OF_ALL_OPTIONS } from "../job/option-protocols.js";
import { addon } from "../native/addon.js";
import type { DeviceKind } from "../native/surface/devices.js";
import { AgentJob } from "./agent-job.js";
import { addCounters, type Counters, newCounters } from "./counters.js";
import type { Device, DevicePool } from "./device-pool.js";
import { faultOf, MissingPageError } from "./faults.js";
import type { AgentHost, ArrivingPage } from "./host.js";
import type { AgentServices } from "./job-context.js";
import { MeteredRun, meteredHost } from "./metering.js";
import { PageCache } from "./page-cache.js";
import { Slots } from "./slots.js";
import { DeviceClock } from "./task-run.js";

/** The link may hold the message back for that long, so that others leave with it. */
type Send = (message: FromAgent, maxDelaySeconds?: number) => void;

export interface AgentOptions {
  pool: DevicePool;
  host: AgentHost;
  /** For people. */
  name?: string | undefined;
  /** What other agents pass to `fetchPage` to reach this one. */
  address?: string | undefined;
  /** MINPLUS_SPILL_DIR overrides it. The default is the system's temporary folder. */
  spillFolder?: string | undefined;
  onWarning?: ((warning: string) => void) | undefined;
}

export interface DeviceStats {
  /** "cpu", or "gpu" and the CUDA ordinal. */
  id: string;
  name: string;
  kind: DeviceKind;
  retired: boolean;
  runningTasks: number;
  /** Seconds with at least one task that was not waiting for the network or the disk. */
  busySeconds: number;
  /** Bytes that the page cache holds on it, and the most that a job may take. */
  pageBytes: number;
  memory: number;
  /** The device's own, such as "kernelSeconds" and "copySeconds". */
  counters: Record<string, number>;
}

export interface AgentStats extends Counters {
  jobs: number;
  /** The totals of each open job. They leave out the page cache's counters, since jobs share the cache. */
  byJob: { id: string; counters: Counters }[];
  devices: DeviceStats[];
}

/** The state of one link to a coordinator. */
interface Session {
  readonly send: Send;
  /** Only of a link that takes a backlog. On any other, the scheduler keeps to the slots. */
  readonly slots: Map<Device | undefined, Slots>;
  readonly jobs: Map<string, AgentJob>;
  readonly leases: Map<number, { job: AgentJob; device: Device | undefined; controller: AbortController }>;
  drained: boolean;
}

export class Agent {
  private readonly services: AgentServices;
  private readonly clocks: Map<Device, DeviceClock>;
  /** The counters of each job that is open or closing. They are added to `services.counters` once it has closed. */
  private readonly jobCounters = new Set<Counters>();
  private readonly closing = new WaitGroup();
  private readonly sessionChange = new Condition();
  private session: Session | undefined;
  private draining = false;

  constructor(private readonly options: AgentOptions) {
    const { pool, host, address = "", spillFolder, onWarning } = options;
    const counters = newCounters();
    this.clocks = new Map(pool.devices.map((device) => [device, new DeviceClock()]));
    this.services = {
      host,
      address,
      counters,
      cache: new PageCache(pool, counters, (device, error) => this.retire(device, error)),
      chunkBudget: new Budget(pool.chunkBudget),
      spillFolder: process.env.MINPLUS_SPILL_DIR || spillFolder || tmpdir(),
      warn: (warning) => onWarning?.(warning),
    };
  }

  /**
   * Starts clean: whatever an earlier link had leased is void, and never reported on this one. `bulk` asks for spans
   * and a backlog, which pay where messages cross a network.
   */
  connect(send: Send, { bulk = false } = {}): Link<ToAgent> {
    this.disconnect();
    const { pool, name = "" } = this.options;
    const session: Session = {
      send: (message, maxDelaySeconds) => {
        if (this.session === session) send(message, maxDelaySeconds);
      },
      slots: new Map(bulk ? pool.devices.map((device) => [device, new Slots(device.offer.slots)]) : []),
      jobs: new Map(),
      leases: new Map(),
      drained: false,
    };
    this.session = session;
    const devices = pool.devices.map(({ offer, fault }) => ({
      ...offer,
      slots: fault === undefined ? offer.slots : 0,
      // It tells the scheduler that this agent knows the later parts of a selection, and which options.
      properties: { ...offer.properties, laterSelection: 1, protocol: PROTOCOL_OF_ALL_OPTIONS },
    }));
    send({
      type: "hello",
      name,
      address: this.services.address,
      devices,
      bulk,
      hostMemory: bulk ? pool.hostMemory : 0,
    });
    if (this.draining) send({ type: "draining" });
    return {
      receive: (message) => {
        if (this.session === session) this.receive(session, message);
      },
      close: () => {
        if (this.session === session) this.disconnect();
      },
    };
  }

  async servePage({ job: id, page, version }: PageRequest): Promise<PageData | ArrivingPage> {
    const job = this.session?.jobs.get(id);
    if (!job?.pages) throw new MissingPageError(page, "belongs to no job that is open here");
    return job.underWay.track(job.pages.serve(page, version));
  }

  /** Takes no new task. Resolves when the running ones are done and the pages are handed on or saved. */
  async drain(): Promise<void> {
    if (!this.draining) this.session?.send({ type: "draining" });
    this.draining = true;
    while (this.session && !this.session.drained) await this.sessionChange.next();
    await this.saveCheckpoints(Infinity);
  }

  /** Checkpoints each job's pages, unless that takes longer than `seconds` or than computing them again. */
  async saveCheckpoints(seconds: number): Promise<void> {
    for (const job of this.session?.jobs.values() ?? []) await job.saveCheckpoints(seconds);
  }

  stats(): AgentStats {
    const leases = [...(this.session?.leases.values() ?? [])];
    const devices = [...this.clocks].map(([device, clock]) => ({
      id: device.offer.kind === "cpu" ? "cpu" : `gpu${device.offer.properties.ordinal}`,
      name: device.offer.name,
      kind: device.offer.kind,
      retired: device.fault !== undefined,
      runningTasks: leases.filter((lease) => lease.device === device).length,
      busySeconds: clock.busySeconds,
      pageBytes: this.services.cache.bytesOn(device),
      memory: device.offer.memory,
      counters: addon().deviceCounters(device.handle),
    }));
    const byJob = [...(this.session?.jobs.values() ?? [])].map(({ id, services }) => ({
      id,
      counters: { ...services.counters },
    }));
    const totals = { ...this.services.counters };
    for (const counters of this.jobCounters) addCounters(totals, counters);
    return { ...totals, jobs: byJob.length, byJob, devices };
  }

  /** Resolves once nothing is stored or read any more. The pool stays open. */
  close(): Promise<void> {
    this.disconnect();
    return this.closing.ended();
  }

  private disconnect(): void {
    const { session } = this;
    this.session = undefined;
    if (session) for (const job of session.jobs.values()) this.closeJob(session, job);
    this.sessionChange.notify();
  }

  private openJob(session: Session, id: string, plan: Plan): void {
    const counters = newCounters();
    this.jobCounters.add(counters);
    const services = { ...this.services, counters, host: meteredHost(this.services.host, counters) };
    session.jobs.set(id, new AgentJob(id, plan, services, session.send));
  }

  private closeJob(session: Session, job: AgentJob): void {
    session.jobs.delete(job.id);
    for (const lease of session.leases.values()) if (lease.job === job) lease.controller.abort();
    const { counters } = job.services;
    const closed = job.close().finally(() => {
      if (this.jobCounters.delete(counters)) addCounters(this.services.counters, counters);
    });
    this.inBackground(this.closing.track(closed));
  }

  private inBackground(work: Promise<void>): void {
    work.catch((error: unknown) => this.services.warn(`could not free memory: ${messageOf(error)}`));
  }

  private receive(session: Session, message: ToAgent): void {
    const job = "job" in message ? session.jobs.get(message.job) : undefined;
    switch (message.type) {
      case "open":
        if (!job) this.openJob(session, message.job, message.plan);
        break;
      case "run":
        if (job) void job.underWay.track(this.run(session, job, message));
        break;
      case "cancel":
        session.leases.get(message.lease)?.controller.abort();
        break;
      case "prefetch":
        job?.pages?.prefetch(message.page);
        break;
      case "drop":
        if (job?.pages) for (const page of message.pages) this.inBackground(job.underWay.track(job.pages.drop(page)));
        break;
      case "close":
        if (job) this.closeJob(session, job);
        break;
      case "peerLeft":
        for (const { pages } of session.jobs.values()) pages?.exchange.peerLeft(message.address);
        break;
      case "drained":
        session.drained = true;
        this.sessionChange.notify();
        break;
    }
  }

  private async run(session: Session, job: AgentJob, order: Extract<ToAgent, { type: "run" }>): Promise<void> {
    const { lease, task } = order;
    const device = this.options.pool.devices[order.device];
    const clock = device && this.clocks.get(device);
    const controller = new AbortController();
    session.leases.set(lease, { job, device, controller });
    const slots = session.slots.get(device);
    let report: FromAgent;
    try {
      const { signal } = controller;
      if (!clock) throw new RunError(`there is no device ${order.device}`);
      const run = new MeteredRun(job.services.counters, device, signal, clock, slots);
      if (slots) await job.pages?.gather(pagesOf(task), signal);
      const result = await run.inSlot(task, () => {
        signal.throwIfAborted();
        if (device.fault !== undefined) throw new RunError(`device ${order.device} takes no tasks`);
        return job.run(task, run);
      });
      const { version = 0, changed = false, chunks = [], kernels } = result;
      job.services.counters.tasks += task.kind === "batch" ? chunks.length : 1;
      report = { type: "done", lease, version, changed, chunks, seconds: run.seconds, kernels };
    } catch (error) {
      // For a task on pages, the page cache retires the device, since the faulty one may be the source of a copy.
      if (device && error instanceof DeviceError && (task.kind === "batch" || task.kind === "whole")) {
        this.retire(device, error);
      }
      const page = error instanceof MissingPageError ? error.page : 0;
      report = { type: "failed", lease, fault: faultOf(error), message: messageOf(error), page };
    }
    session.leases.delete(lease);
    if (controller.signal.aborted) return;
    const inHand = { leases: session.leases.size, devices: session.slots.size };
    session.send(report, slots && report.type === "done" ? slots.reportDelay(task, report.seconds ?? 0, inHand) : 0);
  }

  private retire(device: Device, { message }: DeviceError): void {
    if (device.fault !== undefined) return;
    device.fault = message;
    this.session?.send({ type: "retired", device: this.options.pool.devices.indexOf(device), message });
    this.services.cache.retire(device);
  }
}
