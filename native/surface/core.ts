declare const kind: unique symbol;

/** An opaque native object. It lives until it is released or collected, and until calls that use it have ended. */
export interface Handle<Kind extends string> {
  readonly [kind]: Kind;
}

export type GraphHandle = Handle<"graph">;

export type Fault = "argument" | "input" | "out-of-memory" | "device";

/**
 * Compressed sparse rows. The arcs of vertex v are `offsets[v]` to `offsets[v + 1]`, in strictly ascending order of
 * target, with no loop. An undirected graph holds each edge as two arcs.
 */
export interface CsrArrays {
  offsets: Uint32Array;
  targets: Uint32Array;
  /** Finite. With null, each arc weighs 1. */
  weights: Int32Array | BigInt64Array | Float64Array | null;
  directed: boolean;
}

export interface GraphFacts {
  vertices: number;
  arcs: number;
  directed: boolean;
  weightType: "unit" | "int32" | "int64" | "float64";
  lightest: number;
  heaviest: number;
}

export interface CoreSurface {
  /** A second descriptor for the same socket or file, which stays open when the first is closed. */
  duplicateDescriptor(descriptor: number): number;
  release(handle: Handle<string>): void;
  /** Asks the work behind a promise of the addon to stop. The promise rejects soon, unless the work ends first. */
  interrupt(call: Promise<unknown>): void;
  setErrorFactory(factory: (fault: Fault, message: string) => Error): void;
  /** Sets the threads of the work that belongs to no device: reading, planning, look-ups. */
  setSharedThreads(threads: number): void;
  /**
   * Stops glibc from returning short-lived buffers to the system only to fault them in again, which slows gRPC
   * several times over. It changes the whole process, so only the command calls it.
   */
  keepFreedMemory(): void;
  /** Has glibc return the memory that has been freed to the system, so that the resident size is what is in use. */
  returnFreedMemory(): void;
  /**
   * Makes allocations fail once the process's private writable memory would exceed `bytes`, by RLIMIT_DATA. It changes
   * the whole process. Returns false if the system refuses.
   */
  limitMemory(bytes: number): boolean;

  /** Lent bytes, as those of `allocateBuffer` are, but zeroed, of up to 4 GiB, and never kept for reuse. */
  allocateArray(bytes: number): Uint8Array;
  /** Validates the arrays. It copies them, except for those on lent bytes, which nobody may change afterwards. */
  createGraph(arrays: CsrArrays): Promise<GraphHandle>;
  /** Copies the arrays out. */
  graphArrays(graph: GraphHandle): CsrArrays;
  describeGraph(graph: GraphHandle): GraphFacts;
  /** The same arcs, each weighing 1, in the same memory. */
  withoutWeights(graph: GraphHandle): GraphHandle;
}
