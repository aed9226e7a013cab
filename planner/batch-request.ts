import type { Cell, StoredType } from "../common/number-types.js";
import type { DeviceOffer, Selection } from "../job/job.js";
import type { BatchSurface, NearestTargets } from "../native/surface/batches.js";
import type { GraphHandle } from "../native/surface/core.js";
import type { KeptPreparations } from "./kept-preparations.js";
import type { FoldLoad } from "./kernels/descriptor.js";

/** What a limit on the host's memory leaves to a job. */
export interface HostAllowance {
  /** For the CPU's kernel or its pages. */
  deviceMemory: number;
  /** The most sources in a batch. */
  maxBatch: number;
}

/** The devices, with the CPU's memory lowered to the allowance. */
export function devicesWithin(devices: readonly DeviceOffer[], allowance?: HostAllowance): DeviceOffer[] {
  const max = allowance?.deviceMemory ?? Infinity;
  return devices.map((device) => (device.kind === "cpu" && device.memory > max ? { ...device, memory: max } : device));
}

export interface BatchRequest {
  /** With no negative weight. */
  graph: GraphHandle;
  cell: Cell;
  /** How many distinct sources there are. */
  sources: number;
  /** Which sources and targets, if not all vertices. */
  selection?: Selection | undefined;
  /** About how many targets each source has, unless all vertices are. */
  targets?: number | undefined;
  /** Whether each source has its own few targets. */
  pairs: boolean;
  /** Whether the sink follows each row's paths, and whether it keeps their predecessors. */
  paths?: boolean | undefined;
  predecessors?: boolean | undefined;
  /** If only these are kept of each row. */
  nearest?: NearestTargets | undefined;
  radius: number | null;
  /** Whether rows are kept, and not only their totals. */
  keep: boolean;
  folds?: FoldLoad | undefined;
  /** What they are kept as, if not as cells. */
  dtype?: StoredType | undefined;
  /** What the totals of --along are kept as, if there are any. */
  alongType?: StoredType | undefined;
  /** Whether they are kept in compressed shards. */
  compress?: boolean | undefined;
  devices: readonly DeviceOffer[];
  /** For a job on this machine. It shrinks as planning takes memory. */
  allowance?: (() => HostAllowance) | undefined;
  /** Whether the weights were reweighted, which a sink can undo only from whole rows. */
  reweighted?: boolean | undefined;
  remote?: boolean | undefined;
  kernel?: string | undefined;
  batchSize?: number | undefined;
  /** What pages would take. Preparation that cannot beat it is skipped. */
  pageSeconds?: number | undefined;
  prepareHierarchy?: BatchSurface["prepareHierarchy"] | undefined;
  kept?: KeptPreparations | undefined;
  onShortOfMemory?: (() => void) | undefined;
  signal?: AbortSignal | undefined;
}

/** Work that takes less than this is not worth measuring, preparing for or dividing. */
export const TRIVIAL_SECONDS = 0.002;
/** The planner runs at most one whole sample search for this many sources. */
export const SOURCES_PER_SAMPLE = 32;
