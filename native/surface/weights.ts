import type { AlongSurface } from "./along.js";
import type { GraphHandle } from "./core.js";

/** See kernels/cpu/johnson.hpp. */
export interface Reweighting {
  graph: GraphHandle;
  potentials: BigInt64Array | Float64Array;
  /** Null for integer weights. */
  signedWeights: Float64Array | null;
}

export interface WeightSurface extends AlongSurface {
  /** The graph with its weights times 10^decimals as integers, or null unless they are floats and short decimals. */
  scaleDecimals(graph: GraphHandle): Promise<{ graph: GraphHandle; decimals: number } | null>;
  /** Johnson's reweighting, the vertices of a negative cycle in order, or null if a potential overflows. */
  reweight(graph: GraphHandle): Promise<Reweighting | Uint32Array | null>;
  /**
   * The graph without arcs that no shortest path from `sources` uses: those out of reach, and those of at least `heavy`
   * that a shorter path bypasses. With null, every vertex is a source.
   */
  withoutUnusedArcs(graph: GraphHandle, heavy: number, sources: Uint32Array | null): Promise<GraphHandle>;
  /** The directed graph in which each of these vertices is split in two. See job/vertex-split.ts. */
  splitVertices(graph: GraphHandle, vertices: Uint32Array): Promise<GraphHandle>;
  /** No finite distance exceeds this. For non-negative integer weights. 2^64 - 1 stands for anything larger. */
  distanceBound(graph: GraphHandle): Promise<bigint>;
  /** Two numbers between which `distanceBound` lies, found far sooner. Only a shallow graph has them. */
  distanceRange(graph: GraphHandle): Promise<{ low: bigint; high: bigint } | null>;
  /** How many ordered pairs of different vertices reach each other both ways. */
  mutualPairs(graph: GraphHandle): Promise<number>;
}
