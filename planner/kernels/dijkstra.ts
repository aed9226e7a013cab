// Describes kernels/cpu/batches/dijkstra.cpp.
import {
  explainByReach,
  heapSearchCost,
  heapSearchRates,
  perSource,
  SELECTION_NANOSECONDS,
  searchNanoseconds,
  treeNanoseconds,
  walkNanoseconds,
} from "./cost-model.js";
import type { BatchKernel, KernelCost, Workload } from "./descriptor.js";

const MEETING_START_NANOSECONDS = 500;
/** A small search finds little of a large graph in the cache. For a path, its forward half is also done again. */
const MEETING_SLOWDOWN = { distance: 2, path: 3 };

/** One search from both ends. */
function meetingNanoseconds(load: Workload): number {
  const { meeting } = load;
  if (!meeting) return Infinity;
  const search = MEETING_SLOWDOWN[load.paths ? "path" : "distance"] * walkNanoseconds(heapSearchRates(load), meeting);
  return MEETING_START_NANOSECONDS + search + treeNanoseconds(load, meeting);
}

/** Up to how many targets a source is better searched from both ends, once for each. */
function meetTargets(load: Workload): number {
  const rates = heapSearchRates(load);
  const pays = load.targets * meetingNanoseconds(load) < searchNanoseconds(load, rates, true);
  return pays ? Math.floor(walkNanoseconds(rates, load) / meetingNanoseconds(load)) : 0;
}

function costOf(load: Workload): KernelCost {
  const { nearest } = load;
  const rates = heapSearchRates(load);
  if (nearest) {
    const selecting = SELECTION_NANOSECONDS * ((nearest.settled * load.targets) / load.vertices + nearest.count);
    return perSource(rates.start + walkNanoseconds(rates, nearest) + treeNanoseconds(load, nearest) + selecting);
  }
  return meetTargets(load) > 0
    ? perSource(rates.start + load.targets * meetingNanoseconds(load))
    : heapSearchCost(load);
}

export const dijkstra: BatchKernel = {
  name: "dijkstra",
  device: "cpu",
  problems: ["sssp"],
  listsRows: true,
  selectsNearest: true,
  cost: ({ load }) => costOf(load),
  settings: ({ load }) => ({ ...(meetTargets(load) > 0 && { meetTargets: meetTargets(load) }) }),
  explain({ load }) {
    if (meetTargets(load) > 0) return "dijkstra from both ends, since each source has few targets";
    return explainByReach("dijkstra", { ...load, ...load.nearest });
  },
};
