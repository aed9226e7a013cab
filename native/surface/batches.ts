import type { Cell } from "../../common/number-types.js";
import type { GraphHandle } from "./core.js";

export interface SearchLimits {
  /** Numeric. */
  cell: Cell;
  radius: number | null;
}

/** See kernels/cpu/batches/survey.hpp. */
export interface Survey {
  settled: number;
  scanned: number;
  hops: number;
  farthest: number;
  acyclic: boolean;
}

export interface Sampling extends SearchLimits {
  sources: Uint32Array;
  /** The most of them whose searches are run to their end, if they are large. */
  samples: number;
}

/** See kernels/nearest.hpp. */
export interface NearestTargets {
  count: number;
  targets: Uint32Array | null;
  potentials: BigInt64Array | Float64Array | null;
}

export type MeetingSurvey = Pick<Survey, "settled" | "scanned">;

export interface HierarchyEffort extends SearchLimits {
  /** Without it arcs are only pruned and vertices only ordered. */
  contract: boolean;
  /** Contraction stops after about this many arcs scanned. */
  work: number | null;
  /** How many sources will be swept. */
  sources: number;
  /** A distance known to occur, or 0. It saves trying lanes that are too narrow. */
  farthest: number;
}

/** A hierarchy (kernels/hierarchy.hpp), and what a trial sweep of it cost (kernels/cpu/batches/lanes.hpp). */
export interface PreparedHierarchy {
  prepared: Uint8Array;
  core: number;
  coreArcs: number;
  upArcs: number;
  /** Those of the core included. */
  downArcs: number;
  converged: boolean;
  laneBytes: number;
  work: number;
  slots: number;
  lightPasses: boolean;
  /** The ranges of the effort's `sources`, and of its `work` rounded down, that give this very result. 2^64 is no limit. */
  sameFor: Record<"sources" | "work", { min: number; max: number }>;
}

/** See kernels/cpu/batch_kernel.hpp, for both. */
export interface JobShape {
  kernel: string;
  cell: Cell;
  batchSize: number;
  memory: number;
  settings: Record<string, number>;
  threads: number;
  vectorBytes: number;
  rows: boolean;
  paths: boolean;
  columns: number;
  sources: number;
  reached: number;
  hops: number;
  hierarchy: Pick<PreparedHierarchy, "core" | "coreArcs" | "upArcs" | "downArcs" | "slots"> | null;
}

export interface Footprint {
  sharedBytes: number;
  workspaceBytes: number;
  likelyBytes: number;
  group: number;
}

/** The graph has a vertex and no negative weight. */
export interface BatchSurface {
  surveyGraph(graph: GraphHandle, options: Sampling): Promise<Survey>;
  /** There is one target for each source. */
  surveyMeetings(graph: GraphHandle, options: Sampling & { targets: Uint32Array }): Promise<MeetingSurvey>;
  surveyNearest(graph: GraphHandle, options: Sampling & NearestTargets): Promise<MeetingSurvey>;
  /** What the kernels "lanes" and "hierarchy" take as `prepared`. */
  prepareHierarchy(graph: GraphHandle, options: HierarchyEffort): Promise<PreparedHierarchy>;
  /** The memory of one of the CPU's batch kernels. */
  kernelFootprint(graph: GraphHandle, shape: JobShape): Footprint;
}
