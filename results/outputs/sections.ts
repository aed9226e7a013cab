// A file that is written from its start to its end, in sections that are each made from their own chunks.
import { steps } from "../../common/steps.js";
import type { ChunkPart, ChunkRecord } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import type { ChunkSource } from "../block.js";
import { using } from "../buffers.js";
import type { Layout } from "../layout.js";
import { PIECES_AHEAD } from "../output-memory.js";

/** Appends a piece of the file, which may still be in the making, and frees it afterwards. */
export type Emit = (piece: Uint8Array | Promise<Uint8Array>) => Promise<void>;

export interface SectionChunks {
  count: number;
  chunksOf(section: number): number[];
  /** The parts of a chunk that are read. */
  parts: ChunkPart[];
  /** About how many rows a chunk gives. By default, one for each pair that it reaches. */
  rowsOf?(chunk: ChunkRecord): number;
}

/** The sections that are written together. */
export interface Run<Note> {
  first: number;
  end: number;
  source: ChunkSource;
  /** Those of the runs before it. */
  notes: readonly Note[];
}

/** A note is what a format must remember of a run. It is kept as JSON, so that it outlasts the process. */
export interface Sections<Note = void> extends SectionChunks {
  header: Uint8Array;
  /** A run takes sections until it has this many rows. Without it, each section is a run. */
  fewestRows?: number;
  format(run: Run<Note>, emit: Emit): Promise<Note>;
  trailer?(notes: readonly Note[]): Promise<Uint8Array>;
}

/** For a file that can be made only from all the chunks together. */
export function oneSection(layout: Layout, parts: ChunkPart[]): SectionChunks {
  return { parts, count: 1, chunksOf: () => [...steps(0, layout.distanceChunks)] };
}

/** Passes the pieces of a run to `write`, one at a time and in order, while the next few are being made. */
export async function writeRun<Note>(
  sections: Sections<Note>,
  run: Run<Note>,
  write: (piece: Uint8Array) => Promise<void>,
): Promise<Note> {
  const ahead: Promise<Uint8Array>[] = [];
  const writeOldest = async () => using(await (ahead.shift() as Promise<Uint8Array>), write);
  try {
    const note = await sections.format(run, async (piece) => {
      const making = Promise.resolve(piece);
      // Its failure is met when its turn comes.
      making.catch(() => {});
      ahead.push(making);
      if (ahead.length > PIECES_AHEAD) await writeOldest();
    });
    while (ahead.length > 0) await writeOldest();
    return note;
  } finally {
    for (const left of await Promise.allSettled(ahead)) {
      if (left.status === "fulfilled") addon().releaseBuffer(left.value);
    }
  }
}
