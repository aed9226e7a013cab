// Rectangles of stored values. See native/results/block.hpp for their two forms.
import { RunError } from "../common/errors.js";
import { bytesOf, type StoredType } from "../common/number-types.js";
import type { Chunk, ChunkPart, Plan } from "../job/job.js";
import { addon } from "../native/addon.js";
import type { BlockHandle, Shape } from "../native/surface/results.js";
import { using } from "./buffers.js";
import type { Layout, Rectangle } from "./layout.js";

export interface Block extends Shape {
  bytes: Uint8Array;
  handle: BlockHandle;
  entries: number;
}

/** A part of the chunks that holds a block, and the type of its cells. */
export interface Matrix {
  part: ChunkPart;
  type: StoredType;
}

/** The matrices that a result has. The first says what is reached. */
export function matricesOf(plan: Plan): (Matrix & { name: "distance" | "along" })[] {
  const along = plan.along ? [{ name: "along", part: "along", type: plan.along.type } as const] : [];
  return [{ name: "distance", part: "distance", type: plan.dtype }, ...along];
}

const distancesOf = ({ plan }: Layout): Matrix => ({ part: "distance", type: plan.dtype });

/** Lends the chunk of that index to `use`. */
export type ChunkSource = <T>(index: number, use: (chunk: Chunk) => Promise<T>) => Promise<T>;

export function partOf(chunk: Chunk, name: ChunkPart): Uint8Array {
  const part = chunk.parts[name];
  if (!part)
    throw new RunError(`chunk ${chunk.index} has no ${name} part, so its job did not keep what is to be written`);
  return part;
}

export async function withBlock<T>(bytes: Uint8Array, shape: Shape, use: (block: Block) => Promise<T>): Promise<T> {
  const { type, rows, columns } = shape;
  const { handle, entries } = await addon().openBlock(bytes, { type, rows, columns });
  return using(handle, () => use({ type, rows, columns, bytes, handle, entries }));
}

/** Lends `use` the dense cells of a rectangle of the block, unreachable where it overhangs. */
export async function withCut<T>(
  block: Block,
  { row, column, rows, columns }: Rectangle,
  type: StoredType,
  use: (cells: Uint8Array) => Promise<T>,
): Promise<T> {
  const dense = block.bytes.length === bytesOf(block.type, block.rows * block.columns);
  const covered = dense && row + rows <= block.rows && column + columns <= block.columns;
  if (covered && type === block.type && columns === block.columns) {
    return use(block.bytes.subarray(bytesOf(type, row * columns), bytesOf(type, (row + rows) * columns)));
  }
  const shape = { type, rows, columns };
  const cells = covered ? addon().allocateBuffer(bytesOf(type, rows * columns)) : await addon().unreachableCells(shape);
  return using(cells, async () => {
    await addon().copyCells(block.handle, cells, shape, row, column, false);
    return use(cells);
  });
}

function overlap(a: Rectangle, b: Rectangle): boolean {
  return (
    Math.max(a.row, b.row) < Math.min(a.row + a.rows, b.row + b.rows) &&
    Math.max(a.column, b.column) < Math.min(a.column + a.columns, b.column + b.columns)
  );
}

/** Lends `use` a rectangle of the result, put together from those of the chunks that lie in it, one at a time. */
export async function withAssembled<T>(
  layout: Layout,
  chunks: { indexes: Iterable<number>; source: ChunkSource; matrix?: Matrix },
  rectangle: Rectangle,
  use: (block: Block) => Promise<T>,
): Promise<T> {
  const { part, type } = chunks.matrix ?? distancesOf(layout);
  const shape = { type, rows: rectangle.rows, columns: rectangle.columns };
  return using(await addon().unreachableCells(shape), async (cells) => {
    for (const index of chunks.indexes) {
      const place = layout.rectangleOf(index);
      if (!overlap(place, rectangle)) continue;
      const [row, column] = [rectangle.row - place.row, rectangle.column - place.column];
      await chunks.source(index, (chunk) =>
        withBlock(partOf(chunk, part), { ...place, type }, (block) =>
          addon().copyCells(block.handle, cells, shape, row, column, false),
        ),
      );
    }
    return withBlock(cells, shape, use);
  });
}

/** Lends `use` the distance of each pair, or its cell of another matrix, in the order asked. */
export async function withPairDistances<T>(
  layout: Layout,
  source: ChunkSource,
  type: StoredType,
  use: (cells: Uint8Array) => Promise<T>,
  matrix = distancesOf(layout),
): Promise<T> {
  const shape = { type, rows: 1, columns: (layout.pairs?.length ?? 0) / 2 };
  return using(await addon().unreachableCells(shape), async (cells) => {
    for (let index = 0; index < layout.distanceChunks; index++) {
      await source(index, (chunk) =>
        withBlock(partOf(chunk, matrix.part), { ...shape, type: matrix.type }, (block) =>
          addon().copyCells(block.handle, cells, shape, 0, 0, true),
        ),
      );
    }
    return use(cells);
  });
}
