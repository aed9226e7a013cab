import { sumOf } from "../../common/maps.js";
import { PHASES, type PhaseSeconds } from "../../job/usage.js";
import type { Waits } from "./status.js";

/** Devices that are this busy hide their tasks' other waits, however long those are. */
const KEPT_BUSY = 0.9;

/** Says what holds a job back, from its tasks' time and the share of time in which each of its devices is busy. */
export function waitsOf(seconds: PhaseSeconds, busyShares: readonly number[]): Waits {
  const busy = busyShares.length > 0 ? sumOf(busyShares, (share) => share) / busyShares.length : undefined;
  const longest = PHASES.reduce((most, phase) => (seconds[phase] > seconds[most] ? phase : most));
  return { on: (busy ?? 0) >= KEPT_BUSY ? "compute" : longest, seconds, busy };
}
