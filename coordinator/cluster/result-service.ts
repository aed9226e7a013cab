// Gives out results. A chunk is checked as it leaves, and one that is damaged is computed again while the reader waits.
import { status } from "@grpc/grpc-js";
import { z } from "zod";
import { InputError } from "../../common/errors.js";
import { chunkCount, type Plan } from "../../job/job.js";
import { protocolOfOptions } from "../../job/option-protocols.js";
import { Layout } from "../../results/layout.js";
import { unpackQuestion } from "../../rpc/packing.js";
import { toPieces } from "../../rpc/pieces.js";
import { FIRST_PROTOCOL, PUBLISHING_PROTOCOL, protocolOfSelection } from "../../rpc/protocol.js";
import type { WireServer } from "../../rpc/server.js";
import { JobService } from "../../rpc/services.js";
import { CallError, validated } from "../../rpc/status.js";
import { stampText } from "../../storage/data-layout.js";
import { CheckedChunk } from "./checked-chunk.js";
import { distanceRows } from "./distance-rows.js";
import type { JobQueue } from "./job-queue.js";
import { aboutJob } from "./job-service.js";
import type { Services } from "./leadership.js";
import type { QueuedJob } from "./queued-job.js";

const fetchRequest = aboutJob.extend({ skip: z.instanceof(Uint8Array), stamp: stampText });

/** Throws unless the job has a result, or may still get one. */
function promising(jobs: JobQueue, id: string): QueuedJob {
  const job = jobs.get(id);
  const { state, failure } = job.record;
  if (state !== "failed" && state !== "cancelled") return job;
  throw new CallError(
    status.FAILED_PRECONDITION,
    failure ? `job ${id} failed: ${failure.message}` : `job ${id} was cancelled.`,
  );
}

async function planned(jobs: JobQueue, id: string, signal: AbortSignal) {
  for (;;) {
    const job = promising(jobs, id);
    const { planning, request } = job.record;
    if (planning) return { job, plan: job.plan as Plan, planning, request };
    await job.recordChanges.next(signal);
  }
}

/** A client of the first release sends no stamp. It knows the plan if it has asked for it over the same connection. */
function checkSamePlan(job: QueuedJob, stamp: string, peer: string): void {
  if (stamp ? stamp === job.stamp : job.workId === job.id || job.described.has(peer)) return;
  throw new CallError(status.FAILED_PRECONDITION, `job ${job.id} has been planned anew. Run the same command again.`);
}

/** Yields each chunk of `wanted` once it is stored, and again until the caller has taken it out of `wanted`. */
async function* whenStored(
  jobs: JobQueue,
  job: QueuedJob,
  wanted: Set<number>,
  signal: AbortSignal,
): AsyncGenerator<number> {
  job.readers++;
  try {
    if (wanted.size > 0 && job.record.released) await jobs.revive(job);
    let [arrivals, seen] = [job.arrivals, 0];
    while (wanted.size > 0) {
      const finished = promising(jobs, job.id).record.state === "finished";
      if (arrivals !== job.arrivals) [arrivals, seen] = [job.arrivals, 0];
      if (finished) {
        for (const index of wanted) if (jobs.get(job.id).record.state === "finished") yield index;
      } else if (seen < arrivals.length) {
        const index = arrivals[seen++] as number;
        if (wanted.has(index) && job.chunks.has(index)) yield index;
      } else await job.chunkChanges.next(signal);
    }
  } finally {
    job.removeReader();
  }
}

export function serveResults(server: WireServer, { leading, data, metrics }: Services): void {
  server.unary(JobService.DescribeResult, async (message, { signal, peer }) => {
    const { job, planning, request } = await planned(leading().jobs, validated(aboutJob, message).jobId, signal);
    const { graphHash, edges } = planning;
    if (planning.workId) job.described.add(peer);
    const { stamp, record } = job;
    return {
      ...request,
      plan: planning.planned.plan,
      graphHash,
      edges,
      protocol: Math.max(
        record.output || job.packed ? PUBLISHING_PROTOCOL : FIRST_PROTOCOL,
        protocolOfSelection(request.question.selection),
        protocolOfOptions(request.question),
      ),
      stamp,
      output: record.output,
      packed: job.packed,
      released: record.released,
    };
  });

  server.serverStream(JobService.FetchChunks, async function* (message, { signal, peer }) {
    const { jobs } = leading();
    const { jobId, skip, stamp } = validated(fetchRequest, message);
    const { job, plan } = await planned(jobs, jobId, signal);
    checkSamePlan(job, stamp, peer);
    const wanted = new Set<number>();
    for (let index = 0; index < chunkCount(plan); index++)
      if (!((skip[index >> 3] ?? 0) & (1 << (index & 7)))) wanted.add(index);
    const store = data.chunksOf(job);
    for await (const index of whenStored(jobs, job, wanted, signal)) {
      try {
        const file = await store.readEncoded(index);
        if (file) {
          yield { size: file.size };
          yield* toPieces(file.bytes, { selfChecked: stamp !== "" });
          metrics.transferred("fetch", file.size);
        }
        if (file?.intact()) wanted.delete(index);
      } catch (error) {
        if (!store.isDamage(error)) throw error;
        await jobs.repair(job, index);
        // Part of the chunk may have been sent, so the stream cannot go on.
        throw new CallError(status.ABORTED, `chunk ${index} could not be read, and is computed again. Try again.`);
      }
      if (wanted.has(index)) await jobs.repair(job, index);
    }
  });

  server.serverStream(JobService.ReadDistances, async function* (message, { signal }) {
    const { jobs } = leading();
    const { job, plan, request } = await planned(jobs, validated(aboutJob, message).jobId, signal);
    if (plan.whole || plan.dtype === "bool" || !plan.keep || request.question.selection?.pairs) {
      throw new InputError('only a job of "apsp", "sssp" or "bfs" with "keep" and without pairs has a matrix to read.');
    }
    if (job.record.output)
      throw new InputError(`the job's matrix is published as ${job.record.output}. Read it there.`);
    if (job.packed)
      throw new InputError("the job's chunks are compressed for a Zarr result. Submit it without compress.");
    const layout = new Layout(plan, await unpackQuestion(data.blobs.get, request.question));
    const wanted = new Set(Array.from({ length: layout.distanceChunks }, (_, index) => index));
    for await (const index of whenStored(jobs, job, wanted, signal)) {
      const chunk = await CheckedChunk.open(data.chunksOf(job), index);
      if (!chunk) {
        await jobs.repair(job, index);
        continue;
      }
      wanted.delete(index);
      yield* distanceRows(layout, chunk);
    }
  });
}
