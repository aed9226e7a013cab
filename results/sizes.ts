// What a result takes, as far as that is known before it is computed.
import { bytesOf, isFloat } from "../common/number-types.js";
import { amountColumns, SUM_BYTES } from "../job/folds.js";
import { chunkCount, type Plan } from "../job/job.js";
import { mayReduce } from "./along-meter.js";
import { keepsPredecessors, predecessorType } from "./layout.js";
import { asDense, cellsInRow, isSparse } from "./sparse.js";

/** What a sink keeps for each row beside its cells. */
const ROW_BYTES = 128;
/** A chunk with a cutoff takes what is reached, which is unknown. This much is set aside for it. */
const SPARSE_CHUNK_BYTES = 64 * 2 ** 20;
/** What a pair takes in a chunk or a file, its ids and its index included. */
const PAIR_BYTES = 32;

/** What so many cells take as distances and, with --along, as totals. */
export function valueBytes({ dtype, along }: Plan, cells: number): number {
  return bytesOf(dtype, cells) + (along ? bytesOf(along.type, cells) : 0);
}

/** A cell of a sparse chunk is held in its row, and then in the chunk. Its column is copied once more to be read. */
const SPARSE_COPIES = { value: 2, column: 3 };

const sparseCellBytes = (plan: Plan): number =>
  SPARSE_COPIES.value * valueBytes(plan, 1) + SPARSE_COPIES.column * (plan.along ? 8 : 4);

function predecessorBytes(plan: Plan, rows: number): number {
  return keepsPredecessors(plan) ? bytesOf(predecessorType(plan.vertices), rows * plan.vertices) : 0;
}

/** The most memory that one chunk takes. `pairs` is the number of pairs asked, if the job is of pairs. */
export function chunkMemory(plan: Plan, pairs?: number): number {
  if (plan.whole) return plan.keep ? 16 * plan.vertices : 0;
  const batchRows = Math.min(plan.rows, plan.batches?.size ?? 0);
  const pageRows = Math.min(plan.rows, plan.pages?.size ?? 0);
  const overhead = (ROW_BYTES + 2 * SUM_BYTES * (plan.folds?.list.length ?? 0)) * Math.max(batchRows, pageRows);
  if (!plan.keep) return overhead;
  if (pairs !== undefined) return overhead + PAIR_BYTES * pairs;
  const predecessors = predecessorBytes(plan, batchRows);
  const dense = plan.pages
    ? Math.max(valueBytes(plan, pageRows * Math.min(plan.columns, plan.pages.size)), predecessors)
    : valueBytes(plan, batchRows * plan.columns) + predecessors;
  if (!isSparse(plan)) return overhead + dense;
  const counted = plan.nearest !== undefined && !plan.paths;
  const sparse = counted
    ? Math.max(batchRows, pageRows) * cellsInRow(plan) * sparseCellBytes(plan)
    : SPARSE_CHUNK_BYTES;
  return overhead + Math.min(dense, sparse);
}

/** The disk that the job's chunks take. With a cutoff that depends on what is reached, so none of it is certain. */
export function storedBytes(plan: Plan, pairs?: number): number {
  if (!plan.keep || plan.whole) return 0;
  if (pairs !== undefined) return PAIR_BYTES * pairs;
  if (plan.cutoff !== null) return 0;
  if (plan.nearest !== undefined) {
    // A value and a column for each cell. The paths may be of any length.
    const sparse = cellsInRow(plan) * (valueBytes(plan, 1) + (plan.along ? 8 : 4));
    return plan.rows * Math.min(sparse, valueBytes(plan, plan.columns));
  }
  const predecessors = plan.columns === plan.vertices ? predecessorBytes(plan, plan.rows) : 0;
  return valueBytes(plan, plan.rows * plan.columns) + predecessors;
}

/** All that the memory of a result depends on. */
export interface ResultShape {
  plan: Plan;
  /** The number of pairs, if the job is of pairs. */
  pairs: number | undefined;
  /** How many vertices a search is expected to reach, and over how many arcs at most. */
  reached: number;
  hops: number;
  reweighted: boolean;
}

/** A sink's bytes for each cell that it picks out of a row: the entry, and its column and its value. */
const PICKED_BYTES = { entry: 16, stored: 12 };
/** Those of kernels/cpu/path_tree.hpp, for each vertex of the graph and for each that is reached. */
const TREE_BYTES = { vertex: 8, reached: 20 };
/** Those of native/results/along_meter.hpp: a thread's for each vertex and each that is reached, and all threads'. */
const ALONG_BYTES = { vertex: 12, reached: 56, sharedVertex: 4, sharedArc: 40 };
/** What reducing the graph to its junctions adds to those of all threads. */
const JUNCTION_BYTES = { vertex: 64, arc: 104 };
const HUGE_PAGE = 2 * 2 ** 20;
/** The pairs, sorted and indexed by source. */
const PAIR_INDEX_BYTES = 48;
/** The scheduler and the writer keep a record of each chunk, in Node's heap. */
const CHUNK_RECORD_BYTES = 512;

/** A large buffer takes whole huge pages. See native/results/buffers.cpp. */
export function asBuffer(bytes: number): number {
  return bytes < HUGE_PAGE / 8 ? bytes : Math.ceil(bytes / HUGE_PAGE) * HUGE_PAGE;
}

/** What one chunk is expected to take. Unlike `chunkMemory`, it knows how far the searches reach. */
export function likelyChunkMemory({ plan, pairs, reached, hops }: ResultShape): number {
  const rows = Math.min(plan.rows, plan.batches?.size ?? plan.rows);
  if (plan.keep && pairs !== undefined && plan.batches) {
    // A chunk has only the pairs of its own sources, but is dense once that is an eighth of all.
    const each = 2 * PAIR_BYTES + (plan.paths ? 3 * 4 * hops : 0);
    return ROW_BYTES * rows + (each * pairs * rows) / plan.rows + valueBytes(plan, pairs);
  }
  const overhead = chunkMemory({ ...plan, keep: false });
  const dense = overhead + asBuffer(chunkMemory(asDense(plan), pairs) - overhead);
  if (!plan.keep || !isSparse(plan) || !plan.batches) return dense;
  const kept = plan.nearest === undefined ? reached : Math.min(reached, cellsInRow(plan));
  return Math.min(dense, rows * (ROW_BYTES + (kept + (plan.paths ? reached : 0)) * sparseCellBytes(plan)));
}

/** What a thread needs while it delivers rows to a sink. See native/results/chunk_sink.cpp. */
export function sinkMemory({ plan, pairs, reached, reweighted }: ResultShape, listsRows: boolean): number {
  if (plan.whole) return 0;
  const row = plan.batches ? reached : (plan.pages?.size ?? 0);
  const cells = pairs === undefined ? Math.min(row, plan.columns) : pairs / plan.rows;
  const converted = plan.dtype !== plan.cell && (plan.dtype === "float32" || isFloat(plan.cell));
  const storedByEntry = plan.keep && (listsRows || plan.along || converted || isSparse(plan) || pairs !== undefined);
  const picked = storedByEntry || reweighted || plan.columns < plan.vertices || plan.nearest !== undefined;
  const tree = keepsPredecessors(plan) ? TREE_BYTES.vertex * plan.vertices + TREE_BYTES.reached * reached : 0;
  const along = plan.along ? ALONG_BYTES.vertex * plan.vertices + ALONG_BYTES.reached * reached : 0;
  return tree + along + (picked ? cells * (PICKED_BYTES.entry + (plan.keep ? PICKED_BYTES.stored : 0)) : 0);
}

/** What the sinks of a job share, and the records of its chunks. */
export function recipeMemory({ plan, pairs = 0, reweighted }: ResultShape): number {
  // The potentials, and with floats the weights from before reweighting.
  const weights = reweighted ? 8 * (plan.vertices + (isFloat(plan.cell) ? plan.arcs : 0)) : 0;
  const along = plan.along ? ALONG_BYTES.sharedVertex * plan.vertices + ALONG_BYTES.sharedArc * plan.arcs : 0;
  // The sinks have a copy of the amounts, and a sweep has another in its own order.
  const amounts = 2 * 8 * plan.vertices * amountColumns(plan.folds);
  const junctions =
    plan.along && mayReduce(plan) ? JUNCTION_BYTES.vertex * plan.vertices + JUNCTION_BYTES.arc * plan.arcs : 0;
  return PAIR_INDEX_BYTES * pairs + amounts + weights + along + junctions + CHUNK_RECORD_BYTES * chunkCount(plan);
}
