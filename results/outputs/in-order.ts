// Fills a file from its start to its end, although chunks come in any order.

import { Mutex } from "../../common/synchronization.js";
import type { Chunk, ChunkRecord } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import type { OpenFile } from "../../storage/open-file.js";
import { type ChunkSource, partOf } from "../block.js";
import { using } from "../buffers.js";
import { crc32cAsync } from "../checksum.js";
import { PIECES_AHEAD } from "../output-memory.js";
import { loadTotals, type StoredTotals, storeTotals } from "../summary.js";
import { checksumOfRange, type Filler, fileOutput } from "./file-output.js";
import { Journal } from "./journal.js";
import type { OutputJob, OutputModule } from "./output.js";
import type { Sections } from "./sections.js";
import type { Workspace } from "./workspace.js";

interface Entry {
  section: number;
  end: number;
  checksum: number;
  chunks: [index: number, totals: StoredTotals][];
}

/** A chunk whose section is next goes straight to the file. Any other waits in the spool. */
export class InOrder implements Filler {
  private readonly file: OpenFile;
  private readonly workspace: Workspace;
  private readonly sections: Sections;
  private readonly journal: Journal<Entry>;
  private readonly mutex = new Mutex();
  /** Every chunk that has come and is not in the file yet. Those whose `write` has not returned are still in memory. */
  private readonly waiting = new Map<number, ChunkRecord | Chunk>();
  private next = 0;
  private size: number;

  constructor(file: OpenFile, workspace: Workspace, sections: Sections) {
    this.file = file;
    this.workspace = workspace;
    this.sections = sections;
    this.journal = new Journal(workspace.store);
    this.size = sections.header.length;
  }

  async recover(): Promise<ChunkRecord[]> {
    const entries = await this.journal.recover(async (all) => {
      for (const { section, end, checksum } of all) {
        if (section !== this.next || (await checksumOfRange(this.file, this.size, end)) !== checksum) break;
        this.next++;
        this.size = end;
      }
      return all.slice(0, this.next);
    });
    const written = new Map(entries.flatMap((entry) => entry.chunks));
    for (const record of await this.workspace.recoverSpool()) {
      if (!written.has(record.index)) this.waiting.set(record.index, record);
    }
    return [
      ...[...written].map(([index, totals]) => ({ index, totals: loadTotals(totals) })),
      ...this.waiting.values(),
    ];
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
      await this.file.truncate(this.size);
      await this.file.write(this.sections.header, 0);
    });
  }

  /** Stops once `own` is in the file and only chunks in memory follow, whose own calls will append them. */
  private async appendReady(own?: number): Promise<void> {
    while (this.next < this.sections.count) {
      const records = this.sections.chunksOf(this.next).map((index) => this.waiting.get(index));
      if (!records.every((record) => record !== undefined)) return;
      if (own !== undefined && !this.waiting.has(own) && records.some((record) => "parts" in record)) return;
      await this.appendSection(records);
    }
  }

  private async appendSection(records: (ChunkRecord | Chunk)[]): Promise<void> {
    let end = this.size;
    let checksum = 0;
    const ahead: Promise<Uint8Array>[] = [];
    const writeOldest = async () =>
      using(await (ahead.shift() as Promise<Uint8Array>), async (piece) => {
        checksum = await crc32cAsync(piece, checksum);
        await this.file.write(piece, end);
        end += piece.length;
      });
    const source: ChunkSource = (index, use) => {
      const record = this.waiting.get(index);
      return record && "parts" in record ? use(record) : this.workspace.fromSpool(index, use);
    };
    try {
      await this.sections.format(this.next, source, async (piece) => {
        const making = Promise.resolve(piece);
        // Its failure is met when its turn comes.
        making.catch(() => {});
        ahead.push(making);
        if (ahead.length > PIECES_AHEAD) await writeOldest();
      });
      while (ahead.length > 0) await writeOldest();
    } finally {
      for (const left of await Promise.allSettled(ahead)) {
        if (left.status === "fulfilled") addon().releaseBuffer(left.value);
      }
    }

    const spooled = records.filter((record) => !("parts" in record));
    // The spool's copies are about to go, so the file's must last.
    if (spooled.length > 0) await this.file.sync();
    const chunks = records.map(({ index, totals }): Entry["chunks"][0] => [index, storeTotals(totals)]);
    await this.journal.append({ section: this.next, end, checksum, chunks });
    this.next++;
    this.size = end;
    for (const { index } of records) this.waiting.delete(index);
    for (const { index } of spooled) await this.workspace.spool.remove(index);
  }
}

/** The module of a format that is one file of sections. */
export function sectionedOutput(sectionsFor: (job: OutputJob) => Promise<Sections>): OutputModule {
  return fileOutput(async (job) => {
    const sections = await sectionsFor(job);
    return (file, workspace) => new InOrder(file, workspace, sections);
  });
}
