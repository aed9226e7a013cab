// Follows a job to its end, and writes its chunks to the user's outputs as they are made.

import { status } from "@grpc/grpc-js";
import { z } from "zod";
import { InputError, RunError } from "../../common/errors.js";
import { spareMemory } from "../../common/memory.js";
import { vertexIds } from "../../graph/ids.js";
import { jobIdentity } from "../../job/identity.js";
import { chunkCount, type JobProgress, type Plan, resultVertices } from "../../job/job.js";
import { releaseChunk } from "../../results/buffers.js";
import { receiveChunk } from "../../results/chunk-stream.js";
import { diskNeeded, formatOf, printsTable } from "../../results/formats.js";
import { chunkMemory } from "../../results/sizes.js";
import { summaryOf } from "../../results/summary.js";
import { checkOutputs, openResult, type ResultWriter } from "../../results/writer.js";
import type { Channel } from "../../rpc/channel.js";
import { decodeTotals, type JobStatus, type Outcome } from "../../rpc/job-schemas.js";
import { unpackIds, unpackQuestion } from "../../rpc/packing.js";
import { JobService } from "../../rpc/services.js";
import { CallError, hasStatus, validated } from "../../rpc/status.js";
import { storedSize } from "../../storage/data-layout.js";
import { isRemote } from "../../storage/open.js";
import type { FinishedJob } from "../job-result.js";
import { requireRoom } from "../resources.js";
import type { Coordinator, CoordinatorOptions, ResultDescription } from "./coordinator.js";

export interface FetchOptions extends Omit<CoordinatorOptions, "connection"> {
  output?: string;
  perSource?: string;
  force: boolean;
  /** By default a Zarr output is compressed if the job asked for that, or if it is in object storage. */
  compress?: boolean | undefined;
  /** `pairs` is how many the job has in all. */
  onProgress?: (progress: JobProgress, pairs: number) => void;
}

export interface RemoteJob extends Omit<FinishedJob, "seconds"> {
  jobId: string;
  /** As the coordinator measured them. */
  seconds: { plan: number; compute: number };
}

const WRITES_AT_ONCE = 3;
const sized = z.object({ size: storedSize });

/** An output that cannot hold predecessors takes the job as if it had none. */
function planFor(plan: Plan, output: string | undefined): Plan {
  if (formatOf(output)?.holdsPaths) return plan;
  return plan.problem === "apsp" && plan.paths
    ? { ...plan, paths: false, batches: plan.pages ? null : plan.batches }
    : plan;
}

async function openWriter(coordinator: Coordinator, result: ResultDescription, options: FetchOptions) {
  const { output, perSource, force, signal } = options;
  const { graph, graphHash, tuning = {} } = result;
  const compress = options.compress ?? (result.plan.compress || isRemote(output ?? ""));
  const plan = { ...planFor(result.plan, output), compress: compress && formatOf(output)?.compressible };
  checkOutputs(plan.problem, { output, perSource, compress: options.compress });
  if (output !== undefined && result.output) {
    throw new InputError(`the job's result is published as ${result.output}. Read it there, and leave out -o.`);
  }
  if (output !== undefined && result.packed && !plan.compress) {
    throw new InputError("agents compress this job's chunks, so it can be fetched only as a compressed .zarr result.");
  }
  if (output !== undefined && !plan.keep) throw new InputError("the job kept only its summary. Fetch it without -o.");
  if (perSource !== undefined && !plan.perSource) throw new InputError("the job was submitted without --per-source.");
  const get = coordinator.blobs(signal);
  const question = { ...(await unpackQuestion(get, result.question)), paths: plan.paths, compress: plan.compress };
  const ids = vertexIds(await unpackIds(get, graph));
  const read = graph.readOptions === undefined ? undefined : (JSON.parse(graph.readOptions) as object);
  const identity = await jobIdentity(graphHash, question, tuning);
  const writer = await openResult({
    plan,
    input: question,
    ids,
    graphHash,
    identity,
    output,
    perSource,
    force,
    signal,
    onNote: options.onNote,
    read,
  });
  const pairs = question.pairs && question.pairs.length / 2;
  const memory = chunkMemory(plan, pairs);
  const needs = {
    memory,
    shortfall: memory - spareMemory(),
    output: output ? diskNeeded(plan, output, pairs) : 0,
    spill: 0,
  };
  const checkRoom = () => requireRoom(needs, output, 1 - writer.finished.size / chunkCount(plan));
  return { writer, wanted: chunkCount(plan), checkRoom };
}

/** Asks for what the writer still lacks, so that a call that broke off is simply made again. */
async function pull(
  channel: Channel,
  job: { jobId: string; stamp: string; chunks: number; wanted: number },
  writer: ResultWriter,
  signal: AbortSignal,
): Promise<void> {
  const skip = Buffer.alloc(Math.ceil(job.chunks / 8));
  for (let index = 0; index < job.chunks; index++) {
    if (index >= job.wanted || writer.finished.has(index))
      skip[index >> 3] = (skip[index >> 3] ?? 0) | (1 << (index & 7));
  }
  const messages = channel.read(JobService.FetchChunks, { jobId: job.jobId, skip, stamp: job.stamp }, signal);
  const writes: Promise<void>[] = [];
  try {
    for await (const first of messages) {
      // A damaged chunk is skipped. The coordinator checks it too, has it computed again, and sends it later.
      const chunk = await receiveChunk(messages, validated(sized, first).size, job.stamp);
      if (!chunk) continue;
      const write = writer.write(chunk).finally(() => releaseChunk(chunk));
      write.catch(() => {});
      if (writes.push(write) === WRITES_AT_ONCE) await writes.shift();
    }
  } finally {
    await Promise.all(writes);
  }
  if (writer.finished.size < job.wanted) throw new CallError(status.ABORTED, "a chunk arrived damaged.");
}

async function isPlannedAnew(coordinator: Coordinator, jobId: string, stamp: string | undefined, signal: AbortSignal) {
  const now = stamp === undefined ? undefined : await coordinator.describeResult(jobId, signal).catch(() => undefined);
  return now !== undefined && now.stamp !== stamp;
}

export async function fetchJob(coordinator: Coordinator, jobId: string, options: FetchOptions): Promise<RemoteJob> {
  const { output, perSource, onProgress, onNote } = options;
  const ended = new AbortController();
  const signal = AbortSignal.any([ended.signal, ...(options.signal ? [options.signal] : [])]);
  let [waitingFor, pairs] = ["", 0];
  const onChange = (job: JobStatus) => {
    if (job.waitingFor && job.waitingFor !== waitingFor) onNote?.(`Job ${jobId} is waiting for ${job.waitingFor}.`);
    waitingFor = job.waitingFor;
    if (pairs > 0 && job.progress.total > 0) onProgress?.(job.progress, pairs);
  };
  const watched = coordinator.watch(jobId, onChange, signal);
  watched.catch(() => {});
  let writer: ResultWriter | undefined;
  let stamp: string | undefined;
  try {
    const result = await coordinator.describeResult(jobId, signal);
    stamp = result.stamp;
    const { plan } = result;
    pairs = plan.rows * plan.columns;
    const graph = { vertices: resultVertices(plan), edges: result.edges, directed: !result.graph.undirected };
    const finished = (summary: FinishedJob["summary"], outcome?: Outcome): RemoteJob => {
      const { devices = [], kernels = [], planSeconds = 0, computeSeconds = 0 } = outcome ?? {};
      const seconds = { plan: planSeconds, compute: computeSeconds };
      return { jobId, graph, plan, summary, devices, kernels, seconds, published: result.output || undefined };
    };
    if (output === undefined && perSource === undefined) {
      const outcome = await watched;
      return finished(summaryOf(decodeTotals(outcome.summary), 0), outcome);
    }
    const opened = await openWriter(coordinator, result, { ...options, signal });
    writer = opened.writer;
    if (writer.finished.size === opened.wanted) {
      return finished(await writer.publish(), result.output ? await watched : undefined);
    }
    await opened.checkRoom();
    if (writer.finished.size > 0) onNote?.(`Going on from ${writer.finished.size} of ${opened.wanted} chunks.`);
    if (result.released) onNote?.(`Job ${jobId} was delivered and its chunks freed, so agents compute them again.`);
    const job = { jobId, stamp: result.stamp, chunks: chunkCount(plan), wanted: opened.wanted };
    await coordinator.leader.call((channel) => pull(channel, job, opened.writer, signal), signal);
    return finished(await writer.publish(), await watched);
  } catch (error) {
    if (hasStatus(error, status.FAILED_PRECONDITION) && (await isPlannedAnew(coordinator, jobId, stamp, signal))) {
      onNote?.(`The coordinator lost the plan of job ${jobId}, and has made a new one.`);
      await writer?.close();
      if (printsTable(options) && writer?.finished.size) {
        throw new RunError(
          "the table on standard output is cut short, since the job starts anew. Run the command again.",
        );
      }
      return fetchJob(coordinator, jobId, options);
    }
    // The job has failed, and its record says how.
    const cause = hasStatus(error, status.FAILED_PRECONDITION)
      ? await coordinator
          .watch(jobId, () => {}, signal)
          .then(
            () => error,
            (failure: unknown) => failure,
          )
      : error;
    await writer?.close({ discard: cause !== error && cause instanceof InputError });
    throw cause;
  } finally {
    ended.abort();
    await writer?.close();
  }
}
