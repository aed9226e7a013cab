// One job in the scheduler: its finished chunks, its current work, the devices that serve it, and what failures lead to.
import { entryOf } from "../../common/maps.js";
import { chunkCount, type JobProgress, type Plan } from "../../job/job.js";
import type { Task, TaskFault, ToAgent } from "../../job/messages.js";
import { BatchWork } from "./batch-work.js";
import type { Instruction, JobSpec, SchedulerEvent } from "./events.js";
import { hasRoom, resize, spanOf } from "./lease-sizes.js";
import { endLease } from "./leases.js";
import { PageSteps } from "./page-steps.js";
import { PageWork } from "./page-work.js";
import { recordCost } from "./speeds.js";
import type { Done, Lease, Member, Seat, Shared, Work, WorkContext, Worker } from "./state.js";

/** A task that has failed this often fails its job. */
const MAX_FAILURES = 6;
/** What a failure counts for when the device or the agent is a likelier cause than the task. */
const DEVICE_FAILURE_WEIGHT = 0.25;
const FIRST_DELAY_SECONDS = 0.05;
const FULL_DISK_DELAY_SECONDS = 2;
/** How long a device that keeps failing is passed over, while the job has others. */
const SUSPENSION_SECONDS = 30;

export function deviceName({ member, offer }: Worker): string {
  return member.name ? `${member.name}: ${offer.name}` : offer.name;
}

function subjectOf(task: Task): string {
  if (task.kind === "whole") return "the task";
  if (task.kind === "batch") return `batch ${task.batch}`;
  return `page ${task.kind === "load" ? task.page : task.target.page}`;
}

export class ScheduledJob implements WorkContext {
  readonly id: string;
  readonly plan: Plan;
  readonly fresh: boolean;
  readonly seats = new Map<Worker, Seat>();
  /** Absent once the job has ended. */
  work: Work | undefined;
  /** The device that made each chunk, if this run made it. */
  readonly makers: (Worker | undefined)[];
  private readonly waitsForResources: boolean;
  private readonly finished: Uint8Array;
  private readonly pageSteps: number = 0;
  private finishedCount = 0;
  private resumedChunks = 0;
  private resumedSteps: number | undefined;
  private readonly opened = new Set<Member>();
  private readonly suspendedUntil = new Map<Worker, number>();
  private readonly failures = new Map<string, number>();
  private readonly kernelsUsed = new Map<Worker, Set<string>>();

  constructor(
    private readonly shared: Shared,
    { id, plan, finished, fresh = false, waitsForResources }: JobSpec,
  ) {
    this.id = id;
    this.plan = plan;
    this.fresh = fresh;
    this.waitsForResources = waitsForResources;
    this.finished = new Uint8Array(chunkCount(plan));
    this.makers = new Array(this.finished.length);
    for (const chunk of finished) {
      if (this.finished[chunk] !== 0) continue;
      this.finished[chunk] = 1;
      this.resumedChunks = ++this.finishedCount;
    }
    if (plan.pages) {
      const { pages, last } = new PageSteps(plan.pages, plan.vertices);
      this.pageSteps = pages.length * last;
    }
    this.startNextWork();
  }

  get now(): number {
    return this.shared.now;
  }

  get pageWork(): PageWork | undefined {
    return this.work instanceof PageWork ? this.work : undefined;
  }

  isFinished(chunk: number): boolean {
    return this.finished[chunk] === 1;
  }

  send(member: Member, message: ToAgent, maxDelaySeconds?: number): void {
    if (!this.work || !this.shared.members.has(member.id)) return;
    if (!this.opened.has(member)) {
      this.opened.add(member);
      this.tell({ type: "send", agent: member.id, message: { type: "open", job: this.id, plan: this.plan } });
    }
    this.tell({ type: "send", agent: member.id, message, maxDelaySeconds });
  }

  wake({ worker }: Seat): void {
    if (hasRoom(worker)) this.shared.awake.add(worker);
  }

  revoke(lease: Lease): void {
    endLease(this.shared, lease);
    this.send(lease.seat.worker.member, { type: "cancel", lease: lease.token });
  }

  report(event: SchedulerEvent): void {
    this.tell({ type: "report", event });
  }

  fail(message: string, input = false): void {
    if (!this.work) return;
    this.stop();
    this.tell({ type: "fail", job: this.id, input, message });
  }

  /** Voids the leases, and has the agents free what they hold. */
  stop(): void {
    for (const lease of this.shared.leases.values()) if (lease.job === this.id) endLease(this.shared, lease);
    for (const member of this.opened) this.send(member, { type: "close", job: this.id });
    this.opened.clear();
    this.seats.clear();
    this.suspendedUntil.clear();
    this.work = undefined;
  }

  /** Gives a seat to each device that can serve now, and takes the others' away. `cause` is why one went. */
  reseat(cause = "none has the kernel and the memory that it needs"): void {
    const { work } = this;
    if (!work) return;
    const fit = [...this.shared.members.values()]
      .flatMap((member) => (member.draining ? [] : member.workers))
      .filter((worker) => !worker.retired && work.accepts(worker.offer));
    if (fit.every((worker) => this.suspendedUntil.has(worker))) this.suspendedUntil.clear();
    const serving = new Set(fit.filter((worker) => !this.suspendedUntil.has(worker)));
    for (const worker of this.seats.keys()) if (!serving.has(worker)) this.seats.delete(worker);
    for (const worker of serving) {
      entryOf(this.seats, worker, () => ({
        worker,
        work,
        running: 0,
        used: worker.minUsed,
        cost: 0,
        measured: 0,
        heardAt: this.now,
        span: 1,
        backlog: 0,
        failuresInARow: 0,
      }));
    }
    if (this.seats.size === 0 && !this.waitsForResources) this.fail(`no device can run the job: ${cause}`);
    else work.reseat();
  }

  done(lease: Lease, result: Done): void {
    const { seat, task } = lease;
    const { chunks } = result;
    if (!this.isAnswer(task, chunks)) {
      this.failed(lease, "other", "the agent reported other chunks than it was asked for", 0);
      return;
    }
    const { work, worker } = seat;
    const cost = endLease(this.shared, lease, result.seconds);
    const tasks = task.kind === "batch" ? chunks.length : 1;
    const seconds = this.now - lease.startedAt;
    if (task.kind === "relax" || task.kind === "batch") recordCost(seat, cost / tasks);
    resize(lease, tasks, seconds);
    seat.heardAt = this.now;
    seat.failuresInARow = 0;
    if (this.failures.size > 0 && task.kind !== "load") this.failures.delete(subjectOf(task));
    const used = entryOf(this.kernelsUsed, worker, () => new Set());
    for (const kernel of result.kernels ?? [work.kernels[worker.offer.kind] ?? ""]) used.add(kernel);
    for (const record of chunks) {
      this.finished[record.index] = 1;
      this.makers[record.index] = worker;
      this.finishedCount++;
      this.tell({ type: "chunk", job: this.id, record });
    }
    work.done(lease, result);
    this.report({ type: "taskDone", job: this.id, task: task.kind, count: tasks, device: worker.offer.kind, seconds });
    if (work.remaining === 0) this.startNextWork();
    else this.tellProgress();
  }

  failed(lease: Lease, fault: TaskFault, message: string, page: number): void {
    const { seat, task } = lease;
    const { work, worker } = seat;
    endLease(this.shared, lease);
    this.report({ type: "taskFailed", job: this.id, task: task.kind, agent: worker.member.name, fault, message });
    if (fault === "input" || (fault === "disk-full" && !this.waitsForResources)) {
      this.fail(message, fault === "input");
    } else if (fault === "page" && work instanceof PageWork) {
      work.unreachable(lease, page, message);
    } else {
      const suspect = ++seat.failuresInARow >= 2 || fault === "memory";
      const suspend = suspect && this.seats.size > 1 && this.seats.has(worker);
      if (fault === "disk-full") work.released(lease, FULL_DISK_DELAY_SECONDS);
      else this.retry(lease, suspend ? DEVICE_FAILURE_WEIGHT : 1, message);
      if (!suspend) return;
      this.suspendedUntil.set(worker, this.now + SUSPENSION_SECONDS);
      this.reseat();
    }
  }

  /** The lease's agent or device is gone. That counts as a small failure, in case the task itself crashes them. */
  abandoned(lease: Lease, cause: string): void {
    this.revoke(lease);
    this.report({ type: "taskRevoked", job: this.id, task: lease.task.kind });
    this.retry(lease, DEVICE_FAILURE_WEIGHT, cause);
  }

  left(member: Member): void {
    this.opened.delete(member);
    this.pageWork?.left(member);
  }

  /** Whether the draining member still has pages that another agent is to take. */
  needs(member: Member): boolean {
    return this.seats.size > 0 && this.pageWork?.holdsPages(member) === true;
  }

  /** Closes the job on a drained member, unless it is left with pages, which it then checkpoints. */
  dismiss(member: Member): void {
    if (!this.opened.has(member) || this.pageWork?.holdsPages(member)) return;
    this.send(member, { type: "close", job: this.id });
    this.left(member);
  }

  redo(chunk: number): void {
    if (!this.isFinished(chunk)) return;
    this.finished[chunk] = 0;
    this.resumedChunks = Math.min(this.resumedChunks, --this.finishedCount);
    this.work?.redo(chunk);
  }

  tick(): void {
    const due = [...this.suspendedUntil].filter(([, until]) => until <= this.now);
    for (const [worker] of due) this.suspendedUntil.delete(worker);
    if (due.length > 0) this.reseat();
    this.work?.tick();
  }

  private tell(instruction: Instruction): void {
    this.shared.instructions.push(instruction);
  }

  /** Whether these are the task's chunks. A span may have ended early. */
  private isAnswer(task: Task, chunks: Done["chunks"]): boolean {
    if (task.kind === "batch") {
      const first = (this.plan.batches?.firstChunk ?? 0) + task.batch;
      const inOrder = chunks.every(({ index }, place) => index === first + place);
      return inOrder && chunks.length >= 1 && chunks.length <= spanOf(task);
    }
    const expected = task.kind === "whole" ? [0] : task.kind === "emit" ? task.chunks : [];
    return chunks.length === expected.length && chunks.every(({ index }, place) => index === expected[place]);
  }

  private retry(lease: Lease, weight: number, cause: string): void {
    const subject = subjectOf(lease.task);
    const count = (this.failures.get(subject) ?? 0) + weight;
    this.failures.set(subject, count);
    if (count >= MAX_FAILURES)
      this.fail(`${subject} keeps failing, last on ${deviceName(lease.seat.worker)}: ${cause}`);
    else lease.seat.work.released(lease, weight < 1 ? 0 : FIRST_DELAY_SECONDS * 2 ** (count - 1));
  }

  /** Pages come before batches, so that the two never compete for a device's memory. */
  private startNextWork(): void {
    this.resumedSteps ??= this.pageWork?.resumedSteps;
    this.stop();
    const { pages } = this.plan;
    const missing = this.finished.indexOf(0);
    if (missing >= 0) this.work = pages && missing < pages.count ** 2 ? new PageWork(this, pages) : new BatchWork(this);
    this.tellProgress();
    if (this.work) {
      this.reseat();
      return;
    }
    const workers = [...this.kernelsUsed.keys()].sort((a, b) => a.member.id - b.member.id || a.device - b.device);
    const kernels = [...new Set([...this.kernelsUsed.values()].flatMap((names) => [...names]))];
    this.tell({ type: "finish", job: this.id, outcome: { devices: workers.map(deviceName), kernels } });
  }

  private tellProgress(): void {
    const { pageWork, pageSteps } = this;
    const progress: JobProgress = {
      done: this.finishedCount + (pageWork?.steps ?? pageSteps),
      total: this.finished.length + pageSteps,
      resumed: this.resumedChunks + (pageWork?.resumedSteps ?? this.resumedSteps ?? pageSteps),
    };
    this.tell({ type: "progress", job: this.id, progress });
  }
}
