// Runs a job's batches. Each device sets its solver up once, and sets up a smaller one if it runs out of memory.
// A batch is solved in turns, between which kernel-race.ts may choose another kernel. The chunk is the same either way.

import { abortable } from "../common/async.js";
import { OutOfMemoryError } from "../common/errors.js";
import { entryOf } from "../common/maps.js";
import { spareMemory } from "../common/memory.js";
import { WaitGroup } from "../common/synchronization.js";
import type { BatchPlan, Chunk } from "../job/job.js";
import type { ReportedChunk } from "../job/messages.js";
import { addon, interruptible } from "../native/addon.js";
import type { GraphHandle } from "../native/surface/core.js";
import type { SinkHandle, SolverHandle } from "../native/surface/devices.js";
import { contractionWork } from "../planner/preparation.js";
import type { ChunkMaker } from "../results/chunk-maker.js";
import type { Device } from "./device-pool.js";
import type { JobContext, TaskResult } from "./job-context.js";
import { KernelRace } from "./kernel-race.js";
import { LookAhead } from "./look-ahead.js";
import { settingsFor } from "./plan-settings.js";
import type { TaskRun } from "./task-run.js";

const MAX_HALVINGS = 10;
/** A span ends early after this long, since its batches are slower than those that it was sized by. */
const MAX_SPAN_SECONDS = 2;
/** It also ends once its inline chunks take this much, so that its report fits in a message. */
const MAX_INLINE_BYTES = 2 ** 20;

interface Solver {
  readonly kernel: string;
  readonly halvings: number;
  readonly batchSize: number;
  readonly lookAhead: LookAhead | undefined;
  readonly handle: Promise<SolverHandle>;
  readonly turns: WaitGroup;
}

/** The rest of a batch: the first `wanted` of `searched`. */
interface Turn {
  batch: number;
  sink: SinkHandle;
  searched: Uint32Array;
  wanted: number;
}

export class BatchTasks {
  private readonly solvers = new Map<Device, Solver>();
  private readonly races = new Map<Device, KernelRace>();
  /** By whether they are contracted. */
  private readonly preparations = new Map<boolean, Promise<Uint8Array>>();
  private readonly closing = new AbortController();

  constructor(
    private readonly job: JobContext,
    private readonly plan: BatchPlan,
  ) {}

  async run(first: number, span: number, run: TaskRun): Promise<TaskResult> {
    const deadline = process.uptime() + MAX_SPAN_SECONDS;
    const chunks: ReportedChunk[] = [];
    const kernels = new Set<string>();
    let inlineBytes = 0;
    do {
      const chunk = await this.runBatch(first + chunks.length, run, kernels);
      chunks.push(chunk);
      inlineBytes += chunk.encoded?.length ?? 0;
    } while (chunks.length < span && inlineBytes < MAX_INLINE_BYTES && process.uptime() < deadline);
    const asPlanned = kernels.size === 1 && kernels.has(this.plan.kernels[run.device.offer.kind] ?? "");
    return { chunks, kernels: asPlanned ? undefined : [...kernels] };
  }

  free(): void {
    this.closing.abort();
    for (const device of this.solvers.keys()) void this.release(device);
  }

  private runBatch(batch: number, run: TaskRun, kernels: Set<string>): Promise<ReportedChunk> {
    const { device, signal } = run;
    const current = () => entryOf(this.solvers, device, () => this.prepare(device, 0));
    return this.job.makeChunk(run, async (maker) => {
      for (;;) {
        let solver = current();
        try {
          await abortable(solver.handle, signal);
          const sources = maker.sourcesOf(batch);
          const searched = solver.lookAhead?.sourcesFrom(batch, (await this.job.open()).input) ?? sources;
          return await this.fill(maker, batch, sources.length, (first, sink) => {
            solver = current();
            kernels.add(solver.kernel);
            const turn = { batch, sink, searched: searched.subarray(first), wanted: sources.length - first };
            return solver.turns.track(this.takeTurn(solver, turn, run));
          });
        } catch (error) {
          signal.throwIfAborted();
          // Another task that ran out of memory may have replaced the solver already.
          if (this.solvers.get(device) === solver) this.recover(device, solver, error);
        }
      }
    });
  }

  /** Makes the chunk of a batch of `count` sources. `turn` solves some from `first` on, and says how many. */
  private async fill(
    maker: ChunkMaker,
    batch: number,
    count: number,
    turn: (first: number, sink: SinkHandle) => Promise<number>,
  ): Promise<Chunk> {
    const open = maker.begin(this.plan.firstChunk + batch);
    try {
      if (open.ready) await open.ready;
      for (let first = 0; first < count; ) first += await turn(first, open.sink);
      const chunk = await open.finish();
      this.job.services.counters.sources += count;
      return chunk;
    } finally {
      open.abandon();
    }
  }

  private async takeTurn(solver: Solver, { batch, sink, searched, wanted }: Turn, run: TaskRun): Promise<number> {
    const { device, signal } = run;
    const { batchSize } = solver;
    const handle = await abortable(solver.handle, signal);
    const count = Math.min(batchSize, wanted);
    const began = run.readClock();
    await interruptible(addon().solveFirst(handle, searched.subarray(0, batchSize), sink, count), signal);
    const measured = { sources: count, turns: count / batchSize, seconds: run.readClock() - began };
    const left = (this.plan.count - batch - 1) * this.plan.size + wanted - count;
    if (this.solvers.get(device) === solver && this.raceOn(device)?.record(measured, left)) {
      this.solvers.set(device, this.prepare(device, 0, this.release(device)));
    }
    return count;
  }

  /** An emulated GPU is as far behind the estimates with any kernel. */
  private raceOn(device: Device): KernelRace | undefined {
    const { offer } = device;
    const race = this.plan.races?.[offer.kind];
    const planned = race?.contenders[0];
    if (!planned || offer.properties.emulated) return undefined;
    return entryOf(
      this.races,
      device,
      () => new KernelRace(planned, race, offer, ({ bytes }) => bytes <= spareMemory()),
    );
  }

  /** Resolves once the solver's turns have ended and its memory is free. */
  private async release(device: Device): Promise<void> {
    const solver = this.solvers.get(device);
    this.solvers.delete(device);
    await solver?.turns.ended();
    await solver?.handle.then(addon().release, () => {});
  }

  /** Rethrows the error, unless it is a lack of memory that another kernel or a smaller solver may avoid. */
  private recover(device: Device, { halvings }: Solver, error: unknown): void {
    const released = this.release(device);
    if (!(error instanceof OutOfMemoryError) || halvings === MAX_HALVINGS) throw error;
    this.job.services.counters.memoryRetries++;
    const withdrawn = this.raceOn(device)?.withdraw();
    this.solvers.set(device, this.prepare(device, withdrawn ? 0 : halvings + 1, released));
  }

  /** What a runner-up needs beyond the job's input. All devices share it. */
  private prepareLate(graph: GraphHandle, race: KernelRace | undefined): Promise<Uint8Array> | undefined {
    const effort = race?.current.preparation?.effort;
    if (!effort) return undefined;
    return entryOf(this.preparations, effort.contract, async () => {
      const preparing = addon().prepareHierarchy(graph, { ...effort, work: contractionWork(race.secondsLeft) });
      return (await interruptible(preparing, this.closing.signal)).prepared;
    });
  }

  /** `released` is that of the device's last solver, whose memory the new one may need. */
  private prepare(device: Device, halvings: number, released?: Promise<void>): Solver {
    const { job, plan } = this;
    const { offer } = device;
    const race = this.raceOn(device);
    const kernel = race?.current.kernel ?? plan.kernels[offer.kind] ?? "";
    const settings = settingsFor(offer.kind, { ...plan, settings: { ...plan.settings, ...race?.current.settings } });
    const onGpu = offer.kind === "cuda";
    const turn = kernel === plan.kernels[offer.kind] ? plan.races?.[offer.kind]?.turn : undefined;
    const lookAhead = onGpu ? new LookAhead(job.plan, plan) : undefined;
    const batchSize = Math.ceil((lookAhead?.sources ?? turn ?? plan.size) / 2 ** halvings);
    const prepare = async () => {
      await released;
      const { graph, prepared } = (await job.open()).input;
      const launch = onGpu ? await import("./launch-profile.js") : undefined;
      const tuned = await launch?.launchSettings(offer, addon().describeGraph(graph), kernel);
      if (halvings > 0 && onGpu) await job.services.cache.vacate(device);
      return addon().prepareBatches(device.handle, graph, {
        kernel,
        cell: job.plan.cell,
        batchSize,
        // The first retry keeps the limit: evicting pages, or a smaller batch, may be all that it takes.
        memory: Math.floor(offer.memory * 0.75 ** Math.max(0, halvings - 1)),
        settings: { ...tuned, ...settings },
        radius: plan.radius,
        prepared: (await this.prepareLate(graph, race)) ?? prepared ?? null,
      });
    };
    const handle = prepare();
    // The job may end before any task waits for it.
    handle.catch(() => {});
    return { kernel, halvings, batchSize, lookAhead, handle, turns: new WaitGroup() };
  }
}
