import { status } from "@grpc/grpc-js";
import { z } from "zod";
import { chunkCount } from "../../job/job.js";
import { checkpointKeys } from "../../results/checkpoint-file.js";
import { passChecked } from "../../results/chunk-stream.js";
import { jobId } from "../../rpc/job-schemas.js";
import { fromPieces, header, toPieces } from "../../rpc/pieces.js";
import type { WireServer } from "../../rpc/server.js";
import { AgentService } from "../../rpc/services.js";
import { SessionCall } from "../../rpc/session.js";
import { CallError, validated } from "../../rpc/status.js";
import { type Stored, storedSchema, storedSize } from "../../storage/data-layout.js";
import type { ObjectStream } from "../../storage/store.js";
import { maxInlineBytes } from "./group-commit.js";
import type { Services } from "./leadership.js";

const inputRequest = z.object({ job: jobId });
const getRequest = z.object({ stored: storedSchema });
const putHeader = z.object({ header: z.object({ stored: storedSchema, size: storedSize }) });

export function serveAgents(server: WireServer, { leading, data, results, intake, metrics }: Services): void {
  const running = (workId: string) => {
    const job = leading().jobs.getByWorkId(workId);
    const { record, plan } = job;
    if (record.state === "running" && record.planning && plan) return { job, planned: record.planning.planned, plan };
    throw new CallError(status.FAILED_PRECONDITION, `job ${job.id} is ${record.state}.`);
  };

  const jobOf = ({ job: workId, index, stamp }: Stored) => {
    const { job, plan } = running(workId);
    if (stamp && stamp !== job.stamp) {
      throw new CallError(status.FAILED_PRECONDITION, `job ${job.id} has been planned anew.`);
    }
    if (index < chunkCount(plan)) return job;
    throw new CallError(status.INVALID_ARGUMENT, `job ${job.id} has no chunk or page ${index}.`);
  };

  const write = async (stored: Stored, bytes: AsyncIterable<Uint8Array>) => {
    const [job, { area, index }] = [jobOf(stored), stored];
    if (area === "chunks") await data.chunksOf(job).putEncoded(index, bytes);
    else await data.checkpointsOf(job).write(checkpointKeys(index)[0], bytes);
  };

  /** The agent checks a checkpoint, whichever form it has. */
  const read = async (stored: Stored): Promise<ObjectStream | undefined> => {
    const [job, { area, index }] = [jobOf(stored), stored];
    if (area === "chunks") {
      const chunk = await data.chunksOf(job).readEncoded(index);
      return chunk && { size: chunk.size, pieces: chunk.bytes };
    }
    const [store, [key, olderKey]] = [data.checkpointsOf(job), checkpointKeys(index)];
    return (await store.stream(key)) ?? store.stream(olderKey);
  };

  server.conversation(SessionCall, (agent, context) => leading().agents.serve(metrics.counted(agent), context));

  server.unary(AgentService.GetJobInput, async (request) => {
    const { job, planned, plan } = running(validated(inputRequest, request).job);
    const name = job.record.published ? undefined : job.record.request.publish;
    return {
      planned: { ...planned, skipCheckpoints: !job.checkpoints },
      stamp: job.stamp,
      publication: name === undefined ? undefined : { place: results.store.locate(), name },
      pack: job.packed,
      inlineBytes: job.takesInline ? maxInlineBytes(plan) : 0,
    };
  });

  server.clientStream(AgentService.PutStored, async (requests) => {
    const { stored, size } = (await header(requests, putHeader)).header;
    const bytes = (stored.stamp ? passChecked : fromPieces)(requests, size);
    await intake.admit(size, () => write(stored, bytes));
    metrics.transferred("store", size);
    return {};
  });

  server.serverStream(AgentService.GetStored, async function* (request) {
    const { stored } = validated(getRequest, request);
    const file = await read(stored);
    if (!file) return;
    yield { size: file.size };
    yield* toPieces(file.pieces);
    metrics.transferred("download", file.size);
  });
}
