// The buffers that each output format needs beside the chunks. The sizes that its writer works in are here too.
import { bytesOf } from "../common/number-types.js";
import { npyType } from "./layout.js";
import { asBuffer, likelyChunkMemory, type ResultShape } from "./sizes.js";
import { asDense, cellsInRow, isSparse, rankingMemory } from "./sparse.js";

/** In bytes. */
export interface OutputMemory {
  /** For each chunk that is being written. */
  perChunk: number;
  /** For as long as the job runs. */
  writing: number;
  /** Once every chunk is there. */
  sealing: number;
}

/** A .npy file is written in strips of this size, or of one row if that is larger. */
export const NPY_STRIP_BYTES = 8 * 2 ** 20;
/** The cells listed as rows at once, the room for one piece of CSV text, and the most of a row of pages held at once. */
export const TABLE = { cellsAtOnce: 2 ** 17, pieceBytes: 8 * 2 ** 20, stripBytes: 128 * 2 ** 20 };
/** A row group of Parquet has at most this many rows, and this many bytes before it is encoded. */
export const PARQUET_GROUP = { rows: 2 ** 19, bytes: 8 * 2 ** 20 };
/** How many pieces of a file may be in the making while one is written. */
export const PIECES_AHEAD = 3;

/** A vertex's label in a CSV file, with its offset and the room that their arrays grow by. */
const LABEL_BYTES = 24;
/** A piece has room for the longest lines, and lines of numbers fill about this share of it. */
const PIECE_FILL = 0.75;
/** A cell that is listed as a row: its two vertices and its value. */
const LISTED_CELL_BYTES = 16;
/** An id in a Zarr list: the vertex, the id, and a copy in the list's chunk. */
const ID_BYTES = 20;
/** A pair's path is a typed array in Node's heap while the paths are joined. */
const PATH_OBJECT_BYTES = 128;
/** A plain Zarr chunk that overhangs its array is padded in a copy of this size at most. */
const ZARR_PADDING_BYTES = 16 * 2 ** 20;
/** Under a cutoff, four Zarr chunks of each chunk are gzipped at once, and each touches a huge page at least. */
const ZARR_GZIP_BYTES = 4 * 3 * 2 ** 20;

export function zarrMemory(shape: ResultShape): OutputMemory {
  const { plan, pairs, hops } = shape;
  const chunk = likelyChunkMemory(shape);
  const ids = ID_BYTES * Math.max(pairs ?? Math.max(plan.rows, plan.columns), plan.paths ? plan.vertices : 0);
  if (pairs !== undefined) {
    const paths = plan.paths ? pairs * (PATH_OBJECT_BYTES + 2 * 4 * hops) : 0;
    return { perChunk: 0, writing: 0, sealing: ids + bytesOf(plan.dtype, pairs) + paths + chunk };
  }
  const sealing = ids + (plan.pages ? 3 * chunk : 0);
  // A shard is packed in pieces and then joined, which takes twice its compressed size.
  if (plan.compress) return { perChunk: chunk, writing: 0, sealing };
  if (isSparse(plan)) {
    const dense = likelyChunkMemory({ ...shape, plan: asDense(plan) });
    return { perChunk: Math.min(dense, ZARR_GZIP_BYTES + chunk / 4), writing: 0, sealing };
  }
  // Only the last batch overhangs, but a whole row and column of pages do.
  const padded = plan.pages ? 2 : plan.batches?.size === 1 ? 0 : 1;
  return { perChunk: 0, writing: padded * Math.min(chunk, ZARR_PADDING_BYTES), sealing };
}

export function npyMemory(shape: ResultShape): OutputMemory {
  const { plan, pairs } = shape;
  const type = npyType(plan);
  if (pairs !== undefined)
    return { perChunk: 0, writing: 2 * bytesOf(type, pairs) + likelyChunkMemory(shape), sealing: 0 };
  const row = bytesOf(type, Math.min(plan.columns, plan.pages?.size ?? plan.columns));
  const rows = Math.min(plan.rows, plan.pages?.size ?? plan.batches?.size ?? 0, Math.ceil(NPY_STRIP_BYTES / row));
  const asItIs = type === plan.dtype && !isSparse(plan);
  // A strip is freed a moment after the next one is made.
  return { perChunk: asItIs ? 0 : 2 * asBuffer(rows * row), writing: 0, sealing: 0 };
}

/** What an encoding takes for a table of at most that many rows. */
export type EncodingMemory = (shape: ResultShape, rows: number) => number;

/** `piece` is what each piece takes while it is made and written, beside its rows. */
function encodingMemory(piece: number): EncodingMemory {
  // Beside those ahead, one piece is being written and one is about to be freed.
  const pieces = (PIECES_AHEAD + 2) * (piece + LISTED_CELL_BYTES * TABLE.cellsAtOnce);
  return ({ plan }, rows) => LABEL_BYTES * plan.vertices + Math.min(pieces, 2 * LABEL_BYTES * rows);
}

export const ENCODING_MEMORY = {
  csv: encodingMemory(TABLE.pieceBytes * PIECE_FILL),
  // The deflated text waits for the collector.
  gzip: encodingMemory(2 * TABLE.pieceBytes * PIECE_FILL),
  // A group's rows, a column of them widened to 64 bits, and its pages.
  parquet: encodingMemory(2 * PARQUET_GROUP.bytes),
};

export function tableMemory(shape: ResultShape, encoding: EncodingMemory): OutputMemory {
  const { plan, pairs } = shape;
  const lines = plan.whole ? plan.vertices : (pairs ?? plan.rows * cellsInRow(plan));
  const band = bytesOf(plan.dtype, Math.min(plan.rows, plan.pages?.size ?? 0) * plan.columns);
  // The columns of vertices, a chunk read back from the spool, and a strip of a row of pages.
  const columns = pairs === undefined ? 4 * plan.columns : 16 * pairs;
  const spooled = (plan.batches?.count ?? 0) > 1 || plan.pages ? likelyChunkMemory(shape) : 0;
  return {
    perChunk: 0,
    writing: encoding(shape, lines) + columns + spooled + (rankingMemory(plan) ?? Math.min(band, TABLE.stripBytes)),
    sealing: 0,
  };
}
