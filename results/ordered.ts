// A result's cells in the order that --keep-order asks for. Chunks ascend, so each strip of rows is gathered from all
// the chunks that have a row of it.
import { spareMemory } from "../common/memory.js";
import { bytesOf } from "../common/number-types.js";
import { steps } from "../common/steps.js";
import { type ChunkPart, chunkCount } from "../job/job.js";
import { addon } from "../native/addon.js";
import { type Block, type ChunkSource, type Matrix, matricesOf, partOf, withBlock } from "./block.js";
import { using } from "./buffers.js";
import { Axis, type Layout, predecessorType } from "./layout.js";

/** A strip may read every chunk, so strips are large. */
const MAX_STRIP_BYTES = 2 ** 29;

/** For each of the places that lies among the `count` from `first` on: its distance from `first`, and its index. */
function movesFrom(places: Uint32Array, first: number, count: number): Uint32Array {
  const moves: number[] = [];
  for (let index = 0; index < places.length; index++) {
    const place = (places[index] as number) - first;
    if (place >= 0 && place < count) moves.push(place, index);
  }
  return Uint32Array.from(moves);
}

/** The chunks that hold a part, and where each of its columns is in them. Predecessors have all vertices, ascending. */
function partIn(layout: Layout, part: ChunkPart) {
  const { plan, vertices } = layout;
  if (part !== "predecessor") {
    const chunks = [...steps(0, layout.distanceChunks)].map((index) => ({ index, ...layout.rectangleOf(index) }));
    return { chunks, columns: layout.placesShown("targets") };
  }
  const indexes = [...steps(plan.batches?.firstChunk ?? 0, chunkCount(plan))];
  const chunks = indexes.map((index) => ({ index, ...layout.rectangleOf(index), columns: vertices }));
  return { chunks, columns: new Axis(vertices, undefined).slice(0, vertices) };
}

/** How many rows of that size a strip has. */
export function orderedStripHeight(rowBytes: number): number {
  return Math.max(1, Math.floor(Math.min(MAX_STRIP_BYTES, spareMemory() / 4) / rowBytes));
}

/** Lends `use` some whole rows. */
export async function withOrderedStrip(
  layout: Layout,
  { source, matrix: { part, type } }: { source: ChunkSource; matrix: Matrix },
  { row, rows }: { row: number; rows: number },
  use: (block: Block) => Promise<void>,
): Promise<void> {
  const { chunks, columns } = partIn(layout, part);
  const strip = layout.placesShown("sources").subarray(row, row + rows);
  const shape = { type, rows: strip.length, columns: columns.length };
  await using(await addon().unreachableCells(shape), async (cells) => {
    for (const place of chunks) {
      const rowMoves = movesFrom(strip, place.row, place.rows);
      if (rowMoves.length === 0 || place.columns === 0) continue;
      const columnMoves = movesFrom(columns, place.column, place.columns);
      await source(place.index, (chunk) =>
        withBlock(partOf(chunk, part), { ...place, type }, ({ handle }) =>
          addon().moveCells(handle, cells, shape, rowMoves, columnMoves),
        ),
      );
    }
    await withBlock(cells, shape, use);
  });
}

/** Lends `use` each strip from the top down, with its first row, which is a multiple of `step`. */
export async function forEachOrderedStrip(
  layout: Layout,
  { source, part = "distance", step = 1 }: { source: ChunkSource; part?: ChunkPart; step?: number },
  use: (block: Block, row: number) => Promise<void>,
): Promise<void> {
  const { plan, shown, vertices } = layout;
  const matrix = matricesOf(plan).find((matrix) => matrix.part === part) ?? { part, type: predecessorType(vertices) };
  const columns = part === "predecessor" ? vertices : shown.targets.length;
  const rows = step * orderedStripHeight(bytesOf(matrix.type, step * columns));
  for (const row of steps(0, shown.sources.length, rows)) {
    await withOrderedStrip(layout, { source, matrix }, { row, rows }, (block) => use(block, row));
  }
}
