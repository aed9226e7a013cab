// The scheduler: a state machine without I/O or a clock. A stimulus goes in with the time, and instructions come out.
// The local run, the cluster, the fault tests and the simulator all drive this one machine.
import { sumOf } from "../../common/maps.js";
import type { DeviceOffer } from "../../job/job.js";
import type { FromAgent, ToAgent } from "../../job/messages.js";
import type { Gauges, Instruction, Stimulus } from "./events.js";
import { hasRoom, sendDelay } from "./lease-sizes.js";
import { grantLease } from "./leases.js";
import { deviceName, ScheduledJob } from "./scheduled-job.js";
import type { Member, Seat, Shared, Worker } from "./state.js";

function workerOf(member: Member, device: number, offer: DeviceOffer): Worker {
  return {
    member,
    device,
    offer,
    leases: new Set(),
    backlog: 0,
    retired: !(offer.slots >= 1),
    minUsed: 0,
    chargedUntil: 0,
  };
}

/** The scheduler's own records, for the dashboard to read. */
export interface SchedulerView {
  members: ReadonlyMap<number, Member>;
  jobs: ReadonlyMap<string, ScheduledJob>;
}

export class Scheduler {
  private readonly shared: Shared = {
    now: 0,
    members: new Map(),
    leases: new Map(),
    awake: new Set(),
    instructions: [],
  };
  private readonly jobs = new Map<string, ScheduledJob>();
  /** Draining members that have not been released yet. */
  private readonly draining = new Set<Member>();

  /** Lease tokens count up from `nextToken`, which must be above every token of an earlier coordinator. */
  constructor(private nextToken = 1) {}

  /** `now` is in seconds, and never goes back. */
  handle(stimulus: Stimulus, now: number): Instruction[] {
    const { shared } = this;
    shared.now = now;
    this.apply(stimulus);
    for (const job of this.jobs.values()) if (!job.work) this.jobs.delete(job.id);
    this.fillSlots();
    this.releaseDrained();
    const { instructions } = shared;
    shared.instructions = [];
    return instructions;
  }

  isRunning(job: string): boolean {
    return this.jobs.has(job);
  }

  /** The devices that take new tasks. */
  devices(): DeviceOffer[] {
    return [...this.shared.members.values()].flatMap(({ draining, workers }) =>
      workers.filter((worker) => !draining && !worker.retired).map((worker) => worker.offer),
    );
  }

  gauges(): Gauges {
    return {
      agents: this.shared.members.size,
      devices: this.devices().length,
      jobs: this.jobs.size,
      runningTasks: this.shared.leases.size,
      readyTasks: sumOf(this.jobs.values(), (job) => job.work?.ready ?? 0),
    };
  }

  view(): SchedulerView {
    return { members: this.shared.members, jobs: this.jobs };
  }

  /** Throws if the state of a page breaks an invariant. It looks at every page, so only tests call it. */
  validate(): void {
    for (const job of this.jobs.values()) job.pageWork?.validate(this.shared);
  }

  private apply(stimulus: Stimulus): void {
    switch (stimulus.type) {
      case "message":
        this.receive(stimulus.agent, stimulus.message);
        break;
      case "leave":
        this.leave(stimulus.agent);
        break;
      case "offer":
        this.addDevice(stimulus);
        break;
      case "submit":
        if (!this.jobs.has(stimulus.spec.id))
          this.jobs.set(stimulus.spec.id, new ScheduledJob(this.shared, stimulus.spec));
        break;
      case "cancel":
        this.jobs.get(stimulus.job)?.stop();
        break;
      case "redo":
        this.jobs.get(stimulus.job)?.redo(stimulus.chunk);
        break;
      case "tick":
        for (const job of this.jobs.values()) job.tick();
        break;
    }
  }

  private receive(agent: number, message: FromAgent): void {
    const member = this.shared.members.get(agent);
    if (!member) {
      if (message.type === "hello") this.join(agent, message);
      return;
    }
    switch (message.type) {
      case "done":
      case "failed": {
        const lease = this.shared.leases.get(message.lease);
        if (lease?.seat.worker.member !== member) break;
        const job = this.jobs.get(lease.job);
        if (message.type === "done") job?.done(lease, message);
        else job?.failed(lease, message.fault, message.message, message.page);
        break;
      }
      case "lost":
        this.jobs.get(message.job)?.pageWork?.lost(member, message.pages);
        break;
      case "retired":
        this.retire(member.workers[message.device], message.message);
        break;
      case "draining":
        member.draining = true;
        this.draining.add(member);
        this.reseatAll("its agent is shutting down");
        break;
    }
  }

  private join(id: number, hello: Extract<FromAgent, { type: "hello" }>): void {
    const { name, address, devices, bulk = false, hostMemory = 0 } = hello;
    const member: Member = { id, name, address, workers: [], bulk, hostMemory, draining: false };
    for (const [device, offer] of devices.entries()) member.workers.push(workerOf(member, device, offer));
    this.shared.members.set(id, member);
    this.reseatAll();
  }

  private addDevice({ agent, device, offer }: Extract<Stimulus, { type: "offer" }>): void {
    const member = this.shared.members.get(agent);
    if (!member?.workers[device]?.retired) return;
    member.workers[device] = workerOf(member, device, offer);
    this.reseatAll();
  }

  private leave(id: number): void {
    const { members } = this.shared;
    const member = members.get(id);
    if (!member) return;
    members.delete(id);
    this.draining.delete(member);
    const cause = "its agent was lost";
    for (const worker of member.workers) this.abandonLeases(worker, cause);
    this.reseatAll(cause);
    for (const job of this.jobs.values()) job.left(member);
    // An agent that connected again, before its old link was seen to fail, is still at that address.
    if (![...members.values()].some((other) => other.address === member.address)) {
      for (const other of members.values()) this.send(other, { type: "peerLeft", address: member.address });
    }
  }

  private retire(worker: Worker | undefined, message: string): void {
    if (!worker || worker.retired) return;
    const event = { type: "deviceRetired", agent: worker.member.name, device: worker.offer.name, message } as const;
    this.shared.instructions.push({ type: "report", event });
    const cause = `${deviceName(worker)} faulted: ${message}`;
    this.abandonLeases(worker, cause);
    this.reseatAll(cause);
  }

  private abandonLeases(worker: Worker, cause: string): void {
    worker.retired = true;
    for (const lease of worker.leases) this.jobs.get(lease.job)?.abandoned(lease, cause);
  }

  private reseatAll(cause?: string): void {
    for (const job of this.jobs.values()) job.reseat(cause);
  }

  private send(member: Member, message: ToAgent): void {
    this.shared.instructions.push({ type: "send", agent: member.id, message });
  }

  /** One task for each worker in turn, so that a few tasks spread over many devices. */
  private fillSlots(): void {
    const { awake } = this.shared;
    for (const worker of awake) {
      awake.delete(worker);
      if (hasRoom(worker) && this.startTask(worker) && hasRoom(worker)) awake.add(worker);
    }
  }

  /** Starts a task of the job that has used this device least, counting the expected time of its running tasks. */
  private startTask(worker: Worker): boolean {
    const claims: { job: ScheduledJob; seat: Seat }[] = [];
    for (const job of this.jobs.values()) {
      const seat = job.seats.get(worker);
      if (!seat || seat.running >= worker.offer.slots + seat.backlog) continue;
      if (seat.running === 0) seat.used = Math.max(seat.used, worker.minUsed);
      claims.push({ job, seat });
    }
    const expectedUse = ({ used, running, span, cost }: Seat) => used + running * span * cost;
    if (claims.length > 1)
      claims.sort((a, b) => expectedUse(a.seat) - expectedUse(b.seat) || a.seat.running - b.seat.running);
    for (const { job, seat } of claims) {
      const task = seat.work.take(seat);
      if (!task) continue;
      worker.minUsed = Math.max(worker.minUsed, seat.used);
      const lease = grantLease(this.shared, this.nextToken++, job.id, seat, task);
      seat.work.started(lease);
      const order = { type: "run", job: job.id, lease: lease.token, device: worker.device, task } as const;
      job.send(worker.member, order, sendDelay(seat, task));
      return true;
    }
    return false;
  }

  private releaseDrained(): void {
    for (const member of this.draining) {
      if (member.workers.some((worker) => worker.leases.size > 0)) continue;
      if ([...this.jobs.values()].some((job) => job.needs(member))) continue;
      for (const job of this.jobs.values()) job.dismiss(member);
      this.draining.delete(member);
      this.send(member, { type: "drained" });
    }
  }
}
