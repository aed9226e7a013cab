// Checks all of a stored result against itself: every byte against its checksum, and the summary against the cells.
import { forEachAtOnce } from "../../common/async.js";
import type { Store } from "../../storage/store.js";
import { chunkKey } from "../zarr/array-layout.js";
import type { ArrayReader } from "../zarr/array-reader.js";
import { DamageError } from "../zarr/damage.js";
import { Group } from "./group.js";
import { Recount } from "./recount.js";

const CHUNKS_AT_ONCE = 4;

/** Other tools would read such an object as part of the array. */
async function strayChunks(array: ArrayReader): Promise<string[]> {
  const known = new Set(Array.from(array.stored(), (stored) => chunkKey(array.layout, stored)));
  const stray: string[] = [];
  for await (const { key } of array.store.list("c")) {
    if (/^c(\/\d+)+$/.test(key) && !known.has(key)) stray.push(`${array.store.locate(key)} is not part of the result`);
  }
  return stray;
}

/**
 * In a sparse result, unpacking the cells can take far longer than the job did, and repeated rows would count twice. A
 * checksum of the totals then suffices.
 */
function needsRecount({ attributes }: Group): boolean {
  const { nearest, repeats, checksum } = attributes.minplus;
  return (attributes.cutoff === null && !nearest && !repeats) || checksum === undefined;
}

/** Reads the result once. Returns how many chunks it has, and a line for each thing that is wrong. */
export async function findDamage(group: Group, signal?: AbortSignal): Promise<{ chunks: number; problems: string[] }> {
  const problems = new Set<string>();
  const note = (error: unknown): undefined => {
    if (!(error instanceof DamageError)) throw error;
    problems.add(error.problem);
  };
  const recount = needsRecount(group) ? await Recount.of(group).catch(note) : undefined;
  let chunks = 0;
  for (const name of group.names) {
    const array = await group.array(name).catch(note);
    if (!array) continue;
    await forEachAtOnce(array.stored(), CHUNKS_AT_ONCE, async (stored) => {
      signal?.throwIfAborted();
      chunks++;
      await array.chunks.scan(stored, name === "distance" ? recount?.add : undefined).catch(note);
    });
    for (const stray of await strayChunks(array)) problems.add(stray);
  }
  return { chunks, problems: problems.size > 0 ? [...problems] : (recount?.disagreements() ?? []) };
}

/** The first thing that `verify` would find damaged in the store's result, if there is any. */
export async function firstDamage(store: Store, signal?: AbortSignal): Promise<string | undefined> {
  try {
    return (await findDamage(await Group.inStore(store), signal)).problems[0];
  } catch (error) {
    if (error instanceof DamageError) return error.problem;
    throw error;
  }
}
