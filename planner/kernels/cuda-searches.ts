// Describes the kernels of kernels/cuda/search and kernels/cuda/sweep. No time here is measured. Each is the kernel's
// memory traffic at an assumed bandwidth. The traffic is in whole sectors, as `npm run bench -- traffic` counts it.
import { bytesOf } from "../../common/number-types.js";
import { SOURCES_TO_FILL_GPU } from "../../job/gpu-waves.js";
import { reversedBytes } from "../planning-memory.js";
import { explainByReach, NANOSECOND, type Rates, total, treeNanoseconds, workersOf } from "./cost-model.js";
import type { BatchKernel, BatchProblem, KernelContext, Workload } from "./descriptor.js";
import { hierarchy, lanes } from "./lanes.js";
import { countsOf } from "./sweep-counts.js";

/** For one multiprocessor. That is 1.08 TB/s on an A100, or 70% of its peak. */
const BYTES_PER_SECOND = 10e9;
/** For the blocks of a sweep to meet between two stages, while the whole device waits. */
const STAGE_SECONDS = 5e-6;
/** On the host, to upload the graph, and to lay it out for a sweep. */
const SETUP: Rates = { vertex: 2, arc: 2 };
const SWEEP_SETUP: Rates = { vertex: 40, arc: 15 };
/** For the host's sink to take a source, and each of its cells. */
const SINK_NANOSECONDS = { source: 50, cell: 0.5 };
/** The graph and its reverse in the widest weights. */
const GRAPH_BYTES: Rates = { vertex: 24, arc: 24 };
/** On the host: the weights as words on their way to the GPU, and rows staged on their way back. */
const HOST_BYTES = { arc: 8, stagedRows: 64 * 2 ** 20 };
/** What is copied back of a source's totals, and of a listed vertex beside its cell. */
const COPIED_BYTES = { totals: 16, vertex: 4 };

/** The traffic of a search from one source, for what it reaches, and for each vertex to clear and fold its row. */
const WEIGHTED_SEARCH: Rates = { vertex: 60, arc: 120 };
const DIRECTION_OPTIMIZING_SEARCH: Rates = { vertex: 90, arc: 20 };
const ROW_BYTES = 12;
/** The traffic of one source's walk for predecessors. */
const TREE_WALK: Rates = { vertex: 150, arc: 90 };
/** A sweep reads or writes up to this many bytes of one vertex's lanes, at least a sector, and its arc or mark too. */
const LANE_BYTES = { most: 512, least: 32, beside: 40 };
/** To list what one lane reached, a sector of each vertex is read twice. */
const LISTED_LANE_BYTES = 72;
/** How many vertices' lanes one level of a bit-parallel search reads or writes. */
const BIT_LEVEL: Rates = { vertex: 2, arc: 0.5 };
/** Contraction leaves about this many levels for each doubling of the vertices, and each is swept up and down. */
const LEVELS_PER_DOUBLING = 8;

/** The kinds of launch that have settings of their own (node-agent/characterization.ts). */
type Role = "relax" | "minimum" | "update" | "frontier";

export interface CudaSearch extends BatchKernel {
  /** Those of its launches that `minplus tune` can change. A sweep's blocks are fixed, so it has none. */
  roles: readonly Role[];
}

interface Model {
  /** The least workspace, for each vertex. */
  bytes: number;
  /** For one source. */
  traffic(context: KernelContext): number;
  /** Only a sweep has stages. */
  stages?(context: KernelContext): number;
  /** How many sources fill the device. */
  group?: number;
}

/** Integers are copied in the narrowest type that holds them. */
function copiedCellBytes({ cell, weightType, farthest }: Workload): number {
  const whole = bytesOf(cell, 8) / 8;
  if (weightType === "float64" || farthest === 0) return whole;
  return Math.min(whole, [1, 2, 4].find((bytes) => farthest < 256 ** bytes - 1) ?? whole);
}

/** What it takes to bring one source to its chunk. Short rows come as lists, whose predecessors the sink finds. */
function delivery(load: Workload, inLanes: boolean): { traffic: number; busBytes: number; sinkSeconds: number } {
  const { vertices, settled, paths } = load;
  const cellBytes = copiedCellBytes(load);
  const folded = load.folds && load.columnTotals;
  const columns = paths ? vertices : load.rows && !folded ? load.targets : 0;
  const listBytes = settled * (cellBytes + COPIED_BYTES.vertex);
  const listed = 2 * listBytes < columns * cellBytes;
  const parents = paths && !listed ? vertices : 0;
  const rowBytes = listed ? listBytes : columns * cellBytes + parents * (vertices < 2 ** 16 ? 2 : 4);
  const cells = listed ? settled : columns + parents;
  const sink = SINK_NANOSECONDS.source + cells * SINK_NANOSECONDS.cell + (listed ? treeNanoseconds(load) : 0);
  return {
    traffic:
      (listed && inLanes ? vertices * LISTED_LANE_BYTES : 2 * columns * cellBytes) +
      (parents > 0 ? total(TREE_WALK, settled, load.scanned) : 0),
    busBytes: COPIED_BYTES.totals + rowBytes,
    sinkSeconds: sink * NANOSECOND,
  };
}

function search(name: string, problems: BatchProblem[], model: Model): CudaSearch {
  const { group = SOURCES_TO_FILL_GPU.words } = model;
  return {
    name,
    device: "cuda",
    problems,
    roles: model.stages ? [] : ["frontier"],
    cost(context) {
      const { load, device, counts } = context;
      const { traffic, ...onHost } = delivery(load, model.stages !== undefined);
      const waiting = (model.stages?.(context) ?? 0) * STAGE_SECONDS * workersOf(device);
      const arcs = counts ? counts.upArcs + counts.downArcs : load.arcs;
      return {
        seconds: (model.traffic(context) + traffic) / BYTES_PER_SECOND + waiting / Math.min(group, load.sources),
        setupSeconds: total(model.stages ? SWEEP_SETUP : SETUP, load.vertices, arcs) * NANOSECOND,
        group,
        ...onHost,
      };
    },
    // The least that it runs in. It takes more for as long as its allocations fit, and needs no formula for that.
    memory: ({ load }) => ({
      sharedBytes: total(GRAPH_BYTES, load.vertices, load.arcs) + model.bytes * load.vertices,
      workspaceBytes: 0,
      likelyBytes: 0,
      group: 1,
    }),
    hostBytes: ({ load, counts }) =>
      reversedBytes(load) +
      HOST_BYTES.arc * load.arcs +
      (counts ? total(GRAPH_BYTES, load.vertices, counts.upArcs + counts.downArcs) : 0) +
      Math.min(HOST_BYTES.stagedRows, bytesOf(load.cell, load.vertices * load.sources)),
    explain: ({ load }) => explainByReach(name, load),
  };
}

const frontier = (rates: Rates, bytes: number): Model => ({
  bytes,
  traffic: ({ load }) => total(rates, load.settled, load.scanned) + ROW_BYTES * load.vertices,
});

/** One source's share of the traffic each time that a sweep reads or writes the lanes of a vertex. */
function shareOfLanes(load: Workload, laneBytes: number): number {
  const sources = Math.min(load.sources, LANE_BYTES.most / laneBytes);
  return (Math.max(LANE_BYTES.least, sources * laneBytes) + LANE_BYTES.beside) / sources;
}

/** Unlike the CPU, a GPU does not give a slow core up. It may then take a pass for each hop. */
function coreWork(context: KernelContext): number {
  const { work, converged, core, coreArcs } = countsOf(context);
  return converged ? work : Math.max(work, context.load.hops * (core + coreArcs));
}

/** The twin of a CPU's kernel. Each vertex is written and folded, and the tail of each arc on the way down is read. */
function sweep(onCpu: BatchKernel, levels: (load: Workload) => number): CudaSearch {
  const kernel = search(onCpu.name, ["sssp"], {
    bytes: LANE_BYTES.least + 8,
    traffic(context) {
      const { downArcs, coreArcs, laneBytes } = countsOf(context);
      const visits = coreWork(context) + downArcs - coreArcs + 2 * context.load.vertices;
      return visits * shareOfLanes(context.load, laneBytes);
    },
    stages(context) {
      const { core, coreArcs } = countsOf(context);
      return levels(context.load) + (core > 0 ? coreWork(context) / (core + coreArcs) : 0);
    },
  });
  return { ...onCpu, ...kernel, explain: onCpu.explain };
}

const NEAR_FAR = frontier(WEIGHTED_SEARCH, 28);

/** A kernel that is there for comparison. It has no model of its own, so `minplus info` gives it that of near-far. */
const forComparison = (name: string, problems: BatchProblem[], roles: Role[]): CudaSearch => ({
  ...search(name, problems, NEAR_FAR),
  roles,
  onRequestOnly: true,
});

const DIJKSTRA_ROLES: Role[] = ["relax", "minimum", "update"];
const MASK_ROLES: Role[] = ["relax", "update"];

export const cudaSearches: CudaSearch[] = [
  search("near-far", ["sssp"], NEAR_FAR),
  sweep(lanes, ({ hops }) => hops),
  sweep(hierarchy, ({ vertices }) => 2 * LEVELS_PER_DOUBLING * Math.log2(vertices + 1)),
  search("direction-optimizing", ["bfs", "closure"], frontier(DIRECTION_OPTIMIZING_SEARCH, 9)),
  {
    ...search("bit-parallel", ["bfs", "closure"], {
      bytes: 12 * LANE_BYTES.least,
      traffic: ({ load }) => (load.hops + 1) * total(BIT_LEVEL, load.vertices, load.arcs) * shareOfLanes(load, 1 / 8),
      stages: ({ load }) => 2 * (load.hops + 1),
      group: SOURCES_TO_FILL_GPU.bits,
    }),
    explain: () => "bit-parallel, since every arc counts the same",
  },
  forComparison("crauser-push", ["sssp"], DIJKSTRA_ROLES),
  forComparison("crauser-pull", ["sssp"], DIJKSTRA_ROLES),
  forComparison("martin-push", ["sssp"], DIJKSTRA_ROLES),
  forComparison("martin-pull", ["sssp"], DIJKSTRA_ROLES),
  forComparison("martin-dense", ["sssp"], DIJKSTRA_ROLES),
  forComparison("mask", ["sssp", "bfs"], MASK_ROLES),
  forComparison("mask-staged", ["bfs"], MASK_ROLES),
  forComparison("mask-visit", ["bfs"], MASK_ROLES),
  forComparison("scan", ["bfs"], ["frontier"]),
  forComparison("queue", ["bfs"], ["frontier"]),
  forComparison("level", ["bfs"], ["relax"]),
];
