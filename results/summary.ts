import { isFloat } from "../common/number-types.js";
import type { ChunkRecord, Plan, Totals } from "../job/job.js";

/** Over the reachable pairs of different vertices, in the user's units. Integer weights give bigints. */
export interface Summary {
  reachablePairs: number;
  distanceSum: bigint | number;
  /** Null when nothing is reached. */
  maxDistance: bigint | number | null;
  /** With `harmonic`: the sum of 1/d over those at d > 0. */
  harmonicSum?: number;
}

export function noTotals(plan: Plan): Totals {
  return { reached: 0, sum: isFloat(plan.cell) ? 0 : 0n, max: null };
}

/** Each addition keeps its rounding error, so the order and the signs of the terms hardly matter. */
export function addFloats(terms: readonly number[]): number {
  let [rounded, lost] = [0, 0];
  for (const term of terms) {
    const next = rounded + term;
    lost += Math.abs(rounded) >= Math.abs(term) ? rounded - next + term : term - next + rounded;
    rounded = next;
  }
  return Number.isFinite(rounded) ? rounded + lost : rounded;
}

/** Floats are added in the order of the chunks, so the order in which they finished is no matter. */
export function addTotals(plan: Plan, records: Iterable<ChunkRecord>): Totals {
  const all = noTotals(plan);
  const ordered = [...records].sort((a, b) => a.index - b.index).map(({ totals }) => totals);
  const floats: number[] = [];
  let exact = 0n;
  for (const { reached, sum, max } of ordered) {
    all.reached += reached;
    if (max !== null && (all.max === null || max > all.max)) all.max = max;
    if (typeof sum === "bigint") {
      exact += sum;
      all.sum = exact;
    } else {
      floats.push(sum);
    }
  }
  if (floats.length > 0) all.sum = addFloats(floats);
  if (plan.harmonic) all.harmonic = addFloats(ordered.map(({ harmonic = 0 }) => harmonic));
  return all;
}

/** Each chunk must be among the records once. */
export function summarize(plan: Plan, records: Iterable<ChunkRecord>): Summary {
  return summaryOf(addTotals(plan, records), plan.problem === "connected" ? 0 : plan.decimals);
}

/** The totals are in units of 10^-decimals. */
export function summaryOf({ reached, sum, max, harmonic }: Totals, decimals: number): Summary {
  const unscaled = (value: bigint | number) =>
    typeof value === "bigint" && decimals > 0 ? Number(`${value}e-${decimals}`) : value;
  return {
    reachablePairs: reached,
    distanceSum: unscaled(sum),
    maxDistance: max === null ? null : unscaled(max),
    ...(harmonic !== undefined && { harmonicSum: harmonic }),
  };
}

/** A summary has the form of totals in the user's units. */
export function asTotals({ reachablePairs, distanceSum, maxDistance, harmonicSum }: Summary): Totals {
  return { reached: reachablePairs, sum: distanceSum, max: maxDistance, harmonic: harmonicSum };
}

/** The answer of `mst`, whose edges are counted as pairs. */
export function forestOf(summary: Summary): { weight: bigint | number; treeEdges: number } {
  return { weight: summary.distanceSum, treeEdges: summary.reachablePairs };
}

/** The answer of `connected`: the fewest hops, or null without a path. */
export function hopsOf(summary: Summary): number | null {
  return summary.maxDistance === null ? null : Number(summary.maxDistance);
}

/** Totals as JSON holds them. A bigint is its digits with an `n`, and a float is its text, which may be infinite. */
export type StoredTotals = [reached: number, sum: string, max: string | null, more?: { harmonic?: string }];

export function storeTotals({ reached, sum, max, harmonic }: Totals): StoredTotals {
  const text = (value: bigint | number) => (typeof value === "bigint" ? `${value}n` : String(value));
  const stored: StoredTotals = [reached, text(sum), max === null ? null : text(max)];
  if (harmonic !== undefined) stored[3] = { harmonic: text(harmonic) };
  return stored;
}

export function loadTotals([reached, sum, max, more]: StoredTotals): Totals {
  const value = (text: string) => (text.endsWith("n") ? BigInt(text.slice(0, -1)) : Number(text));
  return {
    reached,
    sum: value(sum),
    max: max === null ? null : value(max),
    ...(more?.harmonic && { harmonic: Number(more.harmonic) }),
  };
}
