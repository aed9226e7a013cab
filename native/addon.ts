import { abortable } from "../common/async.js";
import { DeviceError, InputError, OutOfMemoryError } from "../common/errors.js";
import { loadAddon } from "./addon-file.js";
import type { BatchSurface } from "./surface/batches.js";
import type { CoreSurface, Fault } from "./surface/core.js";
import type { DeviceSurface } from "./surface/devices.js";
import type { ProcessorSurface } from "./surface/processor.js";
import type { ReaderSurface } from "./surface/readers.js";
import type { ResultSurface } from "./surface/results.js";
import type { WeightSurface } from "./surface/weights.js";
import type { ZarrSurface } from "./surface/zarr.js";

/** The whole native surface. Each function checks its arguments and throws, or rejects with, a typed error. */
export type Addon = CoreSurface &
  DeviceSurface &
  ReaderSurface &
  WeightSurface &
  BatchSurface &
  ProcessorSurface &
  ResultSurface &
  ZarrSurface;

const ERRORS: Record<Fault, new (message: string) => Error> = {
  argument: TypeError,
  input: InputError,
  "out-of-memory": OutOfMemoryError,
  device: DeviceError,
};

/** The file that `addon` comes from. */
export const addonPath = (): string => loadAddon().path;

/** The instructions that MINPLUS_ISA holds the vector code to. With "", the addon takes the best that there are. */
export const wantedIsa = (): string => process.env.MINPLUS_ISA ?? "";

let loaded: Addon | undefined;

/** Loads the addon on first use, so that `--help` and importing the library work without it. */
export function addon(): Addon {
  if (!loaded) {
    loaded = loadAddon().exports as Addon;
    loaded.setErrorFactory((fault, message) => new ERRORS[fault](message));
  }
  return loaded;
}

/** Rejects as soon as the signal aborts, and stops the native work. `call` must be the addon's own promise. */
export function interruptible<T>(call: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return abortable(call, signal).catch((error: unknown) => {
    if (signal?.aborted) addon().interrupt(call);
    throw error;
  });
}
