// Describes kernels/cpu/batches/bit_parallel.cpp.
import {
  CACHE_LINE,
  filled,
  foldNanoseconds,
  footprintOf,
  missFactor,
  NANOSECOND,
  type Rates,
  total,
  treeNanoseconds,
  vectorFactor,
} from "./cost-model.js";
import type { BatchKernel, Workload } from "./descriptor.js";

/** Renumbering the graph and reversing it. */
const SETUP: Rates = { vertex: 40, arc: 10 };
/** One level of a whole group, pulled into every vertex. */
const PULLED_LEVEL: Rates = { vertex: 4, arc: 0.45 };
/** One source's whole search, pushed from its frontiers. */
const PUSHED_SEARCH: Rates = { vertex: 10, arc: 2 };
/** Clearing a group's bits for each vertex, and turning one source's bits into its row for each column. */
const CLEAR_NANOSECONDS = 2;
const ROW_NANOSECONDS = 0.5;
/** Predecessors are found for this many sources at once, in searches of up to this depth, at these rates for them all. */
const TREES = { lanes: 16, maxHops: 48, vertex: 50, arc: 3 };

/** For one source. The sink still walks the rows of deep searches, and those whose hops are scaled. */
function treeCost(load: Workload): number {
  if (!load.paths || load.hops > TREES.maxHops || load.heaviest > 1) return treeNanoseconds(load);
  return (total(TREES, load.vertices, load.arcs) * missFactor(load.vertices * CACHE_LINE)) / filled(load, TREES.lanes);
}

export const bitParallel: BatchKernel = {
  name: "bit-parallel",
  device: "cpu",
  problems: ["bfs"],
  scalesHops: true,
  cost(context) {
    const { load, device } = context;
    const { vertices, arcs } = load;
    const { group } = footprintOf(bitParallel, context);
    const sources = filled(load, group);
    const pulled = (load.hops + 1) * total(PULLED_LEVEL, vertices, arcs);
    const pushed = sources * total(PUSHED_SEARCH, load.settled, load.scanned);
    const search =
      (Math.min(pulled, pushed) + vertices * CLEAR_NANOSECONDS) *
      missFactor(vertices * CACHE_LINE) *
      vectorFactor(device);
    const row = load.columnTotals && !load.folds?.amounts ? 0 : load.columns * ROW_NANOSECONDS + foldNanoseconds(load);
    return {
      seconds: (search / sources + row + treeCost(load)) * NANOSECOND,
      setupSeconds: total(SETUP, vertices, arcs) * NANOSECOND,
      group,
    };
  },
  settings: ({ load }) => ({ ...(load.weightType !== "unit" && { equalWeights: 1 }) }),
  explain: () => "bit-parallel, since every arc counts the same",
};
