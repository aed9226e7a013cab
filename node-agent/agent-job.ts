// One job on an agent, from "open" to "close": its input, its tasks, and the way its chunks are stored.

import { abortable } from "../common/async.js";
import { RunError } from "../common/errors.js";
import { sumOf } from "../common/maps.js";
import { WaitGroup } from "../common/synchronization.js";
import type { Chunk, Plan } from "../job/job.js";
import type { FromAgent, ReportedChunk, Task } from "../job/messages.js";
import { addon, interruptible } from "../native/addon.js";
import { ChunkMaker } from "../results/chunk-maker.js";
import { chunkMemory } from "../results/sizes.js";
import { BatchTasks } from "./batch-tasks.js";
import type { Device } from "./device-pool.js";
import type { JobAccess } from "./host.js";
import type { AgentServices, JobContext, TaskResult } from "./job-context.js";
import { PageTasks } from "./page-tasks.js";
import type { TaskRun } from "./task-run.js";

export class AgentJob implements JobContext {
  readonly underWay = new WaitGroup();
  readonly pages: PageTasks | undefined;
  private readonly batches: BatchTasks | undefined;
  private readonly closing = new AbortController();
  readonly closed: AbortSignal = this.closing.signal;
  private readonly admitted = new Set<Device>();
  private access: Promise<JobAccess> | undefined;
  private maker: ChunkMaker | undefined;

  constructor(
    readonly id: string,
    readonly plan: Plan,
    readonly services: AgentServices,
    private readonly link: (message: FromAgent) => void,
  ) {
    this.pages = plan.pages ? new PageTasks(this, plan.pages) : undefined;
    this.batches = plan.batches ? new BatchTasks(this, plan.batches) : undefined;
  }

  send(message: FromAgent): void {
    if (!this.closed.aborted) this.link(message);
  }

  open(): Promise<JobAccess> {
    this.access ??= this.services.host.openJob(this.id, this.plan, this.closed).catch((error: unknown) => {
      this.access = undefined;
      throw error;
    });
    return this.access;
  }

  async run(task: Task, run: TaskRun): Promise<TaskResult> {
    const { pages, batches } = this;
    if (run.device.admission && !this.admitted.has(run.device)) await this.admit(run);
    if (task.kind === "whole") return this.runWhole(run);
    if (task.kind === "batch" && batches) return batches.run(task.batch, task.span ?? 1, run);
    if (task.kind === "batch" || !pages) throw new RunError(`the job has no task of the kind "${task.kind}"`);
    if (task.kind === "load") return pages.load(task, run);
    if (task.kind === "adopt") return pages.adopt(task, run.signal);
    return task.kind === "emit" ? pages.emit(task, run) : pages.step(task, run);
  }

  async makeChunk(run: TaskRun, make: (maker: ChunkMaker) => Promise<Chunk>): Promise<ReportedChunk> {
    const { signal } = run;
    const access = await this.open();
    const { input } = access;
    const { chunkBudget, counters } = this.services;
    this.maker ??= new ChunkMaker(this.plan, input);
    const { maker } = this;
    return chunkBudget.spend(chunkMemory(this.plan, input.pairs && input.pairs.length / 2), signal, async () => {
      const chunk = await run.onDevice(() => make(maker));
      try {
        signal.throwIfAborted();
        const bytes = sumOf(Object.values(chunk.parts), (part) => part.length);
        const began = process.uptime();
        const encoded = (await access.store(chunk, signal)) ?? undefined;
        counters.storeSeconds += process.uptime() - began;
        counters.chunkBytes += bytes;
        return { index: chunk.index, totals: chunk.totals, encoded };
      } finally {
        maker.release(chunk);
      }
    });
  }

  async saveCheckpoints(seconds: number): Promise<void> {
    if (this.pages) await this.underWay.track(this.pages.saveAll(seconds, this.closed));
  }

  /** Its tasks have been aborted. Frees what it holds once they have ended. */
  async close(): Promise<void> {
    this.closing.abort();
    this.pages?.exchange.close();
    await this.underWay.ended();
    this.batches?.free();
    this.maker?.close();
    await this.pages?.free();
    (await this.access?.catch(() => undefined))?.close?.();
  }

  /** A GPU passes the job's known-answer test before its first task. */
  private async admit({ device, signal }: TaskRun): Promise<void> {
    const { input } = await this.open();
    const test = device.admission?.admit(this.plan, input);
    if (test) await abortable(this.services.cache.beside(device, test), signal);
    this.admitted.add(device);
  }

  private async runWhole(run: TaskRun): Promise<TaskResult> {
    const { handle, offer } = run.device;
    const { graph, pairs: [source = 0, target = 0] = [] } = (await this.open()).input;
    const kernel = this.plan.whole?.kernels[offer.kind] ?? "";
    const find = (): Promise<Uint32Array | number | null> =>
      this.plan.problem === "mst"
        ? addon().spanningForest(handle, graph, kernel, offer.memory)
        : addon().hops(handle, graph, source, target, kernel, offer.memory);
    return {
      chunks: [await this.makeChunk(run, async (maker) => maker.answer(await interruptible(find(), run.signal)))],
    };
  }
}
