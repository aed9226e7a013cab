import type { Cell } from "../common/number-types.js";
import type { AlongPlan } from "../job/along.js";
import type { JobInput, Plan } from "../job/job.js";
import { addon } from "../native/addon.js";
import type { AlongMeterHandle } from "../native/surface/along.js";
import { keepsPredecessors, type Layout } from "./layout.js";
import { sideOf } from "./values.js";

/** Reducing a graph to its junctions costs about what this many rows cost without them. */
const ROWS_WORTH_JUNCTIONS = 32;
/** With a greater share of the vertices as targets, too few others could be eliminated. */
const MAX_SHARE_KEPT = 1 / 8;

/** Whether the meter may reduce the graph to its junctions. */
export function mayReduce(plan: Plan): boolean {
  return !keepsPredecessors(plan) && plan.nearest === undefined && plan.rows >= ROWS_WORTH_JUNCTIONS;
}

/** The meter's option `reduceFor`. See native/results/along_meter.hpp. */
export function reductionFor({ plan, searched: { targets, pairs } }: Layout): Uint32Array | null {
  if (!mayReduce(plan)) return null;
  const few = MAX_SHARE_KEPT * plan.vertices;
  // Each row then takes time for every junction, which the many short searches of a cutoff would not repay.
  if (plan.cutoff !== null && plan.rows > few) return null;
  const listed = pairs
    ? sideOf(pairs, 1)
        .sort()
        .filter((vertex, at, all) => vertex !== all[at - 1])
    : targets.list;
  if (listed && listed.length <= few) return listed;
  return pairs || plan.cutoff !== null ? null : new Uint32Array();
}

/** What totals a job's amounts. The caller releases it. */
export function createAlongMeter(
  { type, decimals }: AlongPlan,
  cell: Cell,
  { graph, amounts = new BigInt64Array(), potentials, signedWeights }: JobInput,
  reduceFor: Uint32Array | null = null,
): AlongMeterHandle {
  return addon().createAlongMeter({
    graph,
    cell,
    amounts,
    decimals,
    type,
    potentials: potentials instanceof Float64Array ? potentials : null,
    signedWeights: signedWeights ?? null,
    reduceFor,
  });
}

/** Has the meter prepare the graph, as it does for its first row. Any error comes again with that row. */
export async function warmUp(meter: AlongMeterHandle): Promise<void> {
  await addon()
    .measureAlong(meter, 0, Uint32Array.of(0))
    .catch(() => {});
}
