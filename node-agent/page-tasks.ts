// Runs the tasks of a job's pages.

import { forEachAtOnce } from "../common/async.js";
import { messageOf } from "../common/errors.js";
import { entryOf } from "../common/maps.js";
import { bytesOf } from "../common/number-types.js";
import { Mutex } from "../common/synchronization.js";
import type { ChunkRecord, PagePlan } from "../job/job.js";
import { type PageData, type PageRef, pagesOf, type Task } from "../job/messages.js";
import { addon } from "../native/addon.js";
import type { PageHandle } from "../native/surface/devices.js";
import { using } from "../results/buffers.js";
import type { ChunkMaker } from "../results/chunk-maker.js";
import { CheckpointPace } from "./checkpoint-pace.js";
import type { Device } from "./device-pool.js";
import { MissingPageError } from "./faults.js";
import type { ArrivingPage } from "./host.js";
import type { JobContext, TaskResult } from "./job-context.js";
import { PageExchange } from "./page-exchange.js";
import { SpillFile } from "./spill-file.js";
import type { TaskRun } from "./task-run.js";
import { CachedPage, type PageSet } from "./tier.js";

type TaskOf<Kind> = Extract<Task, { kind: Kind }>;

export class PageTasks {
  readonly exchange: PageExchange;
  private readonly set: PageSet;
  private readonly pages = new Map<number, CachedPage>();
  private readonly dropping = new Set<number>();
  private readonly timed = new Set<Device>();
  private readonly filling = new Mutex();
  private pace: CheckpointPace | undefined;
  private warned = false;

  constructor(
    private readonly job: JobContext,
    private readonly plan: PagePlan,
  ) {
    const { cell } = job.plan;
    const { size, count } = plan;
    const bytes = bytesOf(cell, size ** 2);
    this.exchange = new PageExchange(job.id, job.services, job.underWay);
    this.set = {
      cell,
      size,
      bytes,
      spill: new SpillFile(job.services.spillFolder, bytes),
      async fill(buffer, index) {
        const { input } = await job.open();
        await addon().fillPage(buffer, input.graph, Math.floor(index / count), index % count);
      },
      onLost: (pages) => job.send({ type: "lost", job: job.id, pages }),
    };
  }

  async load({ page: index, fresh }: TaskOf<"load">, run: TaskRun): Promise<TaskResult> {
    const { cache } = this.job.services;
    const { checkpoints } = await this.job.open();
    const page = this.wanted(index);
    const saved = fresh ? undefined : await checkpoints?.load(index, run.signal);
    if (saved) await using(saved.bytes, (bytes) => cache.install(page, saved.version, bytes));
    else await cache.install(page, 0);
    if (run.queues && run.device.offer.kind === "cpu") this.fillAhead(run.device, page);
    return { version: page.version };
  }

  async adopt({ target }: TaskOf<"adopt">, signal: AbortSignal): Promise<TaskResult> {
    await this.gather([target], signal);
    return {};
  }

  async step(task: TaskOf<"diagonal" | "relax">, run: TaskRun): Promise<TaskResult> {
    const { device, signal } = run;
    const native = addon();
    const { cache, counters } = this.job.services;
    const { target } = task;
    const { kernels, squaring, size, count } = this.plan;
    const kernel = kernels[device.offer.kind] ?? "";
    const { checkpoints } = await this.job.open();
    const pages = await this.gather(pagesOf(task), signal);
    const page = this.at(target.page);
    const inTurn = <T>(work: () => Promise<T>) => run.inTurn(task, work);
    const use = { pages, write: { page, version: target.version + 1 }, inTurn, signal };
    let tries = 0;
    const compute = (bufferOf: (page: CachedPage) => PageHandle) => {
      if (task.kind === "diagonal") return native.closePage(bufferOf(page), kernel).then(() => true);
      const { left, right, transposeLeft, transposeRight } = task;
      // A try that ran out of memory may have changed the page already, so a later one must report a change.
      // Only a step that detects a change waits for a GPU's kernel, and the scheduler judges a GPU by its first step.
      const detectChange = squaring ? tries++ === 0 : device.offer.kind === "cuda" && !this.timed.has(device);
      this.timed.add(device);
      const options = { kernel, transposeLeft, transposeRight, detectChange };
      return native.relaxPage(bufferOf(page), bufferOf(this.at(left.page)), bufferOf(this.at(right.page)), options);
    };
    const changed = await run.onDevice(() => cache.use(device, use, compute));
    counters.relaxations += size ** 3;
    if (checkpoints) this.pace ??= new CheckpointPace(this.set.bytes);
    const stepsLeft = squaring ? Infinity : count - use.write.version;
    if (this.pace?.stepped(page.index, process.uptime(), stepsLeft)) await this.checkpoint(page, signal);
    return { changed };
  }

  async emit({ target, chunks }: TaskOf<"emit">, run: TaskRun): Promise<TaskResult> {
    const { device, signal } = run;
    const { count } = this.plan;
    const use = { pages: await this.gather([target], signal), signal };
    const page = this.at(target.page);
    const records: ChunkRecord[] = [];
    const copy = addon().createPageCopy();
    const deliver = async (chunk: number, maker: ChunkMaker, buffer: PageHandle) => {
      const open = maker.begin(chunk);
      try {
        await addon().emitPage(buffer, Math.floor(chunk / count), chunk % count, chunk !== page.index, open.sink, copy);
        return await open.finish();
      } finally {
        open.abandon();
      }
    };
    try {
      for (const chunk of chunks) {
        const make = (maker: ChunkMaker) =>
          this.job.services.cache.inspect(device, page, use, (buffer) => deliver(chunk, maker, buffer));
        records.push(await this.job.makeChunk(run, make));
      }
    } finally {
      addon().release(copy);
    }
    return { chunks: records };
  }

  /** Resolves once the pages are on this agent. */
  async gather(refs: PageRef[], signal: AbortSignal): Promise<Map<CachedPage, number>> {
    const pages = new Map<CachedPage, number>();
    const fetching: Promise<void>[] = [];
    for (const ref of refs) {
      const page = this.wanted(ref.page);
      pages.set(page, ref.version);
      if (page.version < ref.version) fetching.push(this.exchange.obtain(page, ref, signal));
    }
    if (fetching.length > 0) {
      const began = process.uptime();
      await Promise.all(fetching);
      this.job.services.counters.fetchWaitSeconds += process.uptime() - began;
    }
    return pages;
  }

  prefetch(ref: PageRef): void {
    this.exchange.prefetch(this.wanted(ref.page), ref);
  }

  async serve(index: number, version: number): Promise<PageData | ArrivingPage> {
    if (index >= this.plan.count ** 2) throw new MissingPageError(index, "is not in the matrix");
    return this.exchange.serve(this.at(index), version);
  }

  async drop(index: number): Promise<void> {
    this.dropping.add(index);
    this.pace?.forget(index);
    await this.job.services.cache.drop(this.at(index), () => this.dropping.has(index));
  }

  /** Checkpoints the pages with unsaved steps, unless that takes longer than `seconds` or than computing them again. */
  async saveAll(seconds: number, signal: AbortSignal): Promise<void> {
    const indexes = this.pace?.worthSaving(process.uptime(), seconds) ?? [];
    await forEachAtOnce(indexes, 4, (index) => this.checkpoint(this.at(index), signal));
  }

  async free(): Promise<void> {
    await this.job.services.cache.dropAll(this.pages.values());
    await this.set.spill.close();
  }

  private at(index: number): CachedPage {
    return entryOf(this.pages, index, () => new CachedPage(this.set, index));
  }

  /** Returns the page, and cancels any pending drop of it. */
  private wanted(index: number): CachedPage {
    this.dropping.delete(index);
    return this.at(index);
  }

  /**
   * Every agent but one has to wait for the first diagonal page, and fills its pages meanwhile. It fills one at a time, so
   * that a step waits little. After a failure, the page's first step meets it again and reports it.
   */
  private fillAhead(device: Device, page: CachedPage): void {
    const { services, underWay, closed } = this.job;
    underWay.track(this.filling.run(() => services.cache.fillAhead(device, page, closed))).catch(() => {});
  }

  /** A job can finish without checkpoints, so a failure here is only a warning. */
  private async checkpoint(page: CachedPage, signal: AbortSignal): Promise<void> {
    const { cache, counters, warn } = this.job.services;
    const began = process.uptime();
    try {
      const { checkpoints } = await this.job.open();
      const { version, bytes } = await cache.read(page);
      await using(bytes, () => checkpoints?.save(page.index, { version, bytes }, signal));
      counters.checkpointBytes += this.set.bytes;
    } catch (error) {
      if (signal.aborted) return;
      if (!this.warned) warn(`cannot save a checkpoint, so an interruption would lose more work: ${messageOf(error)}`);
      this.warned = true;
    }
    this.pace?.saved(page.index, process.uptime() - began);
  }
}
