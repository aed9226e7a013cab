// Blobs that an agent holds for a job that it has not opened yet.
import type { Blob } from "../../../rpc/job-schemas.js";
import type { BlobCache, BlobScope } from "./blob-cache.js";

/** The job may have to wait for its turn, or may never give this agent a task. */
const LINGER_MS = 60_000;

/** It holds one job's blobs at a time. */
export class Reserve {
  private held: { scope: BlobScope; blobs: Blob[]; timer?: NodeJS.Timeout } | undefined;

  constructor(private readonly cache: BlobCache) {}

  /** A blob that cannot be had is left for the job to fetch. */
  hold(blobs: Blob[]): void {
    const scope = this.cache.open();
    for (const blob of blobs) scope.hold(blob);
    this.release();
    this.held = { scope, blobs };
  }

  releaseSoon(): void {
    if (this.held) this.held.timer ??= setTimeout(() => this.release(), LINGER_MS).unref();
  }

  /** A job that has any of the blobs holds those that it needs itself. */
  opened(inputs: Blob[]): void {
    const isHeld = ({ sha256 }: Blob) => this.held?.blobs.some((blob) => blob.sha256 === sha256);
    if (inputs.some(isHeld)) this.release();
  }

  release(): void {
    clearTimeout(this.held?.timer);
    this.held?.scope.close();
    this.held = undefined;
  }
}
