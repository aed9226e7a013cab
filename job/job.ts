// What a job is: the question asked, the plan that answers it, and the chunks that come of it.
import type { Cell, StoredType } from "../common/number-types.js";
import type { GraphHandle } from "../native/surface/core.js";
import type { DeviceInfo, DeviceKind } from "../native/surface/devices.js";
import type { AlongPlan } from "./along.js";
import type { FoldPlan, Opportunities } from "./folds.js";
import type { PlanOptionName, SectionValues } from "./options.js";
import type { Problem } from "./problems.js";
import type { Race } from "./race.js";

export { METHODS, type Method, PROBLEMS, type Problem } from "./problems.js";

/** The cells asked for, as vertices. Pairs exclude sources and targets. */
export interface Selection {
  /** Strictly ascending. All vertices when absent. `sssp` and `bfs` have exactly one. */
  sources?: Uint32Array;
  /** Strictly ascending. All vertices when absent. */
  targets?: Uint32Array;
  /** Source, target, source, target and so on, as asked, with repeats. `connected` has exactly one pair. */
  pairs?: Uint32Array;
  /** Strictly ascending. A path may begin or end at one of these, but not pass through it. */
  noThrough?: Uint32Array;
  /** The sources or the targets in the order in which outputs list them, with repeats. They ascend when it is absent. */
  sourceOrder?: Uint32Array;
  targetOrder?: Uint32Array;
}

/** The parts of a selection that the first release did not know. */
export const LATER_SELECTION = ["noThrough", "sourceOrder", "targetOrder"] as const;

/** What a job is to find. Its options are declared in options.ts. */
export interface Question extends Selection, SectionValues<"question"> {
  problem: Problem;
  /** Whether the distances are kept. Otherwise only their summary is. */
  keep: boolean;
  /** Whether predecessors are kept beside the distances. */
  paths: boolean;
  /** Whether a summary of each source is kept. */
  perSource: boolean;
  /** It comes with a `decay`. */
  opportunities?: Opportunities | undefined;
}

/** The user's overrides. The planner chooses whatever is absent. */
export type Tuning = SectionValues<"tuning">;

/** A device as its agent offers it. `memory` is what a job may use of it, on a CPU too. */
export interface DeviceOffer extends DeviceInfo {
  /** How many tasks it takes at once. */
  slots: number;
}

/** The kernel for each kind of device. A kind that is absent gets no task. */
export type KernelChoice = Partial<Record<DeviceKind, string>>;

/** The matrix as `count` × `count` pages. Page (i, j) becomes chunk `i * count + j`. */
export interface PagePlan {
  size: number;
  count: number;
  /** Only pages with i ≤ j exist, and each off the diagonal becomes two chunks. */
  symmetric: boolean;
  /** Min-plus squaring until nothing changes, instead of Floyd-Warshall. */
  squaring: boolean;
  kernels: KernelChoice;
}

/** The job's distinct sources, ascending, in `count` batches of `size`. Batch b becomes chunk `firstChunk + b`. */
export interface BatchPlan {
  size: number;
  count: number;
  firstChunk: number;
  /** No search needs cells above this. */
  radius: number | null;
  kernels: KernelChoice;
  settings: Record<string, number>;
  /** Absent if the kernels are settled. An agent of the first release ignores it, and keeps to `kernels`. */
  races?: Partial<Record<DeviceKind, Race>> | undefined;
}

/**
 * How a job is computed: plain JSON, small whatever the graph's size.
 *
 * A job has pages, batches, or one whole task. Predecessors need whole rows, so a job of pages with `paths` has batches
 * too, whose chunks hold only predecessors and add nothing to the totals.
 */
export interface Plan extends Pick<Question, PlanOptionName> {
  problem: Problem;
  /** As reported: a Method for `apsp`, and otherwise the name of the algorithm. */
  method: string;
  /** Of the graph that kernels search. */
  vertices: number;
  /** How many more that is than the user's graph has. See vertex-split.ts. */
  splitVertices?: number;
  /** Whether the selection has an order for its sources or its targets. */
  ordered?: boolean;
  arcs: number;
  /** The distinct sources and the targets of the result. */
  rows: number;
  columns: number;
  cell: Cell;
  /** A distance that this type cannot hold fails the job with an InputError. */
  dtype: StoredType;
  /** Whether the user chose `dtype`. If not, a .npy file widens the distances to float64. */
  dtypeChosen: boolean;
  /** The input graph's weights are the user's times 10^decimals. Above 0 only with integer cells. */
  decimals: number;
  /** Whether the user's weights are all integers, so that sums are exact with integer cells. */
  integral: boolean;
  /** An integer in scaled units with integer cells, and otherwise a decimal number. It applies to true distances. */
  cutoff: string | null;
  along?: AlongPlan | undefined;
  keep: boolean;
  perSource: boolean;
  folds?: FoldPlan | undefined;
  pages: PagePlan | null;
  batches: BatchPlan | null;
  /** `connected` and `mst` are one task, which becomes chunk 0. */
  whole: { kernels: KernelChoice } | null;
}

/** The large parts of a job, which every agent needs beside the plan. */
export interface JobInput extends Selection {
  /** Scaled, reweighted to have no negative weight, and split for `noThrough`. For `mst` it is only scaled. */
  graph: GraphHandle;
  /** Johnson's potentials h, in scaled units: the true distance from s to t is its cell - h[s] + h[t]. */
  potentials?: BigInt64Array | Float64Array;
  /** With float potentials, the graph's weights from before reweighting. Inaccurate distances are recomputed from them. */
  signedWeights?: Float64Array;
  /** For --along, the amount of each arc of `graph`. */
  amounts?: BigInt64Array | Float64Array;
  /** What the batch kernels need beside the graph, such as a contraction hierarchy. */
  prepared?: Uint8Array;
  /** The amounts of the question's opportunities, for the vertices of the user's graph. */
  opportunities?: Float64Array | undefined;
}

/** Over the reachable pairs of different vertices. `sum` and `max` are in scaled units, bigints with integer cells. */
export interface Totals {
  reached: number;
  sum: bigint | number;
  /** Null when nothing is reached. */
  max: bigint | number | null;
  /** With --harmonic, the sum of 1/d in the user's units. */
  harmonic?: number | undefined;
}

export type ChunkPart = "distance" | "along" | "predecessor" | "perSource" | "sums" | "answer" | "objects";

/** What a coordinator knows of a finished chunk. */
export interface ChunkRecord {
  index: number;
  totals: Totals;
}

/** One piece of a result. Only results/ knows what the bytes of a part mean. */
export interface Chunk extends ChunkRecord {
  parts: Partial<Record<ChunkPart, Uint8Array>>;
}

/** The vertices of the user's graph. */
export function resultVertices({ vertices, splitVertices = 0 }: Plan): number {
  return vertices - splitVertices;
}

export function chunkCount(plan: Plan): number {
  return plan.whole ? 1 : (plan.pages?.count ?? 0) ** 2 + (plan.batches?.count ?? 0);
}

/** `done` of `total` tasks' worth of work, of which `resumed` was done by an earlier run. */
export interface JobProgress {
  done: number;
  total: number;
  resumed: number;
}
