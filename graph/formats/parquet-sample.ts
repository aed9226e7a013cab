// The first values of a Parquet column as text, from which its meaning is told.
import type { Library, Page } from "./parquet-pages.js";
import { type PlainType, readerOf } from "./parquet-values.js";

const LONGEST_TEXT = 256;

const READERS = {
  "<i4": "readInt32LE",
  "<u4": "readUInt32LE",
  "<i8": "readBigInt64LE",
  "<f4": "readFloatLE",
  "<f8": "readDoubleLE",
} as const;

/** Gives the text of a plain value by its position. */
function textsOf(type: PlainType, values: Uint8Array): (position: number) => string {
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.length);
  if (type !== "txt") return (position) => String(bytes[READERS[type]](position * Number(type[2])));
  const starts = [0];
  return (position) => {
    for (let start = starts.at(-1) ?? 0; starts.length <= position + 1; starts.push(start))
      start += 4 + bytes.readUInt32LE(start);
    const start = (starts[position] ?? 0) + 4;
    return bytes.toString("utf8", start, Math.min(starts[position + 1] ?? 0, start + LONGEST_TEXT));
  };
}

export async function sampleOf(library: Library, pages: AsyncIterable<Page>, rows: number): Promise<string[]> {
  const texts: string[] = [];
  let entry = textsOf("txt", new Uint8Array());
  for await (const { kind, count, levels, type, values } of pages) {
    if (kind === "dictionary") {
      entry = textsOf(type, values);
      continue;
    }
    const present = new Uint8Array(Math.min(count, rows - texts.length)).fill(1);
    if (levels.length > 0) library.readRleBitPackedHybrid(readerOf(levels), 1, present, 0);
    const positions = new Uint32Array(present.filter(Boolean).length);
    if (kind === "plain") positions.set([...positions.keys()]);
    else if (values[0]) library.readRleBitPackedHybrid(readerOf(values.subarray(1)), values[0], positions, 0);
    const found = Array.from(positions, kind === "plain" ? textsOf(type, values) : entry);
    let next = 0;
    for (const level of present) texts.push(level ? (found[next++] ?? "") : "");
    if (texts.length === rows) break;
  }
  return texts;
}
