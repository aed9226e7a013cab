// Takes one job from the queue to its end: plans it if it has no plan, and has its missing chunks computed.

import { randomBytes } from "node:crypto";
import type { Logger } from "pino";
import { pause } from "../../common/async.js";
import { InputError, MinplusError, messageOf, NegativeCycleError, RunError } from "../../common/errors.js";
import { sumOf } from "../../common/maps.js";
import { formatBytes } from "../../common/units.js";
import { chunkCount, type Plan } from "../../job/job.js";
import { asTotals, type Summary, summarize } from "../../results/summary.js";
import { despiteFullDisk } from "../../rpc/full-disk.js";
import { encodeTotals, type Failure, type Outcome, planText } from "../../rpc/job-schemas.js";
import { statusOf } from "../../rpc/status.js";
import type { Dispatcher, JobOutcome } from "../dispatcher.js";
import type { JobRecord } from "../state/job-record.js";
import type { AgentSessions } from "./agent-sessions.js";
import type { ChunkAllowance } from "./chunk-allowance.js";
import type { InlineChunk } from "./chunk-log.js";
import type { DataDirectory } from "./data-directory.js";
import type { DiskRoom, Reservation } from "./disk-room.js";
import type { GraphWorker } from "./graph-worker.js";
import { GroupCommit } from "./group-commit.js";
import type { JobPlanner } from "./job-planner.js";
import type { JobRecords } from "./job-records.js";
import { Publication } from "./publication.js";
import type { QueuedJob } from "./queued-job.js";
import type { ResultsPlace } from "./results-place.js";

export interface RunContext {
  data: DataDirectory;
  records: JobRecords;
  agents: AgentSessions;
  dispatcher: Dispatcher;
  graphs: GraphWorker;
  planner: JobPlanner;
  allowance: ChunkAllowance;
  room: DiskRoom;
  results: ResultsPlace;
  /** Rejects unless this coordinator still leads. */
  confirmLead(): Promise<void>;
  /** Told the size of each chunk that comes inside a report. */
  onInlineBytes(bytes: number): void;
  log: Logger;
}

const MAX_PLANNINGS = 5;
const MAX_LOG_FAILURES = 6;
const FIRST_LOG_RETRY_MS = 50;
const LONGEST_MESSAGE = 4000;

export class JobRun {
  private publication: Publication | undefined;

  /** `save` rejects, and saves nothing, once `signal` has aborted. */
  constructor(
    private readonly context: RunContext,
    private readonly job: QueuedJob,
    private readonly signal: AbortSignal,
    private readonly save: (change: Partial<JobRecord>) => Promise<void>,
  ) {}

  /** Rejects if the signal aborts, or if the job's end cannot be saved. */
  async run(): Promise<void> {
    const { job } = this;
    let end: Partial<JobRecord>;
    const reservations: Reservation[] = [];
    let hopeless = false;
    try {
      if (!job.plan) await this.plan();
      if (job.freeing) await this.awaitFreeing();
      const plan = job.plan as Plan;
      const resultsRoom = await this.openPublication(plan);
      // In this order a job never holds room on one disk while it waits for a job that waits for it on the other.
      if (resultsRoom) reservations.push(await this.reserveRoom(resultsRoom, plan));
      const reservation = await this.reserveRoom(this.context.room, plan);
      reservations.push(reservation);
      job.checkpoints = reservation.checkpoints;
      if (!job.checkpoints) {
        this.context.log.warn(
          { job: job.id },
          "the disk has no room for checkpoints, so lost pages restart from the graph",
        );
      }
      if (job.record.state !== "running") await this.retryingOnFullDisk(() => this.save({ state: "running" }));
      const outcome = await this.computeInTurn(plan);
      end = { state: "finished", outcome, published: job.record.request.publish === undefined ? undefined : true };
    } catch (error) {
      this.signal.throwIfAborted();
      // Such as a distance that the type asked for cannot hold: no later run of this job could finish.
      hopeless = error instanceof InputError;
      end = { state: "failed", failure: await this.failureOf(error) };
    } finally {
      for (const reservation of reservations) reservation.release();
      await this.publication?.close(hopeless).catch((error: unknown) => {
        this.context.log.warn({ job: job.id, err: error }, "cannot clear the published result's workspace");
      });
    }
    await this.retryingOnFullDisk(() => this.save(end));
  }

  private retryingOnFullDisk<Result>(work: () => Promise<Result>): Promise<Result> {
    return despiteFullDisk(work, this.signal, (full) => {
      this.job.waitingFor = full ? "disk space on the coordinator" : "";
      if (full) this.context.log.warn({ job: this.job.id }, "the disk is full, so the job waits");
    });
  }

  private async plan(): Promise<void> {
    const { agents, planner, data, room, log } = this.context;
    const { request, plannings } = this.job.record;
    if (plannings >= MAX_PLANNINGS) {
      throw new RunError(`the coordinator stopped ${plannings} times while planning the job. Give it more memory.`);
    }
    const devices = await agents.devicesOnceOffered(request.tuning?.device, this.signal);
    const begin = () => this.save({ plannings: plannings + 1 });
    const planning = await this.retryingOnFullDisk(() => planner.plan(this.job.record, devices, this.signal, begin));
    await room.checkFits(planText.parse(planning.planned.plan), request);
    // Work that is there already comes from a plan that was lost. An agent of the first release stamps nothing, and
    // may still be running that plan, so only another id keeps the two apart.
    if ((await data.measure(this.job.id)).files > 0) {
      planning.workId = randomBytes(6).toString("hex");
      log.warn(
        { job: this.job.id, workId: planning.workId },
        "the job's earlier plan is lost, so its work starts afresh",
      );
    }
    await this.retryingOnFullDisk(() => this.save({ planning }));
    if (planning.workId) await data.removeWork(this.job.id, "its plan is lost");
  }

  private async awaitFreeing(): Promise<void> {
    await this.job.freeing;
    this.job.freeing = undefined;
  }

  /** Resolves with the room of the place for results, if the job has still to publish there. */
  private async openPublication(plan: Plan): Promise<DiskRoom | undefined> {
    const { job } = this;
    const { data, results, room } = this.context;
    const { request, published } = job.record;
    if (request.publish === undefined || published) return undefined;
    const open = () => Publication.open(results.store.at(request.publish ?? ""), job, data);
    const publication = await this.retryingOnFullDisk(open);
    this.publication = publication;
    if (publication.complete || results.store.remote) return undefined;
    const written = sumOf((await publication.sizes()).values(), (size) => size);
    const resultsRoom = await room.ofResults(results.store, written);
    if (written === 0) await resultsRoom.checkFits(plan, request);
    return resultsRoom;
  }

  private async reserveRoom(room: DiskRoom, plan: Plan): Promise<Reservation> {
    const { job, signal } = this;
    const { log } = this.context;
    const onWait = (lacking: number) => {
      if (job.waitingFor) return;
      log.warn({ job: job.id, lacking }, "the disk has no room for the result yet, so the job waits");
      job.waitingFor = `disk space on the coordinator (${formatBytes(lacking)} more; "minplus jobs remove" frees some)`;
    };
    return room.reserve(job, plan, signal, onWait).finally(() => {
      job.waitingFor = "";
    });
  }

  private async computeInTurn(plan: Plan): Promise<Outcome> {
    this.job.waitingFor = "its turn";
    const giveBack = await this.context.allowance.take(chunkCount(plan), this.signal).finally(() => {
      this.job.waitingFor = "";
    });
    return this.compute(plan).finally(giveBack);
  }

  private async compute(plan: Plan): Promise<Outcome> {
    const { job } = this;
    const { data } = this.context;
    const began = performance.now();
    for (const record of await data.chunksOf(job).list()) {
      if (record.index < chunkCount(plan)) job.addChunk(record);
    }
    const earlier = job.record.outcome;
    const [devices, kernels] = [[...(earlier?.devices ?? [])], new Set(earlier?.kernels)];
    // A chunk may be found damaged just as the scheduler finishes.
    while (!(await this.hasEveryChunk(plan))) {
      const used = await this.dispatch(plan);
      devices.push(...used.devices.filter((device) => !devices.includes(device)));
      for (const kernel of used.kernels) kernels.add(kernel);
    }
    const summary = (await this.publish()) ?? summarize(plan, job.chunks.values());
    return {
      summary: encodeTotals(asTotals(summary)),
      devices,
      kernels: [...kernels],
      planSeconds: job.record.planning?.seconds ?? 0,
      computeSeconds: (earlier?.computeSeconds ?? 0) + (performance.now() - began) / 1000,
    };
  }

  /** Has the missing chunks computed. Inline ones that are of use later are stored first, even if the job is cancelled. */
  private async dispatch(plan: Plan): Promise<JobOutcome> {
    const { job } = this;
    const { data, dispatcher, log } = this.context;
    const fresh = plan.pages !== null && (await data.checkpointsOf(job).names()).length === 0;
    let reported = job.progress;
    const showProgress = () => {
      job.progress = { ...reported, done: reported.done - commits.pending };
    };
    const commits = new GroupCommit({
      append: (chunks) => this.appendToLog(chunks),
      onStored: (records) => {
        for (const record of records) job.addChunk(record);
        this.publication?.arrived(records.map(({ index }) => index));
        showProgress();
      },
    });
    job.commits = commits;
    const running = dispatcher.run({
      id: job.workId,
      plan,
      finished: [...job.chunks.keys()],
      fresh,
      waitsForResources: true,
      signal: AbortSignal.any([this.signal, commits.failed]),
      onProgress: (progress) => {
        reported = progress;
        showProgress();
      },
      onChunk: ({ index, totals, encoded }) => {
        if (encoded) this.context.onInlineBytes(encoded.length);
        if (encoded) commits.add({ index, totals, encoded });
        else job.addChunk({ index, totals });
      },
      onWarning: (warning) => log.warn({ job: job.id }, warning),
    });
    const finished = await running.then(
      () => true,
      () => false,
    );
    if (finished && this.needsOnlyTotals(plan))
      for (const record of await commits.withdraw()) job.chunks.set(record.index, record);
    else await commits.flush();
    job.commits = undefined;
    commits.failed.throwIfAborted();
    return running;
  }

  /** Whether the summary in the job's record will be all of its result, and nobody has asked for a chunk. */
  private needsOnlyTotals({ keep, perSource }: Plan): boolean {
    const { readers, record } = this.job;
    return !keep && !perSource && !this.publication && readers === 0 && !record.outcome;
  }

  /** A failed write is tried again after a growing delay, as a task that failed to store its own chunk would be. */
  private async appendToLog(chunks: readonly InlineChunk[]): Promise<number> {
    const { data, log } = this.context;
    for (let failures = 1; ; failures++) {
      try {
        return await this.retryingOnFullDisk(() => data.logOf(this.job).append(chunks));
      } catch (error) {
        if (failures === MAX_LOG_FAILURES || this.signal.aborted) throw error;
        log.warn({ job: this.job.id, err: error }, "cannot store the job's chunks, so it is tried again");
        await pause(FIRST_LOG_RETRY_MS * 2 ** (failures - 1), this.signal);
      }
    }
  }

  private async hasEveryChunk(plan: Plan): Promise<boolean> {
    const { job, publication } = this;
    if (publication?.complete) return true;
    if (job.chunks.size < chunkCount(plan)) return false;
    if (!publication) return true;
    await this.context.confirmLead();
    const lost = await this.retryingOnFullDisk(() => publication.collect(this.signal));
    if (lost.length > 0) {
      this.context.log.warn(
        { job: job.id, chunks: lost.length },
        "chunks are missing from the result, so they are computed again",
      );
    }
    for (const index of lost) job.chunks.delete(index);
    return lost.length === 0;
  }

  private async publish(): Promise<Summary | undefined> {
    const { job, publication } = this;
    const { confirmLead, log } = this.context;
    if (!publication) return undefined;
    await confirmLead();
    this.signal.throwIfAborted();
    const summary = await this.retryingOnFullDisk(() => publication.publish());
    log.info({ job: job.id, output: publication.location }, "result published");
    await publication
      .freeCopies()
      .catch((error: unknown) => log.warn({ job: job.id, err: error }, "cannot remove data"));
    return summary;
  }

  private async failureOf(error: unknown): Promise<Failure> {
    if (!(error instanceof MinplusError)) {
      this.context.log.error({ job: this.job.id, err: error }, "job failed unexpectedly");
      return { exitCode: 1, message: statusOf(error).details };
    }
    const failure = { exitCode: error.exitCode, message: messageOf(error).slice(0, LONGEST_MESSAGE) };
    if (!(error instanceof NegativeCycleError)) return failure;
    const cycle = Buffer.from(JSON.stringify(error.cycle));
    return { ...failure, cycle: await this.retryingOnFullDisk(() => this.context.data.blobs.put(cycle)) };
  }
}
