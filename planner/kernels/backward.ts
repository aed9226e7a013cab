// Describes kernels/cpu/batches/backward.cpp.
import { missFactor, NANOSECOND, perSource, type Rates, total } from "./cost-model.js";
import type { BatchKernel, Workload } from "./descriptor.js";
import { dijkstra } from "./dijkstra.js";

/** For each label of a vertex: its way through the queue, and its offer over each arc. */
const LABEL: Rates = { vertex: 150, arc: 8 };
/** What each further label of a vertex adds to that. */
const SCAN: Rates = { vertex: 1, arc: 0.4 };
const LABEL_BYTES = 12;
/** The nanoseconds to deliver a row. */
const ROW = { start: 150, label: 20 };

/** Labels hold no paths, not even for --along, and they are ranked by exact offsets. For any other job the kernel is Dijkstra's. */
const labelsOf = ({ nearest, paths }: Workload): number =>
  nearest && !nearest.floatPotentials && !paths ? nearest.count : 0;

export const backward: BatchKernel = {
  name: "backward",
  device: "cpu",
  problems: ["sssp"],
  listsRows: true,
  selectsNearest: true,
  suits: (load) => labelsOf(load) > 0,
  cost(context) {
    const { load } = context;
    const { vertices, arcs, targets, settled } = load;
    if (labelsOf(load) === 0) return dijkstra.cost(context);
    const held = Math.min(labelsOf(load), (targets * settled) / vertices);
    const each = total(LABEL, vertices, arcs) + held * total(SCAN, vertices, arcs);
    const setupSeconds = held * each * missFactor(LABEL_BYTES * held * vertices) * NANOSECOND;
    return { ...perSource(ROW.start + held * ROW.label), setupSeconds };
  },
  settings: ({ load }) => ({ ...(labelsOf(load) > 0 && { labels: labelsOf(load) }) }),
  explain: ({ load }) =>
    labelsOf(load) > 0 ? "backward, one search from all the targets at once" : "backward, which here is dijkstra",
};
