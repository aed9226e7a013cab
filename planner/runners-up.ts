// The kernels that an agent may try if the chosen one proves far slower than estimated. See node-agent/kernel-race.ts.
import { sumOf } from "../common/maps.js";
import type { BatchPlan } from "../job/job.js";
import type { Contender } from "../job/race.js";
import { type Assignment, assignKernels, type Prepared, rateOf, usableKernels } from "./assignment.js";
import { type BatchRequest, SOURCES_PER_SAMPLE } from "./batch-request.js";
import { heapSearchCost, workersOf } from "./kernels/cost-model.js";
import type { Workload } from "./kernels/descriptor.js";
import { lateOption } from "./preparation.js";

/** A job is over before a measurement could help it, if plain searches of the whole graph would take less than this. */
const MIN_WORST_SECONDS = 0.5;
/** The sizes to which a batch of single searches is raised, so that a runner-up's lanes would not run nearly empty. */
const SIZES_FOR_LANES = [64, 32, 16];
const MIN_BATCHES_PER_WORKER = 8;

/** A search for the nearest targets may do the whole job's work in its first batch, so its rate cannot be measured. */
export function hasRunnersUp({ kernel, sources, nearest }: BatchRequest, assumed: Workload): boolean {
  const worstSeconds = sources * heapSearchCost(assumed).seconds;
  return kernel === undefined && !nearest && sources >= SOURCES_PER_SAMPLE && worstSeconds >= MIN_WORST_SECONDS;
}

/** Chunks keep their shape when the kernel changes, so a batch should suit the runners-up too. */
export function sizeForRunnersUp(request: BatchRequest, load: Workload, chosen: Assignment[], size: number): number {
  if (request.batchSize !== undefined || chosen.some(({ cost }) => cost.group > 1)) return size;
  const workers = sumOf(chosen, ({ device }) => workersOf(device));
  const most = Math.min(load.largestBatch, load.sources / (MIN_BATCHES_PER_WORKER * workers));
  return Math.max(size, SIZES_FOR_LANES.find((wanted) => wanted <= most) ?? 0);
}

function contenderOf(assignment: Assignment): Contender {
  const { kernel, device, cost, footprint } = assignment;
  const onCpu = footprint.sharedBytes + workersOf(device) * footprint.likelyBytes;
  return {
    kernel: kernel.name,
    settings: kernel.settings?.(assignment) ?? {},
    seconds: workersOf(device) / rateOf(assignment),
    setupSeconds: cost.setupSeconds,
    bytes: device.kind === "cpu" ? onCpu : (kernel.hostBytes?.(assignment) ?? 0),
    preparation: null,
  };
}

function runnersUpTo(
  request: BatchRequest,
  first: Assignment,
  made: Prepared | undefined,
  inInput: boolean,
): Contender[] {
  const { load, device } = first;
  return usableKernels(request, load, device).flatMap((kernel) => {
    if (kernel === first.kernel || kernel.onRequestOnly) return [];
    const ready = !kernel.preparation || (inInput && kernel.preparation === made?.preparation);
    const late = ready || !kernel.preparation ? undefined : lateOption(request, load, kernel.preparation, made);
    if (!ready && !late) return [];
    const [assignment] = assignKernels({ ...request, devices: [device], kernel: kernel.name }, load, late ?? made);
    if (!assignment || assignment.footprint.sharedBytes + assignment.footprint.workspaceBytes > device.memory)
      return [];
    const contender = contenderOf(assignment);
    if (!late) return [contender];
    return [
      {
        ...contender,
        bytes: contender.bytes + late.bytes,
        preparation: { effort: late.effort, seconds: late.seconds },
      },
    ];
  });
}

/** The batches have `size` sources, and the chosen kernels were to get `turn`. `made` is the planner's preparation. */
export function racesOf(
  request: BatchRequest,
  chosen: Assignment[],
  { size, turn }: Record<"size" | "turn", number>,
  made: Prepared | undefined,
): BatchPlan["races"] {
  const inInput = chosen.some(({ kernel }) => kernel.preparation);
  const races: BatchPlan["races"] = {};
  for (const first of chosen) {
    const load = { ...first.load, maxBatch: size, largestBatch: size };
    races[first.device.kind] ??= {
      share: rateOf(first) / sumOf(chosen, rateOf),
      turn,
      contenders: [contenderOf(first), ...runnersUpTo(request, { ...first, load }, made, inInput)],
    };
  }
  return races;
}
