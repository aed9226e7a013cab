import type { Cell, StoredType } from "../../common/number-types.js";
import type { AlongMeterHandle } from "./along.js";
import type { GraphHandle, Handle } from "./core.js";
import type { SinkHandle } from "./devices.js";
import type { TableSurface } from "./tables.js";

/** What the sinks of one job share. */
export type SinkContextHandle = Handle<"sink context">;
export type BlockHandle = Handle<"block">;
export type HeatMapHandle = Handle<"heat map">;

/** See native/results/nearest.hpp. */
export interface Nearest {
  count: number;
  own: boolean;
}

/** See native/results/sink_context.hpp. The cutoff and the potentials are bigints with integer cells. */
export interface SinkContextOptions {
  graph: GraphHandle;
  cell: Cell;
  type: StoredType;
  predecessorType: StoredType;
  decimals: number;
  /** Empty takes the best. */
  isa: string;
  sources: Uint32Array | null;
  targets: Uint32Array | null;
  pairs: Uint32Array | null;
  arrivals: Uint32Array | null;
  nearest: Nearest | null;
  cutoff: bigint | number | null;
  potentials: BigInt64Array | Float64Array | null;
  signedWeights: Float64Array | null;
  /** See kernels/folds/folds.hpp. */
  folds: { list: { curve: string; parameter: number; column: number | null }[]; amounts: Float64Array } | null;
  along: AlongMeterHandle | null;
}

/** The vertices that a kernel delivers, and what to keep of them. */
export interface SinkOptions {
  firstSource: number;
  endSource: number;
  firstTarget: number;
  endTarget: number;
  distances: boolean;
  predecessors: boolean;
  perSource: boolean;
}

/** The parts are described in native/results/chunk_sink.hpp and forest.hpp. */
export interface MadeChunk {
  totals: { reached: number; sum: bigint | number; max: bigint | number | null };
  parts: Record<"distance" | "along" | "predecessor" | "perSource" | "sums" | "answer", Uint8Array | null>;
  /** Each fold over all rows. */
  foldTotals: Float64Array;
}

export interface Shape {
  type: StoredType;
  rows: number;
  columns: number;
}

/** See native/results/row_check.hpp. */
export interface StoredRow {
  source: number;
  targets: Uint32Array;
  type: StoredType;
  distances: Uint8Array;
  cutoff: number;
  integerCutoff: bigint | null;
  nearest: Nearest | null;
  singlePrecision: boolean;
  predecessors: Uint32Array | null;
}

/** See native/results/heat_map.hpp. */
export interface HeatMap {
  sums: Float64Array;
  counts: Float64Array;
  /** The bins that hold anything, ascending: the end of each that is nearer to zero, and its count. */
  binEdges: Float64Array;
  bins: Float64Array;
}

/** Bytes that these functions return are lent: they are read without a copy, and `releaseBuffer` frees them at once. */
export interface ResultSurface extends TableSurface {
  createSinkContext(options: SinkContextOptions): SinkContextHandle;
  createSink(context: SinkContextHandle, options: SinkOptions): SinkHandle;
  /** Rejects unless every source has been delivered. */
  finishSink(sink: SinkHandle): Promise<MadeChunk>;
  /** See native/results/ranked_rows.hpp. */
  rankRows(
    columns: Uint8Array[],
    ranking: { sources: Uint32Array; type: StoredType; fractional: boolean },
  ): Promise<Uint8Array[]>;
  describeForest(graph: GraphHandle, arcs: Uint32Array, decimals: number, keep: boolean): Promise<MadeChunk>;

  /** The bytes are unspecified. */
  allocateBuffer(size: number): Uint8Array;
  /** Empties every view of lent bytes, and leaves other bytes alone. */
  releaseBuffer(bytes: Uint8Array): void;
  /** A ticket for lent bytes. It keeps them until `takeSharedBuffer` is called with it, once, in any thread. */
  shareBuffer(bytes: Uint8Array): number;
  /** Another view of the same memory, which is released on its own. */
  takeSharedBuffer(ticket: number): Uint8Array;
  /** Frees the released buffers that were kept for reuse. */
  dropSpareBuffers(): void;

  crc32c(bytes: Uint8Array, seed: number, portable: boolean): number;
  /** Off the event loop. Bytes that are not lent are copied first. */
  crc32cLent(bytes: Uint8Array, seed: number): Promise<number>;

  /** See native/results/block.hpp. */
  openBlock(bytes: Uint8Array, shape: Shape): Promise<{ handle: BlockHandle; entries: number }>;
  unreachableCells(shape: Shape): Promise<Uint8Array>;
  /** `into` is lent. Its corner is at that row and column of the block. */
  copyCells(
    block: BlockHandle,
    into: Uint8Array,
    shape: Shape,
    row: number,
    column: number,
    onlyReached: boolean,
  ): Promise<void>;
  /** Copies cells to other places. `rows` and `columns` hold pairs: a place in the block, and its place in `into`. */
  moveCells(block: BlockHandle, into: Uint8Array, shape: Shape, rows: Uint32Array, columns: Uint32Array): Promise<void>;
  occupiedRegions(block: BlockHandle, rows: number, columns: number): Promise<Uint32Array>;

  /** See native/results/files.hpp. Each gives 0 or an errno. Bytes to read into are lent. */
  lockFile(file: number): number;
  transferRows(
    file: number,
    bytes: Uint8Array,
    rowBytes: number,
    position: number,
    stride: number,
    write: boolean,
  ): Promise<number>;
  writeDirectly(file: number, bytes: Uint8Array, position: number): Promise<number>;
  renameUnlessTaken(from: string, to: string): Promise<number>;
  /** The bytes are lent. Null means any failure. */
  readRange(path: string, position: number, length: number): Promise<Uint8Array | null>;
  /** The size and the time of each file, one after the other. A size of -1 means any failure. */
  statFiles(paths: string[]): Promise<Float64Array>;

  checkRow(graph: GraphHandle, row: StoredRow): Promise<{ target: number; problem: string } | null>;
  createHeatMap(rows: number, columns: number, height: number, width: number): HeatMapHandle;
  addToHeatMap(map: HeatMapHandle, block: BlockHandle, row: number, column: number, own: Uint32Array): Promise<void>;
  readHeatMap(map: HeatMapHandle): HeatMap;
}
