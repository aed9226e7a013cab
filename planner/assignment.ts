// Gives each device the batch kernel that its descriptor expects to be fastest.
import { sumOf } from "../common/maps.js";
import type { DeviceOffer } from "../job/job.js";
import type { Footprint } from "../native/surface/batches.js";
import type { BatchRequest } from "./batch-request.js";
import { BATCH_KERNELS } from "./kernels/catalog.js";
import {
  alongNanoseconds,
  BUS_BYTES_PER_SECOND,
  footprintOf,
  hasEqualWeights,
  NANOSECOND,
  SELECTION_NANOSECONDS,
  THREADS_PER_GPU,
  workersOf,
} from "./kernels/cost-model.js";
import type {
  BatchKernel,
  BatchProblem,
  KernelContext,
  KernelCost,
  Preparation,
  SweepCounts,
  Workload,
} from "./kernels/descriptor.js";

/** A preparation of the graph, made or only guessed at. */
export interface Prepared {
  preparation: Preparation;
  counts: SweepCounts;
  /** Whether contraction was tried, and left little more than an ordering. */
  failed?: boolean;
}

/** A kernel on a device. */
export interface Assignment extends KernelContext {
  kernel: BatchKernel;
  cost: KernelCost;
  footprint: Footprint;
}

function solves(kernel: BatchKernel, problem: BatchProblem, load: Workload): boolean {
  if (load.cell === "bit" || problem === "closure") return load.cell === "bit" && problem === "closure";
  return problem === "sssp" || load.weightType === "unit" || (kernel.scalesHops === true && hasEqualWeights(load));
}

/** The device's kernels that can do the job, or the one of them that was asked for. */
export function usableKernels(request: BatchRequest, load: Workload, device: DeviceOffer): BatchKernel[] {
  return BATCH_KERNELS.filter(
    (kernel) =>
      kernel.device === device.kind &&
      (request.kernel === undefined ? (kernel.suits?.(load) ?? true) : kernel.name === request.kernel) &&
      kernel.problems.some((problem) => device.kernels[problem].includes(kernel.name) && solves(kernel, problem, load)),
  );
}

function candidatesOn(request: BatchRequest, load: Workload, device: DeviceOffer, prepared?: Prepared): BatchKernel[] {
  const usable = usableKernels(request, load, device);
  if (request.kernel !== undefined) return usable;
  const ready = usable.filter(({ preparation }) => preparation === undefined || preparation === prepared?.preparation);
  const automatic = ready.filter(({ onRequestOnly }) => !onRequestOnly);
  return automatic.length > 0 ? automatic : ready;
}

/** With what the sink spends on selecting the nearest targets from a row, and on the totals of --along. */
function costOf(kernel: BatchKernel, context: KernelContext): KernelCost {
  const { load, device } = context;
  const cost = kernel.cost(context);
  const selected = load.nearest && !kernel.selectsNearest ? load.targets * (load.settled / load.vertices) : 0;
  const inSink = (SELECTION_NANOSECONDS * selected + alongNanoseconds(load)) * NANOSECOND;
  if (device.kind === "cpu") return { ...cost, seconds: cost.seconds + inSink };
  return { ...cost, sinkSeconds: (cost.sinkSeconds ?? 0) + inSink };
}

/** The workers of a device that can be kept busy, and that its memory has room for. */
function busyWorkers({ load, device, kernel, cost, footprint }: Assignment): number {
  if (device.kind !== "cpu" || kernel.parallelWithinSource) return workersOf(device);
  const room = Math.floor((device.memory - footprint.sharedBytes) / Math.max(1, footprint.workspaceBytes));
  const groups = Math.ceil(load.sources / Math.min(cost.group, load.maxBatch));
  return Math.max(1, Math.min(workersOf(device), room, groups));
}

/** Sources in a second. A GPU goes no faster than its bus, or than the threads that take its rows. */
export function rateOf(assignment: Assignment): number {
  const { seconds, busBytes = 0, sinkSeconds = 0 } = assignment.cost;
  return Math.min(busyWorkers(assignment) / seconds, BUS_BYTES_PER_SECOND / busBytes, THREADS_PER_GPU / sinkSeconds);
}

/** The time that the devices take together. The threads that take the GPUs' rows are lost to the CPU's own kernel. */
export function secondsOf(load: Workload, assignments: Assignment[]): number {
  const cpus = assignments.filter(({ device }) => device.kind === "cpu");
  const gpus = assignments.filter(({ device }) => device.kind !== "cpu");
  const threads = sumOf(cpus, ({ device }) => workersOf(device)) || Infinity;
  const forSinks = sumOf(gpus, (gpu) => rateOf(gpu) * (gpu.cost.sinkSeconds ?? 0)) / threads;
  const rate = sumOf(gpus, rateOf) / Math.max(1, forSinks) + sumOf(cpus, rateOf) * Math.max(0, 1 - forSinks);
  return load.sources / rate + Math.max(...assignments.map(({ cost }) => cost.setupSeconds));
}

/** Devices of one kind share a kernel: the fastest, among those that fit the smallest device. */
export function assignKernels(request: BatchRequest, load: Workload, prepared?: Prepared): Assignment[] {
  return [...new Set(request.devices.map((device) => device.kind))].flatMap((kind) => {
    const devices = request.devices.filter((device) => device.kind === kind);
    const smallest = devices.reduce((least, device) => (device.memory < least.memory ? device : least));
    const options = candidatesOn(request, load, smallest, prepared).map((kernel) => {
      const context = { load, device: smallest, counts: kernel.preparation && prepared?.counts };
      const [cost, footprint] = [costOf(kernel, context), footprintOf(kernel, context)];
      const assignments = devices.map((device) => ({ ...context, device, kernel, cost, footprint }));
      const excess = Math.max(0, footprint.sharedBytes + footprint.workspaceBytes - smallest.memory);
      // If none fits, the CPU takes the smallest. A GPU kernel shrinks to fit by itself, so there the fastest will do.
      return {
        assignments,
        excess: kind === "cpu" ? excess : Math.sign(excess),
        seconds: secondsOf(load, assignments),
      };
    });
    return options.sort((a, b) => a.excess - b.excess || a.seconds - b.seconds)[0]?.assignments ?? [];
  });
}
