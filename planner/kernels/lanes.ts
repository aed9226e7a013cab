// Describes the two kernels of kernels/cpu/batches/lanes.cpp, which differ only in how the graph is prepared.
import { formatCount } from "../../common/units.js";
import {
  CACHE_LINE,
  filled,
  foldNanoseconds,
  footprintOf,
  hasEqualWeights,
  missFactor,
  NANOSECOND,
  type Rates,
  total,
  treeNanoseconds,
  vectorFactor,
} from "./cost-model.js";
import type { BatchKernel, KernelContext, KernelCost, Workload } from "./descriptor.js";
import { dijkstra } from "./dijkstra.js";
import { countsOf, explainHierarchy, selectedShare } from "./sweep-counts.js";

/** Decoding the hierarchy, and checking it against each arc of the graph. */
const SETUP: Rates = { vertex: 30, arc: 15 };
const FINGERPRINT_NANOSECONDS = 2;
/** For each arc that a sweep in narrow lanes pulls in the core. */
const CORE_NANOSECONDS = 0.9;
/** The way down from the core. */
const DESCENT: Rates = { vertex: 3, arc: 0.7 };
/** For each column, to transpose narrow lanes into rows. */
const TRANSPOSE_NANOSECONDS = 6;
/** How many times as long each part of a sweep takes in wide lanes. */
const WIDE = { core: 3, descent: 2, transpose: 4 };
const NARROW = { core: 1, descent: 1, transpose: 1 };
/**
 * A source's own targets are few below this share of the vertices. The way down then visits only the core, the top of
 * the hierarchy and some vertices above each target, but it has to find those for each group.
 */
const FEW_TARGETS = { share: 1 / 8, top: 2000, aboveEach: 30, slowdown: 3 };
/** Predecessors: finding the tight arcs in a narrow group's lanes, and for each vertex, reading them off one row. */
const TIGHT_ARCS: Rates = { vertex: 12, arc: 1.2 };
const PARENT_NANOSECONDS = 2;
/** Sweeps that do not converge are given up for Dijkstra's algorithm, and their time is lost. */
const GIVING_UP_SLOWDOWN = 1.1;

/** For one source. The sink still walks the rows that have ties everywhere, or whose cells the lanes do not hold. */
function treeCost(load: Workload, narrowGroup: number): number {
  const inLanes = load.cell.startsWith("uint") || (load.cell === "float64" && load.weightType === "float64");
  if (!load.paths || !inLanes || hasEqualWeights(load)) return treeNanoseconds(load);
  const tight = total(TIGHT_ARCS, load.vertices, load.arcs) * missFactor(load.vertices * CACHE_LINE);
  return tight / filled(load, narrowGroup) + load.vertices * PARENT_NANOSECONDS;
}

function sweepCost(kernel: BatchKernel, given: KernelContext): KernelCost {
  const context = { ...given, load: { ...given.load, rows: !given.load.columnTotals } };
  const { load, device } = context;
  const { vertices, columns } = load;
  const counts = countsOf(context);
  const few = !load.paths && columns === vertices && load.targets < vertices * FEW_TARGETS.share;
  const narrowGroup = CACHE_LINE / counts.laneBytes;
  // The kernel decides on wide lanes. The estimate leaves their gain out for few targets, and for a core not yet tried.
  const group = few || (counts.guessed && counts.core > 0) ? narrowGroup : footprintOf(kernel, context).group;
  const width = group > narrowGroup ? WIDE : NARROW;

  const core = counts.work * CORE_NANOSECONDS * width.core * missFactor(counts.core * CACHE_LINE);
  const selected = Math.min(1, (counts.core + FEW_TARGETS.top + FEW_TARGETS.aboveEach * load.targets) / vertices);
  const wholeDescent = total(DESCENT, vertices, counts.downArcs - counts.coreArcs);
  const descent =
    wholeDescent * (few ? selected * FEW_TARGETS.slowdown : selectedShare(load, counts, columns) * width.descent);
  const transposing = load.rows && !few ? columns * TRANSPOSE_NANOSECONDS * width.transpose : 0;
  const sweep = (core + descent + transposing) * vectorFactor(device) * NANOSECOND;
  const setup = total(SETUP, vertices, counts.upArcs + counts.downArcs) + load.arcs * FINGERPRINT_NANOSECONDS;
  return {
    seconds: counts.converged
      ? sweep / filled(load, group) + (treeCost(load, narrowGroup) + (few ? 0 : foldNanoseconds(load))) * NANOSECOND
      : GIVING_UP_SLOWDOWN * dijkstra.cost(context).seconds,
    setupSeconds: setup * NANOSECOND,
    group,
  };
}

export const lanes: BatchKernel = {
  name: "lanes",
  device: "cpu",
  problems: ["sssp"],
  preparation: "ordering",
  cost: (context) => sweepCost(lanes, context),
  settings(context) {
    const { laneBytes, lightPasses } = countsOf(context);
    return { laneBytes, ...(lightPasses && { lightPasses: 1 }) };
  },
  explain(context) {
    const { laneBytes, downArcs } = countsOf(context);
    return `${laneBytes * 8}-bit lanes over ${formatCount(downArcs)} of the ${formatCount(context.load.arcs)} arcs`;
  },
};

export const hierarchy: BatchKernel = {
  ...lanes,
  name: "hierarchy",
  preparation: "contraction",
  cost: (context) => sweepCost(hierarchy, context),
  explain: explainHierarchy,
};
