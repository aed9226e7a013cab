// How many sources go into a batch: enough to fill the kernels and a chunk, and few enough to share the work out.
import { sumOf } from "../common/maps.js";
import { bytesOf } from "../common/number-types.js";
import { INNER_SIDE } from "../results/zarr/grid.js";
import type { Assignment } from "./assignment.js";
import { type BatchRequest, TRIVIAL_SECONDS } from "./batch-request.js";
import { workersOf } from "./kernels/cost-model.js";
import type { Workload } from "./kernels/descriptor.js";

/** On a cluster, a batch whose rows are kept costs a synced file. Those of a summary travel in spans. */
const TASK_SECONDS = { usual: 0.03, stored: 0.12 };
/** A cluster's job ends with its last batch, and an idle agent cannot help with that. */
const TASKS_PER_WORKER = { local: 4, remote: 16 };
const MAX_SOURCES = 2 ** 16;
/** A batch of fewer sources leaves vector lanes empty. */
const SOURCES_TO_FILL_LANES = 16;
const CHUNK_BYTES = { min: 4 * 2 ** 20, max: 32 * 2 ** 20, maxOfLongRows: 256 * 2 ** 20, worstCase: 2 ** 30 };
/** Rows under a cutoff may be this many times as long as the sampled ones before a chunk outgrows its size. */
const REACH_MARGIN = 4;

/** A batch then becomes one shard, which compresses best in square inner chunks. */
const isSharded = ({ compress, keep, pairs }: BatchRequest): boolean => compress === true && keep && !pairs;

function cellBytes({ dtype, cell, alongType }: BatchRequest, cells: number): number {
  return bytesOf(dtype ?? cell, cells) + (alongType ? bytesOf(alongType, cells) : 0);
}

function keptRowBytes(request: BatchRequest, vertices: number): number {
  const { keep, pairs, targets, nearest } = request;
  if (!keep || pairs) return 0;
  const whole = cellBytes(request, targets ?? vertices);
  return nearest ? Math.min(whole, nearest.count * (4 + cellBytes(request, 1))) : whole;
}

/** Under a cutoff a row holds only what it reaches: a value and a column for each. */
function likelyRowBytes(request: BatchRequest, vertices: number, settled: number): number {
  const whole = keptRowBytes(request, vertices);
  return request.radius === null ? whole : Math.min(whole, settled * (4 + cellBytes(request, 1)));
}

/** The most sources whose rows fit in a chunk. `settled` is the reach of a search, if that has been sampled. */
function maxBatchOf(request: BatchRequest, vertices: number, settled?: number): number {
  const rowBytes = keptRowBytes(request, vertices);
  // Long rows get a larger chunk rather than leave lanes empty, or the inner chunks of a shard flat.
  const desired = isSharded(request) ? INNER_SIDE : SOURCES_TO_FILL_LANES;
  const ofWholeRows = Math.max(CHUNK_BYTES.max / rowBytes, Math.min(desired, CHUNK_BYTES.maxOfLongRows / rowBytes));
  // Short rows allow longer batches. A chunk must still fit if all its rows, or their predecessors, turn out whole.
  const safe = CHUNK_BYTES.worstCase / Math.max(rowBytes, 4 * vertices);
  if (request.nearest) return request.predecessors ? Math.min(ofWholeRows, safe) : ofWholeRows;
  if (settled === undefined) return ofWholeRows;
  const likely = CHUNK_BYTES.max / (REACH_MARGIN * likelyRowBytes(request, vertices, settled));
  return Math.max(ofWholeRows, Math.min(likely, safe));
}

export function batchLimits(
  request: BatchRequest,
  vertices: number,
  settled?: number,
): Pick<Workload, "maxBatch" | "largestBatch"> {
  const { batchSize, sources } = request;
  const allowed = request.allowance?.().maxBatch ?? MAX_SOURCES;
  const maxBatch = batchSize ?? Math.max(1, Math.floor(Math.min(maxBatchOf(request, vertices, settled), allowed)));
  // A power of two fills whole vectors, whatever their width.
  const rounded = batchSize ?? 2 ** Math.floor(Math.log2(maxBatch));
  return { maxBatch, largestBatch: Math.max(1, Math.min(rounded, sources)) };
}

export function chooseBatchSize(request: BatchRequest, load: Workload, assignments: Assignment[]): number {
  if (request.batchSize !== undefined) return load.largestBatch;
  const group = Math.max(...assignments.map(({ cost }) => cost.group));
  // A CPU runs a task on each thread, and a GPU one task on all its multiprocessors.
  const fastest = Math.min(
    ...assignments.map(({ device, cost }) => cost.seconds / (device.kind === "cpu" ? 1 : workersOf(device))),
  );
  const workers = sumOf(assignments, ({ device }) => (device.kind === "cpu" ? workersOf(device) : 1));
  const rowBytes = likelyRowBytes(request, load.vertices, load.settled);
  const timely = Math.min(
    TASK_SECONDS[request.remote && request.keep ? "stored" : "usual"] / fastest,
    load.sources / (TASKS_PER_WORKER[request.remote ? "remote" : "local"] * workers),
  );
  // Very short tasks and very small chunks cost more in overhead than they gain in balance.
  // The rows of the nearest targets are so short that a chunk of that size would hold the whole job.
  const min = Math.max(TRIVIAL_SECONDS / fastest, rowBytes > 0 && !request.nearest ? CHUNK_BYTES.min / rowBytes : 0);
  // Shards are square unless that would leave workers without a batch.
  const square = isSharded(request) && load.sources >= INNER_SIDE * workers;
  const multiple = square ? Math.max(group, INNER_SIDE) : group;
  const wanted = Math.ceil(Math.max(timely, min) / multiple) * multiple;
  return Math.max(1, Math.min(wanted, load.largestBatch));
}
