// Large bytes live in the addon's buffers, which it reads without a copy and which are freed without the collector.
import type { Chunk } from "../job/job.js";
import { addon } from "../native/addon.js";
import type { Handle } from "../native/surface/core.js";

/** Runs `use`, and then frees the buffer or the handle. */
export async function using<Held extends Uint8Array | Handle<string>, T>(
  held: Held,
  use: (held: Held) => T | Promise<T>,
): Promise<T> {
  try {
    return await use(held);
  } finally {
    if (held instanceof Uint8Array) addon().releaseBuffer(held);
    else addon().release(held);
  }
}

/** Runs `use` with what `open` lends for each of the items, all held at once. */
export function usingEach<Item, Held>(
  items: readonly Item[],
  open: (item: Item, lend: (held: Held) => Promise<void>) => Promise<void>,
  use: (held: Held[]) => Promise<void>,
): Promise<void> {
  const after = (held: Held[]): Promise<void> =>
    held.length === items.length ? use(held) : open(items[held.length] as Item, (next) => after([...held, next]));
  return after([]);
}

/** Frees the bytes of a chunk that a ChunkMaker or a ChunkStore gave. Its parts are empty afterwards. */
export function releaseChunk(chunk: Chunk): void {
  for (const part of Object.values(chunk.parts)) addon().releaseBuffer(part);
}
