// A large blob travels as pages do, in runs of BLOB_PAGE_BYTES:
//
//   GET /v1/blobs/SHA256-SIZE-TICKET/pages/PAGE?version=0
//
// The ticket is the one that the tracker gave for that source, and is empty for the coordinator. The version of the
// answer counts the times that the source has had to start the blob again.
import type { PageRequest } from "../job/messages.js";
import type { Blob } from "./job-schemas.js";

/** It takes far longer to send than to ask for, and is what a level of the tree waits for before it passes a blob on. */
export const BLOB_PAGE_BYTES = 8 << 20;
/** The pattern of what stands in a request for a job's id. */
export const BLOB_NAME = "[0-9a-f]{64}-\\d{1,10}-[0-9a-f]{0,32}";

const NAME = new RegExp(`^${BLOB_NAME}$`);

export interface BlobPage {
  blob: Blob;
  ticket: string;
  offset: number;
  /** It is not positive past the blob's end. */
  length: number;
}

export function blobPageRequest({ sha256, size }: Blob, ticket: string, page: number): PageRequest {
  return { job: `${sha256}-${size}-${ticket}`, page, version: 0 };
}

/** Undefined for a request for a page of a job. */
export function blobPageOf({ job, page }: Omit<PageRequest, "version">): BlobPage | undefined {
  if (!NAME.test(job)) return undefined;
  const [sha256 = "", size, ticket = ""] = job.split("-");
  const [blob, offset] = [{ sha256, size: Number(size) }, page * BLOB_PAGE_BYTES];
  return { blob, ticket, offset, length: Math.min(BLOB_PAGE_BYTES, blob.size - offset) };
}
