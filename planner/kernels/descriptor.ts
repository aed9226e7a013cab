// What the planner knows of a kernel. CONTRIBUTING.md says how to add one.
//
// Costs only have to rank the kernels. Where their coefficients come from:
// - CPU coefficients are round estimates for one core of the machine in docs/performance.md. They are not the output of
//   a fit that can be rerun. The benchmark's suite "planner" checks the ranking, by timing the planner's choice against
//   every forced kernel. Run it after changing one.
// - CUDA coefficients are not measured, since no GPU has run these kernels. They follow from counts of memory traffic
//   and of instructions.
import type { Cell } from "../../common/number-types.js";
import type { DeviceOffer } from "../../job/job.js";
import type { Footprint, MeetingSurvey, PreparedHierarchy, Survey } from "../../native/surface/batches.js";
import type { GraphFacts, GraphHandle } from "../../native/surface/core.js";
import type { DeviceKind } from "../../native/surface/devices.js";

/** The folds of a job: how many curves they apply to each distance, and whether any has amounts. */
export interface FoldLoad {
  curves: number;
  amounts: boolean;
}

/** What is known of a job's searches. */
export interface Workload extends GraphFacts, Survey {
  graph: GraphHandle;
  cell: Cell;
  sources: number;
  /** Whether the sink needs rows, and not only their totals. */
  rows: boolean;
  /** About how many targets each source has. */
  targets: number;
  /** How many targets all sources share. With pairs or paths, that is every vertex. */
  columns: number;
  /** Whether totals over those columns will do, where a kernel can make them. */
  columnTotals: boolean;
  folds?: FoldLoad | undefined;
  /** Whether predecessors are kept. */
  paths: boolean;
  /** Whether the sink totals amounts along each row's paths. */
  along?: boolean;
  /** The most sources whose rows fit in one chunk. */
  maxBatch: number;
  /** The most sources that a batch of this job can be given. */
  largestBatch: number;
  /** What a search from both ends meets, if the job may use one. */
  meeting?: MeetingSurvey | undefined;
  /** If only the nearest targets are kept: how many a search must find, and what it meets on the way. */
  nearest?: (MeetingSurvey & { count: number; floatPotentials: boolean }) | undefined;
}

/** What the planner builds for a kernel: the arcs pruned and the vertices ordered, or those contracted as well. */
export type Preparation = "ordering" | "contraction";

/** The sizes of a hierarchy and the work of one sweep. They are counted in a trial sweep, or else `guessed`. */
export type SweepCounts = Omit<PreparedHierarchy, "prepared" | "sameFor"> & { guessed?: boolean };

/** A job on one device. */
export interface KernelContext {
  load: Workload;
  device: DeviceOffer;
  /** Of the preparation that the kernel asks for, if the planner has made it or guessed at it. */
  counts?: SweepCounts | undefined;
}

export interface KernelCost {
  /** For one source, on one thread of a CPU or one multiprocessor of a GPU. */
  seconds: number;
  /** On each device, before the first batch. */
  setupSeconds: number;
  /** How many sources it runs together. Batches are made of whole groups. */
  group: number;
  /** On a GPU, what it copies back for one source. */
  busBytes?: number;
  /** On a GPU, what one thread of the host then spends on that source, to put it into its chunk. */
  sinkSeconds?: number;
}

export type BatchProblem = "sssp" | "bfs" | "closure";

interface Descriptor<Problem> {
  /** As the device lists it, and as `--kernel` takes it. */
  name: string;
  device: DeviceKind;
  /** The device's lists that it is in. */
  problems: readonly Problem[];
}

/** A kernel that computes the rows of a batch of sources. */
export interface BatchKernel extends Descriptor<BatchProblem> {
  /** The planner takes it only when `--kernel` names it. */
  onRequestOnly?: boolean;
  /** It counts hops, and can multiply them by a weight that all arcs share. */
  scalesHops?: boolean;
  /** All threads work on one source, so a few sources keep the whole device busy. */
  parallelWithinSource?: boolean;
  /** It delivers each row as a list of the vertices reached, which a sink needs scratch memory to store. */
  listsRows?: boolean;
  /** It finds the nearest targets by itself. From any other kernel, the sink selects them out of whole rows. */
  selectsNearest?: boolean;
  /** Unless `--kernel` names it, the planner considers it only for a job that it suits. */
  suits?(load: Workload): boolean;
  /** The planner considers it only together with this. */
  preparation?: Preparation;
  cost(context: KernelContext): KernelCost;
  /** A CPU kernel has none here: the planner asks the addon for the footprint that the kernel itself budgets by. */
  memory?(context: KernelContext): Footprint;
  /** For a GPU kernel, what it takes of the host. */
  hostBytes?(context: KernelContext): number;
  /** What the kernel reads from `BatchOptions.settings`. */
  settings?(context: KernelContext): Record<string, number>;
  /** Completes "batches of 64 by ..." in what `minplus info` prints. */
  explain(context: KernelContext): string;
}

/** A kernel of Floyd-Warshall and squaring. */
export interface PageKernel extends Descriptor<"pages"> {
  /** On the whole device, with pages of `size` cells a side. */
  relaxationsPerSecond(device: DeviceOffer, cell: Cell, size: number): number;
  /** What it takes of the host beside the pages. */
  hostBytes(device: DeviceOffer, cell: Cell, size: number): number;
}

/** A kernel that answers a whole job in one task. */
export interface WholeKernel extends Descriptor<"connected" | "mst"> {
  /** The bytes of the host that it takes beside the graph. */
  hostBytes(graph: GraphFacts): number;
}

export type Kernel = BatchKernel | PageKernel | WholeKernel;
