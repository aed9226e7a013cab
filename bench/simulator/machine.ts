// A simulated agent. It follows the real one's rules for slots, reports and the locks of pages, but only counts time.
import { entryOf } from "../../common/maps.js";
import { bytesOf } from "../../common/number-types.js";
import { type FromAgent, pagesOf, type Task, type ToAgent } from "../../job/messages.js";
import { Slots } from "../../node-agent/slots.js";
import type { EventLoop, Outbox } from "./event-loop.js";
import type { Job } from "./model.js";
import { type Cores, Resource } from "./timeline.js";
import { type Network, type Page, Transfers } from "./transfers.js";

export const SLOTS = 3;
const OPENING_SLICES = 10;

export interface Surroundings extends Network {
  readonly job: Job;
  readonly deviceMemory: number;
}

type Run = Extract<ToAgent, { type: "run" }>;
type TaskOf<Kind> = Extract<Task, { kind: Kind }>;

interface Device {
  readonly compute: Resource;
  readonly bus: Resource;
  readonly slots: Slots;
  /** The pages in its memory, the least recently used first. */
  readonly resident: Set<Page>;
}

/** Ends a task, with the chunks that it made and its time on the device. */
type Finish = (chunks: number[], seconds: number) => void;

const NO_TOTALS = { reached: 0, sum: 0, max: null };

export class Machine {
  readonly transfers: Transfers;
  /** When its devices last finished computing. */
  computedAt = 0;
  private readonly devices: Device[];
  private readonly store = new Resource();
  private readonly leases = new Set<number>();
  /** What waits for this agent to have the graph. It is absent once it has. */
  private opening: (() => void)[] | undefined;

  constructor(
    private readonly around: Surroundings,
    private readonly loop: EventLoop,
    private readonly cores: Cores,
    private readonly outbox: Outbox<FromAgent>,
    /** The agent above this one in the graph's tree. */
    private readonly source: Machine | undefined,
  ) {
    this.opening = around.job.newGraph ? [] : undefined;
    this.transfers = new Transfers(around, cores);
    this.devices = Array.from({ length: around.hardware.devicesPerAgent }, () => ({
      compute: new Resource(),
      bus: new Resource(),
      slots: new Slots(SLOTS),
      resident: new Set(),
    }));
  }

  receive(bundle: ToAgent[]): void {
    const { timeline, costs, job } = this.around;
    const read = this.loop.spend(costs.agent.message);
    timeline.at(read, () => {
      for (const message of bundle) {
        if (message.type === "run") {
          this.leases.add(message.lease);
          timeline.at(job.planningSeconds + job.distributionSeconds, () => this.whenOpen(() => this.admit(message)));
        }
        if (message.type === "cancel") this.leases.delete(message.lease);
        if (message.type === "drop") for (const page of message.pages) this.transfers.drop(page);
        if (message.type === "prefetch") this.transfers.prefetch(message.page);
      }
    });
  }

  private whenOpen(then: () => void): void {
    const { opening, source } = this;
    if (!opening) then();
    else if (opening.push(then) === 1) {
      if (source) source.whenOpen(() => this.open());
      else this.open();
    }
  }

  /** It goes in slices, since the system lets other processes run meanwhile. */
  private open(slicesLeft = OPENING_SLICES): void {
    const { timeline, costs } = this.around;
    if (slicesLeft > 0) {
      timeline.at(this.loop.spend(costs.openingSeconds / OPENING_SLICES), () => this.open(slicesLeft - 1));
      return;
    }
    const waiting = this.opening ?? [];
    this.opening = undefined;
    for (const then of waiting) then();
  }

  private admit(order: Run): void {
    const device = this.devices[order.device];
    if (!device) throw new Error(`there is no device ${order.device}`);
    const refs = pagesOf(order.task);
    let missing = refs.length + 1;
    const arrived = () => {
      if (--missing === 0) device.slots.take(order.task, () => this.run(order, device));
    };
    for (const ref of refs) this.transfers.obtain(ref, arrived);
    arrived();
  }

  private run(order: Run, device: Device): void {
    const { timeline, costs, pageBytes } = this.around;
    const { task } = order;
    const finish: Finish = (chunks, seconds) =>
      timeline.at(this.loop.spend(costs.agent.task), () => this.report(order, device, chunks, seconds));
    if (task.kind === "batch") this.runSpan(task, device, finish);
    else if (task.kind === "relax" || task.kind === "diagonal") this.step(task, order.lease, device, finish);
    else if (task.kind === "emit") this.makeChunk(device, pageBytes * task.chunks.length, () => finish(task.chunks, 0));
    else if (task.kind === "load") {
      this.transfers.page(task.page).version = 0;
      timeline.at(this.cores.reserve(timeline.now, pageBytes * costs.cellSecondsPerByte), () => finish([], 0));
    } else finish([], 0);
  }

  private report({ task, lease }: Run, { slots }: Device, indexes: number[], seconds: number): void {
    if (task.kind === "relax" || task.kind === "diagonal") slots.computing.giveBack();
    slots.giveBack(task, seconds);
    if (!this.leases.delete(lease)) return;
    const chunks = indexes.map((index) => ({ index, totals: NO_TOTALS }));
    const done = { type: "done", lease, version: 0, changed: true, chunks, seconds } as const;
    const inHand = { leases: this.leases.size, devices: this.devices.length };
    this.outbox.send(done, slots.reportDelay(task, seconds, inHand));
  }

  private compute(device: Device, from: number, seconds: number): number {
    const end = device.compute.reserve(from, seconds);
    this.computedAt = Math.max(this.computedAt, end);
    return end;
  }

  /** The cells leave the device, become a chunk, and are published if the job keeps them. */
  private makeChunk(device: Device, bytes: number, then: () => void): void {
    const { timeline, hardware, costs, job } = this.around;
    const kept = job.plan.keep ? bytes : 0;
    timeline.at(device.bus.reserve(timeline.now, bytes / hardware.busRate), () => {
      const { now } = timeline;
      const made = this.cores.reserve(now, bytes * costs.cellSecondsPerByte + kept * costs.writeSecondsPerByte);
      const written = this.store.reserve(now, kept / Math.min(costs.writeRate, hardware.linkRate));
      timeline.at(Math.max(made, written), then);
    });
  }

  private runSpan({ batch: first, span = 1 }: TaskOf<"batch">, device: Device, finish: Finish): void {
    const { timeline, costs, job } = this.around;
    const { batches, rows, columns, keep, dtype } = job.plan;
    const { size = 0, firstChunk = 0 } = batches ?? {};
    const chunks: number[] = [];
    let seconds = 0;
    const runNext = () => {
      if (chunks.length === span) return finish(chunks, seconds);
      const batch = first + chunks.length;
      const sources = Math.min(size, rows - batch * size);
      chunks.push(firstChunk + batch);
      seconds += sources * job.unitSeconds;
      timeline.at(this.compute(device, timeline.now, sources * job.unitSeconds), () =>
        this.makeChunk(device, keep ? bytesOf(dtype, sources * columns) : 0, () =>
          timeline.at(this.loop.spend(costs.agent.batch), runNext),
        ),
      );
    };
    runNext();
  }

  /** Returns when the page is on the device. */
  private load(page: Page, device: Device): number {
    const { timeline, hardware, pageBytes, deviceMemory } = this.around;
    const { resident, bus } = device;
    resident.delete(page);
    resident.add(page);
    for (const oldest of resident) {
      if (resident.size * pageBytes <= deviceMemory) break;
      resident.delete(oldest);
      oldest.onDevice.delete(bus);
      if (oldest.behind === bus) bus.reserve(timeline.now, pageBytes / hardware.busRate);
    }
    return entryOf(page.onDevice, bus, () => bus.reserve(timeline.now, pageBytes / hardware.busRate));
  }

  private step(task: TaskOf<"relax" | "diagonal">, lease: number, device: Device, finish: Finish): void {
    const { timeline, job } = this.around;
    const target = this.transfers.page(task.target.page);
    const pages = pagesOf(task).map((ref) => this.transfers.page(ref.page));
    const locked = target.readers > 0 ? target : pages.find((page) => page.writing);
    if (locked) {
      locked.onUnlock.push(() => this.step(task, lease, device, finish));
      return;
    }
    for (const page of pages) page.readers++;
    target.writing = true;
    const end = (seconds: number) => {
      for (const page of pages) page.readers--;
      target.writing = target.changing = false;
      for (const page of pages) for (const waiter of page.onUnlock.splice(0)) waiter();
      finish([], seconds);
    };
    const computed = () => {
      target.version = task.target.version + 1;
      target.behind = device.bus;
      target.onDevice.clear();
      target.onDevice.set(device.bus, timeline.now);
      end(job.unitSeconds);
    };
    const inTurn = () => {
      if (!this.leases.has(lease)) return end(0);
      target.changing = true;
      timeline.at(this.compute(device, timeline.now, job.unitSeconds), computed);
    };
    timeline.at(Math.max(...pages.map((page) => this.load(page, device))), () =>
      device.slots.computing.take(task, inTurn),
    );
  }
}
