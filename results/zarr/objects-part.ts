// The part `objects` of a chunk. It stands in for the cells where an agent has made the Zarr objects itself.
//
// It is a little-endian uint32, that many bytes of JSON, and then the objects one after another, unless the agent has
// placed them in the result already.
import { z } from "zod";
import { RunError } from "../../common/errors.js";
import { sumOf } from "../../common/maps.js";
import type { Chunk } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import type { Stored } from "./array-writer.js";
import type { StoredMatrices } from "./matrices.js";

const VERSION = 1;

const count = z.int().nonnegative();
const stored = z.array(z.tuple([count, count, count], count).transform((numbers) => numbers as unknown as Stored));
/** A key comes from another machine, and must not lead out of its array. */
const key = z.string().regex(/^(distance|along|predecessor)(\/[a-z0-9][a-z0-9.]*)+$/);
const headerSchema = z.object({
  version: z.literal(VERSION),
  placed: z.boolean(),
  stored: z.object({ distance: stored.optional(), along: stored.optional(), predecessor: stored.optional() }),
  objects: z.array(z.tuple([key, count])),
});

export interface ObjectsPart {
  stored: StoredMatrices;
  /** Keys count from the group. An object that is in place has no bytes here. */
  objects: { key: string; size: number; bytes?: Uint8Array }[];
}

/** The caller frees the bytes. */
export function encodeObjects({ stored, objects }: ObjectsPart): Uint8Array {
  const sorted = objects.toSorted((a, b) => (a.key < b.key ? -1 : 1));
  const placed = sorted.every(({ bytes }) => !bytes);
  const sizes = sorted.map(({ key, size }) => [key, size]);
  const header = Buffer.from(JSON.stringify({ version: VERSION, placed, stored, objects: sizes }));
  const pieces = [
    new Uint8Array(Uint32Array.of(header.length).buffer),
    header,
    ...sorted.flatMap(({ bytes }) => bytes ?? []),
  ];
  const part = addon().allocateBuffer(sumOf(pieces, (piece) => piece.length));
  let end = 0;
  for (const piece of pieces) {
    part.set(piece, end);
    end += piece.length;
  }
  return part;
}

/** Undefined for a chunk that holds cells. The objects share the chunk's memory. */
export function objectsOf({ index, parts }: Chunk): ObjectsPart | undefined {
  if (!parts.objects) return undefined;
  const part = Buffer.from(parts.objects.buffer, parts.objects.byteOffset, parts.objects.length);
  try {
    let end = 4 + part.readUInt32LE();
    const header = headerSchema.parse(JSON.parse(part.toString("utf8", 4, end)));
    const objects = header.objects.map(([key, size]) => {
      if (header.placed) return { key, size };
      end += size;
      return { key, size, bytes: part.subarray(end - size, end) };
    });
    if (end !== part.length) throw new RangeError("the sizes do not add up");
    return { stored: header.stored, objects };
  } catch (cause) {
    throw new RunError(`chunk ${index} is in a form that this minplus does not know. Upgrade it.`, { cause });
  }
}
