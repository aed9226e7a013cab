// Blobs between agents over gRPC: the service that passes one on as it arrives, and the call that reads one.
import { status } from "@grpc/grpc-js";
import { dialledPart } from "../../../rpc/address.js";
import { Channel } from "../../../rpc/channel.js";
import { type BlobSource, getBlobRequest, getBlobResponse } from "../../../rpc/inputs.js";
import type { Blob } from "../../../rpc/job-schemas.js";
import type { Security } from "../../../rpc/security.js";
import type { WireServer } from "../../../rpc/server.js";
import { PeerBlobService } from "../../../rpc/services.js";
import { CallError, validated } from "../../../rpc/status.js";
import type { Peers } from "../peers.js";
import type { HeldBlob } from "./held-blob.js";

/**
 * In this time a source must send MIN_PROGRESS_BYTES, or say that it is waiting for its own source. So when an agent
 * stalls, only its own readers give it up, and theirs wait on.
 */
export const PEER_TIMEOUT_MS = 5000;
export const MIN_PROGRESS_BYTES = 1 << 20;
const NOTICES_PER_TIMEOUT = 5;

export interface PeerOptions {
  security: Security;
  timeoutMs: number;
  transport: Pick<Peers, "fetchOverHttp">;
}

export const lacksBlob = ({ sha256 }: Blob) =>
  new CallError(status.NOT_FOUND, `this agent does not have the blob ${sha256}.`);
export const stalled = () => new CallError(status.DEADLINE_EXCEEDED, "the agent has stalled, or its link is too slow.");
export const wrongHash = () => new CallError(status.DATA_LOSS, "the bytes do not have the blob's hash.");

export function servePeerBlobs(
  server: WireServer,
  find: (blob: Blob) => HeldBlob | undefined,
  { timeoutMs }: PeerOptions,
  onSent: (bytes: number) => void,
): void {
  const noticeMs = timeoutMs / NOTICES_PER_TIMEOUT;
  server.serverStream(PeerBlobService.GetBlob, async function* (request, { signal }) {
    let { blob, offset, ticket } = validated(getBlobRequest, request);
    const held = find(blob);
    let restarts = held?.restarts;
    let lastNotice = performance.now();
    while (offset < blob.size) {
      if (!held?.isOpenTo(ticket)) throw lacksBlob(blob);
      if (held.restarts !== restarts) {
        [restarts, offset] = [held.restarts, 0];
        yield { restart: true };
      } else if (offset < held.received) {
        const data = held.piece(offset);
        offset += data.length;
        onSent(data.length);
        yield { data };
      } else if (performance.now() - lastNotice >= noticeMs) {
        lastNotice = performance.now();
        yield { waiting: true };
      } else await held.changes.next(signal, noticeMs);
    }
  });
}

/** Resolves once the blob is whole. After a failure, what has arrived stays for the next source to add to. */
export async function readFromPeer(
  held: HeldBlob,
  { address, ticket }: BlobSource,
  { security, timeoutMs }: PeerOptions,
  onReceived: (bytes: number) => void,
): Promise<void> {
  const channel = new Channel(dialledPart(address), security);
  const stop = new AbortController();
  const abandon = () => stop.abort(held.dropped.reason);
  held.dropped.addEventListener("abort", abandon);
  // Ticks are counted rather than time, so that an agent that was itself held up does not blame its source.
  let [quietTicks, progress] = [0, 0];
  const watch = setInterval(() => {
    if (++quietTicks <= NOTICES_PER_TIMEOUT) return;
    stop.abort(stalled());
  }, timeoutMs / NOTICES_PER_TIMEOUT);
  try {
    const request = { blob: held.blob, offset: held.received, ticket };
    for await (const message of channel.read(PeerBlobService.GetBlob, request, stop.signal)) {
      const { data, waiting, restart } = validated(getBlobResponse, message);
      if (restart) held.restart();
      progress += data?.length ?? 0;
      if (waiting || progress >= MIN_PROGRESS_BYTES) [quietTicks, progress] = [0, 0];
      if (!data) continue;
      onReceived(data.length);
      if (!(await held.append(data))) throw wrongHash();
      if (held.whole) return;
    }
    throw new CallError(status.ABORTED, "the data ended early.");
  } finally {
    clearInterval(watch);
    held.dropped.removeEventListener("abort", abandon);
    channel.close();
  }
}
