// What the planner does differently for --nearest.
import { sumOf } from "../common/maps.js";
import type { JobInput, Question } from "../job/job.js";
import type { NearestTargets } from "../native/surface/batches.js";
import { type Assignment, rateOf, secondsOf } from "./assignment.js";
import type { Workload } from "./kernels/descriptor.js";

/** A batch that takes less than this holds no job up. */
const HARMLESS_SECONDS = 0.1;

/** The count is one more than was asked for where a source may find itself in vain. See native/results/nearest.cpp. */
export function nearestTargets(
  { nearest, targets, noThrough }: Question,
  vertices: number,
  potentials: JobInput["potentials"],
): NearestTargets | undefined {
  if (nearest === undefined) return undefined;
  const count = Math.min(nearest + (targets && !noThrough ? 0 : 1), targets?.length ?? vertices);
  return { count, targets: targets ?? null, potentials: potentials ?? null };
}

/**
 * A GPU computes whole rows, which can take thousands of times as long as the CPU's searches for the nearest. It gets no
 * batch if one would take it longer than the whole job takes the CPUs.
 */
export function withoutStragglers(load: Workload, assignments: Assignment[], size: number): Assignment[] {
  const selecting = assignments.filter(({ kernel }) => kernel.selectsNearest);
  if (!load.nearest || selecting.length === 0) return assignments;
  const others = assignments.filter((one) => !selecting.includes(one));
  const batchSeconds = (size * others.length) / sumOf(others, rateOf);
  return batchSeconds > Math.max(HARMLESS_SECONDS, secondsOf(load, selecting)) ? selecting : assignments;
}
