// A file that is written from its start to its end, as a run of sections that are each made from their own chunks.
import { steps } from "../../common/steps.js";
import type { ChunkPart } from "../../job/job.js";
import type { ChunkSource } from "../block.js";
import type { Layout } from "../layout.js";

/** Appends a piece of the file, which may still be in the making, and frees it afterwards. */
export type Emit = (piece: Uint8Array | Promise<Uint8Array>) => Promise<void>;

export interface SectionChunks {
  count: number;
  chunksOf(section: number): number[];
  /** The parts of a chunk that are read. */
  parts: ChunkPart[];
}

export interface Sections extends SectionChunks {
  header: Uint8Array;
  format(section: number, source: ChunkSource, emit: Emit): Promise<void>;
}

/** For a file that can be made only from all the chunks together. */
export function oneSection(layout: Layout, parts: ChunkPart[]): SectionChunks {
  return { parts, count: 1, chunksOf: () => [...steps(0, layout.distanceChunks)] };
}
