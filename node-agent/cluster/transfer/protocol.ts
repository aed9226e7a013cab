// Pages over HTTP/1.1, on the port of the agent's gRPC server:
//
//   GET /v1/jobs/JOB/pages/PAGE?version=N      with the cluster's token as a bearer token
//
// The answer is 102 for as long as the page is not ready, and then 200 with the page's version in a header. Its body is
// the cells, followed by their CRC-32C. Any other status has its reason as text. A large page is cut into stripes, which
// travel on a connection each. That request gives the first, and `&stripe=S` each of the others.
// Large blobs travel in the same way: see rpc/blob-pages.ts.
//
// The files of this folder:
//
//   threads.ts     starts the transfer threads, and gives them work from the main thread
//   thread.ts      is one of those threads, and messages.ts what the two say to each other
//   sender.ts      serves pages in a thread, and connection.ts fetches them
//   arrival.ts     sums a page as it arrives, and lets other threads pass it on meanwhile
//   served.ts      gets a page from the agent once for all its stripes
//   watchdog.ts    ends a fetch from a peer that is silent or too slow
import type { PageRequest } from "../../../job/messages.js";
import { crc32c } from "../../../results/checksum.js";
import { BLOB_NAME, blobPageOf } from "../../../rpc/blob-pages.js";

/** A page is summed and passed on in pieces of this size. The checksum is fastest on multiples of 48 KiB. */
export const PIECE_BYTES = 240 << 10;
/** The most that one read or write moves. It stays in the processor's cache between the socket and the checksum. */
export const RUN_BYTES = 4 * PIECE_BYTES;

const MIN_STRIPE_BYTES = 16 << 20;
export const MAX_STRIPES = 8;

export interface StripeRequest extends PageRequest {
  /** The first, if absent. */
  stripe?: number;
}

export function stripeCount(pageBytes: number): number {
  return Math.max(1, Math.min(MAX_STRIPES, Math.floor(pageBytes / MIN_STRIPE_BYTES)));
}

/** The last stripe takes what whole pieces leave over. */
export function stripeOf(page: Uint8Array, stripe = 0): Uint8Array {
  const count = stripeCount(page.length);
  const length = Math.floor(page.length / count / PIECE_BYTES) * PIECE_BYTES;
  return page.subarray(stripe * length, stripe === count - 1 ? page.length : (stripe + 1) * length);
}

export function pathOf({ job, page, version, stripe }: StripeRequest): string {
  const owner = `${blobPageOf({ job, page }) ? "blobs" : "jobs"}/${encodeURIComponent(job)}`;
  return `/v1/${owner}/pages/${page}?version=${version}${stripe ? `&stripe=${stripe}` : ""}`;
}

const PATH = new RegExp(
  String.raw`^/v1/(?:jobs/([0-9a-f]{12})|blobs/(${BLOB_NAME}))/pages/(\d{1,15})\?version=(\d{1,15})(?:&stripe=(\d))?$`,
);

export function requestAt(path: string): StripeRequest | undefined {
  const [, id, blob, page, version, stripe = 0] = PATH.exec(path) ?? [];
  const job = id ?? blob;
  return job === undefined ? undefined : { job, page: Number(page), version: Number(version), stripe: Number(stripe) };
}

/** The checksum starts from the path of the version that is sent, so it also proves which page the cells are. */
export function checksumSeed(sent: StripeRequest): number {
  return crc32c(Buffer.from(pathOf(sent)));
}

/**
 * `corrupt`: the page did not match its checksum. `no-http`: the peer gave no answer in this protocol, and may know
 * only gRPC. `timeout`: it is silent or too slow.
 */
export type TransferFault = "corrupt" | "no-http" | "timeout" | "other";

export class TransferError extends Error {
  constructor(
    readonly fault: TransferFault,
    message: string,
  ) {
    super(message);
  }
}
