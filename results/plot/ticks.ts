// The numbers along an axis.
import { steps } from "../../common/steps.js";

/** About `count` round values from `low` to `high`. */
export function ticksIn(low: number, high: number, count: number, leastStep = 0): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = Math.max(leastStep, ([1, 2, 5].find((times) => times * power * count >= high - low) ?? 10) * power);
  if (!(step > 0 && Number.isFinite(step))) return [];
  return Array.from(steps(Math.ceil(low / step), Math.floor(high / step) + 1), (times) => times * step);
}

/** Four digits at most, as in 12.35k. */
export function brief(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-3)) return Number(value.toPrecision(4)).toExponential().replace("+", "");
  const thousands = size < 1e4 ? 0 : Math.floor(Math.log10(size) / 3);
  return `${Number((value / 1000 ** thousands).toPrecision(4))}${["", "k", "M", "G", "T"][thousands]}`;
}
