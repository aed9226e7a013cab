// Gives values their colours by rank, so that a few extreme ones take only the ends of the scale.
import { steps } from "../../common/steps.js";

export type Colour = readonly [red: number, green: number, blue: number];

/** A value, and how far along the colours it lies, from 0 to 1. */
export interface Quantile {
  value: number;
  share: number;
}

/** Evenly spaced along the viridis scale, which keeps its order in grey and to colour-blind eyes. */
const VIRIDIS: readonly Colour[] = [
  [68, 1, 84],
  [59, 82, 139],
  [33, 145, 140],
  [94, 201, 98],
  [253, 231, 37],
];
const QUANTILES = 256;

export function colourAt(share: number): Colour {
  const along = share * (VIRIDIS.length - 1);
  const step = Math.min(VIRIDIS.length - 2, Math.floor(along));
  const [from, to] = [VIRIDIS[step] as Colour, VIRIDIS[step + 1] as Colour];
  const mixed = (part: 0 | 1 | 2) => Math.round(from[part] + (to[part] - from[part]) * (along - step));
  return [mixed(0), mixed(1), mixed(2)];
}

/** Distinct and ascending, from the least value at 0 to the greatest at 1. Equal values share their middle rank. */
export function quantilesOf(values: Float64Array): Quantile[] {
  if (values.length === 0) return [];
  const sorted = values.toSorted();
  const sampled = Array.from(
    steps(0, QUANTILES + 1),
    (rank) => sorted[Math.round((rank / QUANTILES) * (sorted.length - 1))] as number,
  );
  const rankOf = (value: number) => sampled.indexOf(value) + sampled.lastIndexOf(value);
  const [lowest, highest] = [rankOf(sampled[0] as number), rankOf(sampled[QUANTILES] as number)];
  return [...new Set(sampled)].map((value) => ({ value, share: (rankOf(value) - lowest) / (highest - lowest || 1) }));
}

/** Between two quantiles the share grows in proportion, and beyond the last it stays. */
export function shareOf(value: number, quantiles: readonly Quantile[]): number {
  let [low, high] = [0, quantiles.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if ((quantiles[middle] as Quantile).value <= value) low = middle;
    else high = middle;
  }
  const [from, to] = [quantiles[low], quantiles[high]];
  if (!from || !to) return 0;
  if (value <= from.value) return from.share;
  if (value >= to.value) return to.share;
  return from.share + ((to.share - from.share) * (value - from.value)) / (to.value - from.value);
}
