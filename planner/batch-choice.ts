// Plans a job of source batches: samples its searches, prepares the graph, and chooses the kernels and the batch size.
import { formatCount } from "../common/units.js";
import type { BatchPlan, KernelChoice } from "../job/job.js";
import { addon } from "../native/addon.js";
import { assignKernels, secondsOf } from "./assignment.js";
import { type BatchRequest, devicesWithin } from "./batch-request.js";
import { chooseBatchSize } from "./batch-size.js";
import { type KernelList, requireKernel } from "./kernel-choice.js";
import type { Workload } from "./kernels/descriptor.js";
import { withoutStragglers } from "./nearest.js";
import { kernelNeeds, type Needs, reachFor } from "./needs.js";
import { prepare } from "./preparation.js";
import { hasRunnersUp, racesOf, sizeForRunnersUp } from "./runners-up.js";
import { assumedLoad, measuredLoad } from "./workload.js";

export interface BatchChoice {
  kernels: KernelChoice;
  size: number;
  settings: Record<string, number>;
  races: BatchPlan["races"];
  prepared?: Uint8Array;
  needs: Pick<Needs, "kernel" | "reached" | "hops">;
  /** An estimate of the time still to spend. */
  seconds: number;
  reason: string;
}

/** The costly steps of planning. A second plan of the same job, for other devices, is given those of the first. */
export interface Study {
  load?: Workload;
  prepared?: Awaited<ReturnType<typeof prepare>>;
}

/** The request with what the host can spare now. */
function withinAllowance(request: BatchRequest): BatchRequest {
  if (!request.allowance) return request;
  addon().returnFreedMemory();
  return { ...request, devices: devicesWithin(request.devices, request.allowance()) };
}

export async function chooseBatches(request: BatchRequest & { study?: Study }): Promise<BatchChoice> {
  const assumed = assumedLoad(request);
  if (request.kernel !== undefined) {
    const counting: KernelList[] = assumed.weightType === "unit" ? ["sssp", "bfs"] : ["sssp"];
    requireKernel(request.devices, request.cell === "bit" ? ["closure"] : counting, request.kernel);
  }
  const { study = {} } = request;
  study.load ??= await measuredLoad(request, assumed);
  study.prepared ??= await prepare(withinAllowance(request), study.load);
  const { load, prepared } = study;
  const allowed = withinAllowance(request);
  const offered = assignKernels(allowed, load, prepared);
  const turn = chooseBatchSize(request, load, offered);
  const assignments = withoutStragglers(load, offered, turn);
  const racing = hasRunnersUp(request, assumed);
  const size = racing ? sizeForRunnersUp(request, load, assignments, turn) : turn;
  const reached = reachFor(request, load);
  const kernel = kernelNeeds(assignments, turn, load.rows || request.reweighted === true, reached);
  const explanations = new Set(assignments.map((one) => one.kernel.explain(one)));
  return {
    kernels: Object.fromEntries(assignments.map(({ device, kernel }) => [device.kind, kernel.name])),
    size,
    settings: Object.fromEntries(assignments.flatMap((one) => Object.entries(one.kernel.settings?.(one) ?? {}))),
    races: racing ? racesOf(allowed, assignments, { size, turn }, prepared) : undefined,
    prepared: assignments.some(({ kernel }) => kernel.preparation) ? prepared?.bytes : undefined,
    needs: { kernel, reached, hops: load.hops },
    seconds: secondsOf(load, assignments),
    reason: `batches of ${formatCount(size)} by ${[...explanations].join(" and ")}`,
  };
}
