// A table is its columns, and its rows as they are made from chunks. An encoding turns any table into bytes.
import { bytesOf } from "../../common/number-types.js";
import type { ChunkPart } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import type { ColumnType, TableColumn } from "../../native/surface/tables.js";
import type { ChunkSource } from "../block.js";
import type { Layout } from "../layout.js";
import { oneSection, type SectionChunks } from "../outputs/sections.js";

export interface Column {
  name: string;
  type: ColumnType;
  /** Whether the type's unreachable value stands for no value. For a vertex that is 2^32 - 1. */
  optional?: boolean;
}

/** Some rows: for each column, the bytes of its values. */
export type Rows = Uint8Array[];

/** Takes the next rows, however many. Their bytes may be freed once it resolves, but not changed. */
export type EmitRows = (rows: Rows) => Promise<void>;

export interface Table extends SectionChunks {
  columns: Column[];
  rows(section: number, source: ChunkSource, emit: EmitRows): Promise<void>;
}

/** The rows of an ordered result may come from any band, so it has one section. */
export function sectionForEachBand(layout: Layout, parts: ChunkPart[]): SectionChunks {
  if (layout.plan.ordered) return oneSection(layout, parts);
  return { parts, count: layout.bands, chunksOf: (band) => layout.chunksOfBand(band) };
}

export function widthOf(type: ColumnType): number {
  return type === "vertex" ? 4 : type === "int128" ? 16 : bytesOf(type, 1);
}

export function countRows(columns: Column[], rows: Rows): number {
  return (rows[0] as Uint8Array).length / widthOf((columns[0] as Column).type);
}

/** The rows from `first` up to `end`, as the addon takes them. */
export function sliceRows(columns: Column[], rows: Rows, first: number, end: number): TableColumn[] {
  return columns.map(({ type, optional = false }, index) => {
    const values = (rows[index] as Uint8Array).subarray(first * widthOf(type), end * widthOf(type));
    return { type, optional, values };
  });
}

/** Runs `use`, and then frees the rows that the addon has lent. */
export async function usingRows<T>(rows: Rows, use: (rows: Rows) => Promise<T>): Promise<T> {
  try {
    return await use(rows);
  } finally {
    for (const values of rows) addon().releaseBuffer(values);
  }
}

/** The items of `size` bytes at these places. */
export function picked(items: Uint8Array, size: number, places: Uint32Array): Uint8Array {
  const result = new Uint8Array(places.length * size);
  for (let at = 0; at < places.length; at++) {
    const first = (places[at] as number) * size;
    for (let byte = 0; byte < size; byte++) result[at * size + byte] = items[first + byte] as number;
  }
  return result;
}
