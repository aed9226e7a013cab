// The terms that the costs of several batch kernels share. descriptor.ts says where the coefficients come from.
import { formatCount } from "../../common/units.js";
import type { DeviceOffer } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import type { Footprint, MeetingSurvey } from "../../native/surface/batches.js";
import type { BatchKernel, KernelContext, KernelCost, Workload } from "./descriptor.js";

export const NANOSECOND = 1e-9;
export const CACHE_LINE = 64;
/** Assumed for each GPU: about what 16 lanes of PCIe 3.0 carry. */
export const BUS_BYTES_PER_SECOND = 12e9;
/** The fewest threads of the host that serve one GPU (native/cuda/cuda_device.cpp). */
export const THREADS_PER_GPU = 4;
/** What a sink spends on each reached target of a row from which it selects the nearest. */
export const SELECTION_NANOSECONDS = 10;
const CACHE_BYTES = 16 * 2 ** 20;
/** What a read that misses the cache adds, in multiples of one that hits. */
const MISS_PENALTY = 2;

/** A figure for each vertex and one for each arc, in nanoseconds unless its name says bytes. */
export interface Rates {
  vertex: number;
  arc: number;
}

/** Those of a search from one source, with the nanoseconds to start it. */
export interface SearchRates extends Rates {
  start: number;
}

/** The bytes over which a search's reads are scattered. */
const SEARCH_BYTES: Rates = { vertex: 16, arc: 2 };
/** The tree of predecessors takes one more walk over what a search has met. */
const PATH_TREE: Rates = { vertex: 8, arc: 1.5 };
const HEAP_SEARCH: SearchRates = { start: 200, vertex: 45, arc: 2.5 };
/** With equal weights, a radix heap moves few of its entries. */
const HEAP_SEARCH_OF_EQUAL_WEIGHTS: SearchRates = { ...HEAP_SEARCH, vertex: 15 };

export const total = (rates: Rates, vertices: number, arcs: number): number =>
  vertices * rates.vertex + arcs * rates.arc;

/** Threads or multiprocessors. */
export const workersOf = ({ properties }: DeviceOffer): number => properties.threads ?? properties.multiprocessors ?? 1;

const vectorBytesOf = ({ properties }: DeviceOffer): number => properties.vectorBytes ?? 16;

export const hasEqualWeights = (load: Workload): boolean => load.lightest === load.heaviest && load.heaviest < 2 ** 53;

/** How much slower scattered reads are when they range over this many bytes. */
export const missFactor = (bytes: number): number =>
  1 + MISS_PENALTY * Math.max(0, 1 - CACHE_BYTES / Math.max(1, bytes));

/** How much longer a cache line of lanes takes in narrower vectors. */
export const vectorFactor = (device: DeviceOffer): number => Math.sqrt(CACHE_LINE / vectorBytesOf(device));

/** How many of a group's places the job's batches fill. */
export const filled = (load: Workload, group: number): number =>
  Math.max(1, Math.min(group, load.maxBatch, load.sources));

/** A walk over these vertices and arcs, with its cache misses. */
export const walkNanoseconds = (rates: Rates, { settled, scanned }: MeetingSurvey): number =>
  total(rates, settled, scanned) * missFactor(total(SEARCH_BYTES, settled, scanned));

export const treeNanoseconds = (load: Workload, met: MeetingSurvey = load): number =>
  load.paths ? walkNanoseconds(PATH_TREE, met) : 0;

/** For each vertex that the meter of --along passes, and how many of those a target adds at most. */
const ALONG = { nanoseconds: 40, verticesPerTarget: 16 };

export function alongNanoseconds(load: Workload): number {
  const passed = Math.min((load.nearest ?? load).settled, ALONG.verticesPerTarget * load.targets);
  return load.along ? ALONG.nanoseconds * passed : 0;
}

/** A search that can stop at its last target covers only a share of what it could reach. */
export function searchNanoseconds(load: Workload, rates: Rates, stopsEarly: boolean): number {
  const share = stopsEarly ? load.targets / (load.targets + 1) : 1;
  return (walkNanoseconds(rates, load) + treeNanoseconds(load)) * share;
}

/** To apply one curve to a distance, and add it up. */
const FOLD_NANOSECONDS = 0.3;

/** For one source whose every column is folded on a CPU. */
export const foldNanoseconds = ({ folds, columns }: Workload): number =>
  (folds?.curves ?? 0) * columns * FOLD_NANOSECONDS;

/** The cost of a kernel that runs one source at a time and needs no setting up. */
export const perSource = (nanoseconds: number): KernelCost => ({
  seconds: nanoseconds * NANOSECOND,
  setupSeconds: 0,
  group: 1,
});

/** The rates of a plain search on a heap, such as the planner's own sample searches. */
export const heapSearchRates = (load: Workload): SearchRates =>
  load.lightest === load.heaviest ? HEAP_SEARCH_OF_EQUAL_WEIGHTS : HEAP_SEARCH;

export function heapSearchCost(load: Workload): KernelCost {
  const rates = heapSearchRates(load);
  return perSource(rates.start + searchNanoseconds(load, rates, true));
}

/** The kernel's name, and the reach of its searches where that is short. */
export function explainByReach(name: string, { settled, vertices }: Workload): string {
  if (settled >= vertices / 2) return name;
  return `${name}, since a search reaches only about ${formatCount(Math.round(settled))} vertices`;
}

/** The kernel's memory on the device, by its descriptor's formula or else by the addon's. */
export function footprintOf(kernel: BatchKernel, context: KernelContext): Footprint {
  if (kernel.memory) return kernel.memory(context);
  const { load, device, counts } = context;
  return addon().kernelFootprint(load.graph, {
    kernel: kernel.name,
    cell: load.cell,
    batchSize: load.largestBatch,
    memory: device.memory,
    settings: kernel.settings?.(context) ?? {},
    threads: workersOf(device),
    vectorBytes: vectorBytesOf(device),
    rows: load.rows,
    paths: load.paths,
    columns: load.columns,
    sources: load.sources,
    reached: load.settled,
    hops: load.hops,
    hierarchy: counts
      ? {
          core: counts.core,
          coreArcs: counts.coreArcs,
          upArcs: counts.upArcs,
          downArcs: counts.downArcs,
          slots: counts.slots,
        }
      : null,
  });
}
