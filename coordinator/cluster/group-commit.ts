// Stores the inline chunks of a running job, many in one write. A chunk is accepted only once it is stored: until then
// it is no part of the job's progress, and no reader gets it.
import { Condition } from "../../common/synchronization.js";
import { type ChunkRecord, chunkCount, type Plan } from "../../job/job.js";
import type { InlineChunk } from "./chunk-log.js";

/** The least time from one write to the next. A coordinator that dies loses the chunks of about that long. */
const INTERVAL_MS = 500;
/** Bounds the memory of a job's inline chunks, even if the disk takes none of them until the job ends. */
const MAX_BYTES_OF_JOB = 64 << 20;
const MAX_BYTES_OF_CHUNK = 64 << 10;

export function maxInlineBytes(plan: Plan): number {
  return Math.min(MAX_BYTES_OF_CHUNK, Math.floor(MAX_BYTES_OF_JOB / chunkCount(plan)));
}

export interface CommitParts {
  /** Resolves with how many of the first chunks it has stored. */
  append(chunks: readonly InlineChunk[]): Promise<number>;
  onStored(records: ChunkRecord[]): void;
}

const recordsOf = (chunks: ChunkRecord[]) => chunks.map(({ index, totals }) => ({ index, totals }));

export class GroupCommit {
  private readonly waiting: (InlineChunk & ChunkRecord)[] = [];
  private readonly failure = new AbortController();
  private readonly hurry = new Condition();
  private flushes = 0;
  private withdrawn = false;
  private writing: Promise<void> | undefined;

  constructor(private readonly parts: CommitParts) {}

  /** Aborts, with the cause, if a write fails. Nothing is written after that. */
  get failed(): AbortSignal {
    return this.failure.signal;
  }

  /** How many chunks are not stored yet. */
  get pending(): number {
    return this.waiting.length;
  }

  add(chunk: InlineChunk & ChunkRecord): void {
    this.waiting.push(chunk);
    this.writing ??= this.writeAll().catch((error: unknown) => this.failure.abort(error));
  }

  /** Stores what is waiting without delay. Resolves once that is done, or has failed. */
  async flush(): Promise<void> {
    this.flushes++;
    this.hurry.notify();
    await this.writing;
    this.flushes--;
  }

  /** Ends the writes, and resolves with the chunks that no write had taken. */
  async withdraw(): Promise<ChunkRecord[]> {
    this.withdrawn = true;
    await this.flush();
    return recordsOf(this.waiting.splice(0));
  }

  private async writeAll(): Promise<void> {
    while (this.waiting.length > 0 && !this.withdrawn) {
      if (this.flushes === 0) await this.hurry.next(undefined, INTERVAL_MS);
      for (let due = this.waiting.length; due > 0 && !this.withdrawn; ) {
        const stored = this.waiting.splice(0, await this.parts.append(this.waiting.slice()));
        due -= stored.length;
        this.parts.onStored(recordsOf(stored));
      }
    }
    this.writing = undefined;
  }
}
