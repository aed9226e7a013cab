// The bars of the histogram of a result's distances.
import type { HeatMap } from "../../native/surface/results.js";

const MAX_BARS = 64;
/** A distance is far if it lies outside the middle half by this many times that half's extent. */
const FENCE = 6;

/** Bar b counts the distances from `first + b * width` up to the next bar. */
export interface Bars {
  first: number;
  width: number;
  counts: number[];
  /** The far distances on either side, which would squeeze all others into a few bars. */
  below: number;
  above: number;
}

type Histogram = Pick<HeatMap, "binEdges" | "bins">;

/** The least and the greatest distance that is not far, or zero if that is further out. */
function usualRange({ binEdges, bins }: Histogram): [low: number, high: number] {
  const total = bins.reduce((sum, count) => sum + count, 0);
  const quantile = (share: number): number => {
    let seen = 0;
    for (const [bin, count] of bins.entries()) {
      seen += count;
      if (seen >= share * total) return binEdges[bin] as number;
    }
    return 0;
  };
  const [lower, upper] = [Math.min(0, quantile(0.25)), Math.max(0, quantile(0.75))];
  const margin = FENCE * (upper - lower) || Infinity;
  const usual = binEdges.filter((edge) => edge >= lower - margin && edge <= upper + margin);
  return [Math.min(0, usual[0] ?? 0), Math.max(0, usual.at(-1) ?? 0)];
}

/** Bars are as wide as a whole number of the histogram's bins, and those of integers a whole number wide. */
export function barsOf(histogram: Histogram, integral: boolean): Bars {
  const [low, high] = usualRange(histogram);
  const unit = Math.max(integral ? 1 : Number.MIN_VALUE, 2 ** Math.floor(Math.log2(high - low) - 9));
  const width = high === low ? 1 : unit * Math.ceil((high - low) / unit / MAX_BARS);
  const first = Math.floor(low / width);
  const bars = { first: first * width, width, below: 0, above: 0 };
  const counts = new Array<number>(Math.floor(high / width) - first + 1).fill(0);
  for (const [bin, edge] of histogram.binEdges.entries()) {
    const [bar, count] = [Math.floor(edge / width) - first, histogram.bins[bin] as number];
    if (bar < 0) bars.below += count;
    else if (bar >= counts.length) bars.above += count;
    else counts[bar] = (counts[bar] as number) + count;
  }
  return { ...bars, counts };
}
