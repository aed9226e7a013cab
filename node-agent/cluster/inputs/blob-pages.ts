// Large blobs by the transport of pages, which is several times as fast as gRPC. rpc/blob-pages.ts has the requests.
//
// It is only ever a first try. Whatever goes wrong, the reader goes on over gRPC from the same source, which an older
// release understands too, and which tells a source that is at fault from one that merely lacks the blob.
import { status } from "@grpc/grpc-js";
import type { PageData } from "../../../job/messages.js";
import { addon } from "../../../native/addon.js";
import { using } from "../../../results/buffers.js";
import { BLOB_PAGE_BYTES, type BlobPage, blobPageRequest } from "../../../rpc/blob-pages.js";
import type { BlobSource } from "../../../rpc/inputs.js";
import { CallError } from "../../../rpc/status.js";
import { Progress } from "../transfer/arrival.js";
import type { HeldBlob } from "./held-blob.js";
import { lacksBlob, MIN_PROGRESS_BYTES, type PeerOptions, stalled } from "./peer-blobs.js";

/** Resolves once all of the page has arrived. The transport tells the reader meanwhile that it is to wait. */
export async function blobPage(held: HeldBlob | undefined, page: BlobPage): Promise<PageData> {
  const { blob, ticket, offset, length } = page;
  if (length <= 0) throw new CallError(status.INVALID_ARGUMENT, "the page is past the blob's end.");
  while (held?.isOpenTo(ticket)) {
    if (held.received >= offset + length) return { version: held.restarts, bytes: held.view(offset, length) };
    await held.changes.next();
  }
  throw lacksBlob(blob);
}

/** Resolves with the version of the page that is now in `into`. */
async function fetchPage(held: HeldBlob, source: BlobSource, options: PeerOptions, page: number, into: Uint8Array) {
  const { transport, timeoutMs } = options;
  const [progress, stop] = [new Progress(), new AbortController()];
  const abandon = () => stop.abort(held.dropped.reason);
  let before = -Infinity;
  const watch = setInterval(() => {
    if (progress.state !== "arriving") return;
    if (progress.get("received") < before + MIN_PROGRESS_BYTES) stop.abort(stalled());
    before = progress.get("received");
  }, timeoutMs);
  held.dropped.addEventListener("abort", abandon);
  try {
    const request = blobPageRequest(held.blob, source.ticket, page);
    const order = { request, progress: progress.memory, timeoutSeconds: timeoutMs / 1000 };
    return await transport.fetchOverHttp(source.address, order, into, stop.signal);
  } finally {
    clearInterval(watch);
    held.dropped.removeEventListener("abort", abandon);
  }
}

/** Resolves once the blob is whole, with true, or has come with the wrong hash. After a failure, what has arrived stays. */
export async function readPages(
  held: HeldBlob,
  source: BlobSource,
  options: PeerOptions,
  onReceived: (bytes: number) => void,
): Promise<boolean> {
  let restarts: number | undefined;
  while (!held.whole) {
    const page = Math.floor(held.received / BLOB_PAGE_BYTES);
    const offset = page * BLOB_PAGE_BYTES;
    const length = Math.min(BLOB_PAGE_BYTES, held.blob.size - offset);
    const sound = await using(addon().allocateBuffer(length), async (bytes) => {
      const version = await fetchPage(held, source, options, page, bytes);
      const restarted = version !== (restarts ?? version);
      restarts = version;
      if (restarted) held.restart();
      else onReceived(offset + length - held.received);
      return restarted || held.append(bytes.subarray(held.received - offset));
    });
    if (!sound) return false;
  }
  return true;
}
