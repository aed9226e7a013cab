// The results that keep only some cells of each row: those of --cutoff and of --nearest.
import { bytesOf } from "../common/number-types.js";
import type { Plan } from "../job/job.js";
import type { Nearest } from "../native/surface/results.js";
import type { Layout } from "./layout.js";

/** A table of the nearest targets gathers up to this many rows from several chunks at once. */
export const RANKED_AT_ONCE = 2 ** 21;

export const isSparse = ({ cutoff, nearest }: Plan): boolean => cutoff !== null || nearest !== undefined;

/** The same job with every cell kept. */
export const asDense = (plan: Plan): Plan => ({ ...plan, cutoff: null, nearest: undefined });

/** The most cells that a row keeps, the source's own included. */
export const cellsInRow = ({ columns, nearest = columns }: Plan): number => Math.min(columns, nearest + 1);

/** What --nearest keeps of each row. A source competes for a place in its own only where the targets are listed. */
export function nearestOf({ plan, targets }: Layout): Nearest | null {
  return plan.nearest === undefined ? null : { count: plan.nearest, own: targets.list !== undefined };
}

/** What a table of the nearest targets takes to put its rows in order. */
export function rankingMemory(plan: Plan): number | undefined {
  if (plan.nearest === undefined) return undefined;
  const ofChunk = Math.min(plan.rows, plan.pages?.size ?? plan.batches?.size ?? 0) * cellsInRow(plan);
  const gathered = plan.ordered || plan.pages ? Math.min(RANKED_AT_ONCE, plan.rows * cellsInRow(plan)) : 0;
  // A row is listed and then ranked, with two indexes. One that is gathered is copied twice more.
  return (ofChunk + 2 * gathered) * 2 * (12 + bytesOf(plan.dtype, 1));
}
