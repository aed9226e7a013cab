// The devices that this process computes on.
import { messageOf, OutOfMemoryError, RunError } from "../common/errors.js";
import { sizeFromEnvironment, usableCores, usableMemory } from "../common/machine.js";
import type { DeviceOffer } from "../job/job.js";
import { addon, wantedIsa } from "../native/addon.js";
import type { DeviceHandle } from "../native/surface/devices.js";
import type { GpuAdmission } from "./gpu-admission.js";

/** The share of the host's memory for pages. The rest is for the graph, the chunks in flight and the system. */
const HOST_SHARE = 0.7;
/** One task computes while one loads its pages and one stores its chunk. */
const GPU_SLOTS = 3;
const EXTRA_CPU_SLOTS = 2;
/** What the chunks in flight may take: a share of the memory for pages, up to a size for each device. */
const CHUNK_BUDGET = { share: 0.25, perDevice: 512 * 2 ** 20 };

export interface DeviceOptions {
  device: "auto" | "cpu" | "cuda";
  threads?: number | undefined;
  /** The most bytes to take of each device. */
  deviceMemory?: number | undefined;
}

export interface Device {
  readonly handle: DeviceHandle;
  offer: DeviceOffer;
  /** Why it is retired, if it is. */
  fault?: string;
  readonly admission?: GpuAdmission;
}

export interface Gpu extends Device {
  readonly admission: GpuAdmission;
}

export interface DevicePool {
  /** The GPUs, and then the CPU. */
  readonly devices: readonly Device[];
  readonly offers: DeviceOffer[];
  /** Why a GPU is not among them, or is short of memory. */
  readonly problems: string[];
  /** Open even when it is not offered, since pages spill to its memory. */
  readonly cpu: DeviceHandle;
  /** The bytes that pages may take on the host before they go to disk. */
  readonly hostMemory: number;
  /** The bytes that chunks may take between being computed and being stored. Two are always allowed. */
  readonly chunkBudget: number;
  close(): void;
}

/** The same devices, with lower limits on the host's memory. Only the original pool is to be closed. */
export function withHostLimits(
  pool: DevicePool,
  limits: Record<"hostMemory" | "cpuMemory" | "chunkBudget", number>,
): DevicePool {
  const hostMemory = Math.min(pool.hostMemory, limits.hostMemory);
  const devices = pool.devices.map((device) => {
    const memory = Math.min(device.offer.memory, limits.cpuMemory, hostMemory);
    return device.handle === pool.cpu ? { ...device, offer: { ...device.offer, memory } } : device;
  });
  const chunkBudget = Math.min(pool.chunkBudget, limits.chunkBudget);
  return { ...pool, devices, offers: devices.map(({ offer }) => offer), hostMemory, chunkBudget };
}

/** The host of `pool` with these devices. Closing it closes them and the CPU. */
export function poolOf(
  { cpu, hostMemory, problems }: Pick<DevicePool, "cpu" | "hostMemory" | "problems">,
  devices: readonly Device[],
): DevicePool {
  return {
    devices,
    offers: devices.map(({ offer }) => offer),
    problems,
    cpu,
    hostMemory,
    chunkBudget: Math.min(CHUNK_BUDGET.share * hostMemory, CHUNK_BUDGET.perDevice * devices.length),
    close() {
      for (const handle of [...devices.map((device) => device.handle), cpu]) addon().release(handle);
    },
  };
}

/** Starts the driver, and creates no context. */
export async function listGpus(
  { cpu }: DevicePool,
  { deviceMemory = Infinity }: DeviceOptions,
): Promise<{ gpus: Gpu[]; problems: string[] }> {
  const { devices, problems } = await addon().openGpus();
  if (devices.length === 0) return { gpus: [], problems };
  const { GpuAdmission } = await import("./gpu-admission.js");
  const gpus = devices.map((handle) => {
    const info = addon().describeDevice(handle);
    const offer = { ...info, memory: Math.min(info.memory, deviceMemory), slots: GPU_SLOTS };
    return { handle, offer, admission: new GpuAdmission({ gpu: handle, cpu }) };
  });
  return { gpus, problems };
}

/** Creates the GPU's context, and lowers its offer to the memory that is free. */
export async function startGpu(gpu: Gpu): Promise<void> {
  await gpu.admission.start();
  gpu.offer = { ...gpu.offer, memory: Math.min(gpu.offer.memory, addon().describeDevice(gpu.handle).memory) };
}

export function notUsed({ offer }: Gpu, error: unknown): string {
  const state = error instanceof OutOfMemoryError ? "is short of memory for now" : "is not used";
  return `GPU ${offer.properties.ordinal} (${offer.name}) ${state}: ${messageOf(error)}`;
}

export function noGpuError(problems: string[]): RunError {
  const reason = problems.map((problem) => problem.replace(/\.$/, "")).join("; ") || "no GPU was found";
  return new RunError(`cannot use --device cuda: ${reason}. Pass --device cpu to compute on the processor.`);
}

function openCpu({ threads = usableCores(), deviceMemory = Infinity }: DeviceOptions): DevicePool {
  const native = addon();
  const hostMemory = sizeFromEnvironment("MINPLUS_HOST_MEMORY") ?? Math.floor(HOST_SHARE * usableMemory());
  native.setSharedThreads(threads);
  const cpu = native.openCpu(threads, wantedIsa());
  const memory = Math.min(hostMemory, deviceMemory);
  const offer = { ...native.describeDevice(cpu), memory, slots: threads + EXTRA_CPU_SLOTS };
  return poolOf({ cpu, hostMemory, problems: [] }, [{ handle: cpu, offer }]);
}

/**
 * Opens and tests every device now, as an agent does before it knows of any job. A GPU that is only short of memory stays
 * in the pool, and each job tries it again.
 */
export async function openDevices(options: DeviceOptions): Promise<DevicePool> {
  const host = openCpu(options);
  if (options.device === "cpu") return host;
  const { gpus, problems } = await listGpus(host, options);
  const test = async (gpu: Gpu) => {
    try {
      await startGpu(gpu);
      await gpu.admission.testDefaults();
    } catch (error) {
      problems.push(notUsed(gpu, error));
      if (error instanceof OutOfMemoryError) return [gpu];
      addon().release(gpu.handle);
      return [];
    }
    return [gpu];
  };
  const usable = (await Promise.all(gpus.map(test))).flat();
  if (options.device === "cuda" && usable.length === 0) {
    host.close();
    throw noGpuError(problems);
  }
  return poolOf({ ...host, problems }, options.device === "cuda" ? usable : [...usable, ...host.devices]);
}
