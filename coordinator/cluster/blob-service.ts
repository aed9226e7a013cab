import { status } from "@grpc/grpc-js";
import { z } from "zod";
import { formatBytes } from "../../common/units.js";
import { type Blob, blobSchema } from "../../rpc/job-schemas.js";
import { fromPieces, header, toPieces } from "../../rpc/pieces.js";
import type { WireServer } from "../../rpc/server.js";
import { BlobService } from "../../rpc/services.js";
import { CallError, validated } from "../../rpc/status.js";
import { serveBlobPages } from "./blob-page-service.js";
import { tooLarge } from "./job-request.js";
import type { Services } from "./leadership.js";

const oneBlob = z.object({ blob: blobSchema });
const someBlobs = z.object({ blobs: z.array(blobSchema).max(100) });

/** Uploads that no job has claimed, those in flight included, may take this many times the limit of one job. */
const UNCLAIMED_JOBS = 4;

export function serveBlobs(server: WireServer, services: Services): void {
  const { leading, data, intake, settings, metrics } = services;
  serveBlobPages(server, services);
  const { maxUpload } = settings;
  /** An upper bound, which a sweep makes exact whenever it is reached. */
  let unclaimed = Infinity;
  let arriving = 0;

  const makeRoom = async () => {
    const limit = UNCLAIMED_JOBS * maxUpload;
    if (unclaimed + arriving > limit) unclaimed = await leading().retention.sweep();
    if (unclaimed + arriving <= limit) return;
    const message = `uploads that no job has claimed are at their limit of ${formatBytes(limit)}. Try later.`;
    throw new CallError(status.RESOURCE_EXHAUSTED, message);
  };

  server.unary(BlobService.FindMissingBlobs, async (request) => {
    leading();
    const missing: Blob[] = [];
    for (const blob of validated(someBlobs, request).blobs) if (!(await data.blobs.touch(blob))) missing.push(blob);
    return { blobs: missing };
  });

  server.clientStream(BlobService.UploadBlob, async (requests) => {
    const { room } = leading();
    const { blob } = await header(requests, oneBlob);
    if (blob.size > maxUpload) throw tooLarge("an upload", blob.size, maxUpload);
    if (await room.isReserved(blob.size)) {
      const message = "the rest of the coordinator's disk is set aside for running jobs. Try later, or remove a job.";
      throw new CallError(status.RESOURCE_EXHAUSTED, message);
    }
    arriving += blob.size;
    try {
      await makeRoom();
      await intake.admit(blob.size, () => data.blobs.receive(blob, fromPieces(requests, blob.size)));
      unclaimed += blob.size;
    } finally {
      arriving -= blob.size;
    }
    metrics.transferred("upload", blob.size);
    return {};
  });

  server.serverStream(BlobService.DownloadBlob, async function* (request) {
    leading();
    const { blob } = validated(oneBlob, request);
    metrics.transferred("download", blob.size);
    yield* toPieces(data.blobs.stream(blob));
  });
}
