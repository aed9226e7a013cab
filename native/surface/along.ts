import type { Cell, StoredType } from "../../common/number-types.js";
import type { GraphHandle, Handle } from "./core.js";

export type AlongMeterHandle = Handle<"along meter">;

/** See native/results/along_meter.hpp. */
export interface AlongMeterOptions {
  graph: GraphHandle;
  cell: Cell;
  amounts: BigInt64Array | Float64Array;
  decimals: number;
  type: StoredType;
  potentials: Float64Array | null;
  signedWeights: Float64Array | null;
  reduceFor: Uint32Array | null;
}

export interface AlongSurface {
  /**
   * The weight in `along` of each arc of `graph`, which may have fewer arcs. `cycle` is empty, or has the vertices of a
   * cycle of length 0 whose total is negative.
   */
  alignAmounts(
    graph: GraphHandle,
    along: GraphHandle,
  ): Promise<{ amounts: BigInt64Array | Float64Array; cycle: Uint32Array }>;
  createAlongMeter(options: AlongMeterOptions): AlongMeterHandle;
  /** The stored total to each of the targets, which the source must reach, by a search of the meter's own. */
  measureAlong(meter: AlongMeterHandle, source: number, targets: Uint32Array): Promise<Uint8Array>;
}
