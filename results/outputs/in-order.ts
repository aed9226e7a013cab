// Writes sections from the first to the last, although chunks come in any order.

import { Mutex } from "../../common/synchronization.js";
import type { Chunk, ChunkRecord } from "../../job/job.js";
import { type ChunkSource, partOf } from "../block.js";
import type { Filler } from "./file-output.js";
import type { Run, SectionChunks, Sections } from "./sections.js";
import type { Workspace } from "./workspace.js";

/** A run has at most this many sections, however little they hold. */
const MAX_RUN = 256;

/** The next sections, whose chunks have all come. */
export interface ReadyRun extends Omit<Run<unknown>, "notes"> {
  chunks: ChunkRecord[];
  /** Whether any of the chunks is in the spool. */
  spooled: boolean;
}

/** Where the sections go. */
export interface Destination {
  /** The first section that it lacks, and the chunks of those before it. */
  recover(): Promise<{ next: number; chunks: ChunkRecord[] }>;
  append(run: ReadyRun): Promise<void>;
  finish(): Promise<void>;
}

const isInMemory = (record: ChunkRecord | Chunk): record is Chunk => "parts" in record;

/** A chunk that completes the next run goes straight to the destination. Any other waits in the spool. */
export class InOrder implements Filler {
  private readonly mutex = new Mutex();
  /** Every chunk that has come and is not written yet. Those whose `write` has not returned are still in memory. */
  private readonly waiting = new Map<number, ChunkRecord | Chunk>();
  private next = 0;

  constructor(
    private readonly sections: SectionChunks & Pick<Sections, "fewestRows">,
    private readonly workspace: Workspace,
    private readonly destination: Destination,
  ) {}

  async recover(): Promise<ChunkRecord[]> {
    const { next, chunks } = await this.destination.recover();
    this.next = next;
    const written = new Set(chunks.map(({ index }) => index));
    for (const record of await this.workspace.recoverSpool()) {
      if (!written.has(record.index)) this.waiting.set(record.index, record);
    }
    return [...chunks, ...this.waiting.values()];
  }

  write(chunk: Chunk): Promise<void> {
    const { index, totals } = chunk;
    const parts = Object.fromEntries(this.sections.parts.map((name) => [name, partOf(chunk, name)]));
    const held = { index, totals, parts };
    this.waiting.set(index, held);
    return this.mutex.run(async () => {
      try {
        await this.appendReady(index);
        if (!this.waiting.has(index)) return;
        await this.workspace.spool.put(held);
        this.waiting.set(index, { index, totals });
      } catch (error) {
        this.waiting.delete(index);
        throw error;
      }
    });
  }

  finish(): Promise<void> {
    return this.mutex.run(async () => {
      await this.appendReady();
      await this.destination.finish();
    });
  }

  /** Undefined until all its chunks have come. */
  private nextRun(): { end: number; chunks: (ChunkRecord | Chunk)[] } | undefined {
    const { count, chunksOf, rowsOf = ({ totals }) => totals.reached, fewestRows = 0 } = this.sections;
    const chunks: (ChunkRecord | Chunk)[] = [];
    let rows = 0;
    for (let end = this.next + 1; end <= count; end++) {
      for (const index of chunksOf(end - 1)) {
        const record = this.waiting.get(index);
        if (!record) return undefined;
        chunks.push(record);
        rows += rowsOf(record);
      }
      if (end === count || end - this.next === MAX_RUN || rows >= fewestRows) return { end, chunks };
    }
    return undefined;
  }

  /** Stops once `own` is written and the next run has chunks in memory, whose own calls will append it. */
  private async appendReady(own?: number): Promise<void> {
    const source: ChunkSource = (index, use) => {
      const record = this.waiting.get(index);
      return record && isInMemory(record) ? use(record) : this.workspace.fromSpool(index, use);
    };
    for (let run = this.nextRun(); run; run = this.nextRun()) {
      const { end, chunks } = run;
      if (own !== undefined && !this.waiting.has(own) && chunks.some(isInMemory)) return;
      const spooled = chunks.filter((record) => !isInMemory(record));
      await this.destination.append({ first: this.next, end, source, chunks, spooled: spooled.length > 0 });
      this.next = end;
      for (const { index } of chunks) this.waiting.delete(index);
      for (const { index } of spooled) await this.workspace.spool.remove(index);
    }
  }
}
