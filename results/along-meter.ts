import type { Cell } from "../common/number-types.js";
import type { AlongPlan } from "../job/along.js";
import type { JobInput } from "../job/job.js";
import { addon } from "../native/addon.js";
import type { AlongMeterHandle } from "../native/surface/along.js";

/** What totals a job's amounts. The caller releases it. */
export function createAlongMeter({ type, decimals }: AlongPlan, cell: Cell, input: JobInput): AlongMeterHandle {
  const { graph, amounts = new BigInt64Array(), potentials, signedWeights = null } = input;
  const floatPotentials = potentials instanceof Float64Array ? potentials : null;
  return addon().createAlongMeter({ graph, cell, amounts, decimals, type, potentials: floatPotentials, signedWeights });
}
