// Tasks that depend on nothing: batches of sources, or a job's one whole task. Free slots pull them in order, so faster
// devices take more. Once none is left to start, an idle device runs a slow one a second time, and the first result
// counts. A CPU and a GPU do so sooner: whenever one would finish the batch before the other.
//
// A lease may cover a span of batches that have never been started. Whatever a span leaves undone runs again one batch
// at a time, so that a batch that fails or is slow is soon alone in its lease.
import { entryOf } from "../../common/maps.js";
import type { DeviceOffer, KernelChoice } from "../../job/job.js";
import type { Task } from "../../job/messages.js";
import { BatchShares, wouldOvertake } from "./batch-shares.js";
import { takesBatches } from "./fitness.js";
import { maxSpan, SPAN_SECONDS, spanOf } from "./lease-sizes.js";
import type { Done, Lease, Seat, Work, WorkContext } from "./state.js";

/** A task is slow after this many times the idle device's own time for one, and no sooner than SLOW_SECONDS. */
const SLOW_FACTOR = 3;
const SLOW_SECONDS = 0.5;

const batchOf = (task: Task) => (task.kind === "batch" ? task.batch : 0);

export class BatchWork implements Work {
  readonly kernels: KernelChoice;
  readonly steps = 0;
  readonly resumedSteps = 0;
  remaining = 0;
  private readonly count: number;
  private readonly firstChunk: number;
  private readonly maxSpan: number;
  /** No batch from here on has been started. */
  private next = 0;
  private readonly retries: number[] = [];
  private readonly delayedUntil = new Map<number, number>();
  /** Leases by their first batch. */
  private readonly running = new Map<number, Lease[]>();
  private runningBatches = 0;
  /** Leases with no second run, the oldest first. */
  private readonly unduplicated = new Set<Lease>();
  private shares = new BatchShares([], 0);
  private doneSinceShares = 0;
  private lastSeconds = Infinity;

  constructor(private readonly job: WorkContext) {
    const { batches, whole } = job.plan;
    this.kernels = (whole ?? batches)?.kernels ?? {};
    this.count = whole ? 1 : (batches?.count ?? 0);
    this.firstChunk = whole ? 0 : (batches?.firstChunk ?? 0);
    this.maxSpan = maxSpan(job.plan);
    for (let batch = 0; batch < this.count; batch++) if (!job.isFinished(this.firstChunk + batch)) this.remaining++;
  }

  get ready(): number {
    return this.remaining - this.runningBatches - this.delayedUntil.size;
  }

  accepts(offer: DeviceOffer): boolean {
    return takesBatches(this.job.plan, offer);
  }

  reseat(): void {
    this.updateShares();
  }

  take(seat: Seat): Task | undefined {
    if (!this.shares.allows(seat, this.remaining)) return undefined;
    if (this.retries.length === 0 && this.hasFresh()) return this.takeFresh(seat);
    const batch = this.retries.pop() ?? this.runAgain(this.overtakenBy(seat) ?? this.slowFor(seat));
    return batch === undefined ? undefined : this.taskOf(batch, 1);
  }

  started(lease: Lease): void {
    if (entryOf(this.running, batchOf(lease.task), () => []).push(lease) > 1) return;
    this.unduplicated.add(lease);
    this.runningBatches += spanOf(lease.task);
  }

  done(lease: Lease, { chunks }: Done): void {
    for (const duplicate of this.running.get(batchOf(lease.task)) ?? []) {
      this.unduplicated.delete(duplicate);
      if (duplicate !== lease) this.job.revoke(duplicate);
    }
    this.remaining -= chunks.length;
    this.end(lease, chunks.length);
    this.lastSeconds = (this.job.now - lease.startedAt) / chunks.length;
    const isNews = this.shares.mixed && lease.seat.measured === 1;
    if (++this.doneSinceShares >= this.job.seats.size || isNews) this.updateShares();
  }

  released(lease: Lease, delay: number): void {
    const batch = batchOf(lease.task);
    const duplicate = this.running.get(batch)?.find((other) => other !== lease);
    this.unduplicated.delete(lease);
    if (duplicate) {
      this.running.set(batch, [duplicate]);
      this.unduplicated.add(duplicate);
      return;
    }
    this.end(lease, delay > 0 ? 1 : 0);
    if (delay > 0) this.delayedUntil.set(batch, this.job.now + delay);
  }

  redo(chunk: number): boolean {
    const batch = chunk - this.firstChunk;
    if (batch < 0 || batch >= this.count) return false;
    this.remaining++;
    if (batch < this.next) this.queue(batch);
    else this.wakeAll();
    return true;
  }

  tick(): void {
    for (const [batch, until] of this.delayedUntil) {
      if (until > this.job.now) continue;
      this.delayedUntil.delete(batch);
      this.queue(batch);
    }
    this.updateShares();
  }

  private taskOf(batch: number, span: number): Task {
    if (this.job.plan.whole) return { kind: "whole" };
    return span > 1 ? { kind: "batch", batch, span } : { kind: "batch", batch };
  }

  /** Moves `next` past the finished batches, and says whether any batch is left. */
  private hasFresh(): boolean {
    while (this.next < this.count && this.job.isFinished(this.firstChunk + this.next)) this.next++;
    return this.next < this.count;
  }

  private takeFresh(seat: Seat): Task {
    // Spans shrink towards the end of the job, so that all slots finish together.
    const fair = Math.ceil((this.shares.partOf(seat) * this.ready) / (2 * seat.worker.offer.slots));
    const first = this.next++;
    const end = Math.min(this.count, first + Math.min(seat.span, this.maxSpan, fair));
    while (this.next < end && !this.job.isFinished(this.firstChunk + this.next)) this.next++;
    return this.taskOf(first, this.next - first);
  }

  /** The oldest single batch on the other kind of device, if the seat would finish it first. */
  private overtakenBy(seat: Seat): Lease | undefined {
    if (!this.shares.mixed || this.job.plan.whole) return undefined;
    for (const lease of this.unduplicated) {
      if (lease.seat.worker.offer.kind === seat.worker.offer.kind || spanOf(lease.task) > 1) continue;
      return wouldOvertake(seat, lease.seat, this.job.now) ? lease : undefined;
    }
    return undefined;
  }

  /** The oldest lease, if the seat is idle and the lease has taken far longer than usual. */
  private slowFor(seat: Seat): Lease | undefined {
    const [oldest] = this.unduplicated;
    if (!oldest || seat.worker.leases.size > 0) return undefined;
    const ofBatch = seat.measured > 0 ? seat.cost * seat.worker.offer.slots : this.lastSeconds;
    const usual = Math.max(ofBatch, Math.min(spanOf(oldest.task) * ofBatch, SPAN_SECONDS));
    return this.job.now - oldest.startedAt < Math.max(SLOW_SECONDS, SLOW_FACTOR * usual) ? undefined : oldest;
  }

  /** Returns the lease's first batch. A span is taken back instead of being run twice, so that devices can share it. */
  private runAgain(lease: Lease | undefined): number | undefined {
    if (!lease) return undefined;
    this.unduplicated.delete(lease);
    this.job.report({ type: "taskDuplicated", job: this.job.id, task: lease.task.kind });
    if (spanOf(lease.task) > 1) {
      this.job.revoke(lease);
      this.end(lease, 1);
    }
    return batchOf(lease.task);
  }

  /** Forgets the lease, and queues its batches again, except for the first `settled` of them. */
  private end({ task }: Lease, settled: number): void {
    const [first, span] = [batchOf(task), spanOf(task)];
    this.running.delete(first);
    this.runningBatches -= span;
    for (let batch = first + span - 1; batch >= first + settled; batch--) this.queue(batch);
  }

  private queue(batch: number): void {
    // If the list was not empty, the seats were woken when its first batch was added.
    if (this.retries.push(batch) === 1) this.wakeAll();
  }

  private updateShares(): void {
    this.shares = new BatchShares([...this.job.seats.values()], this.job.now);
    this.doneSinceShares = 0;
    this.wakeAll();
  }

  /** The fastest first, so that a job of few tasks goes to them. */
  private wakeAll(): void {
    for (const seat of this.shares.fastestFirst) this.job.wake(seat);
  }
}
