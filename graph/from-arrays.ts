import { InputError } from "../common/errors.js";
import type { ArrayLayout } from "../native/surface/readers.js";
import { buildGraph, toGraph } from "./build.js";
import type { Graph } from "./graph.js";

/** Edge i runs from `sources[i]` to `targets[i]`. Each list is a typed array or a plain one. */
export interface EdgeArrays {
  /** Vertices count from 0, and are their own ids. */
  sources: ArrayLike<number> | ArrayLike<bigint>;
  targets: ArrayLike<number> | ArrayLike<bigint>;
  /** Without them, each edge weighs 1. */
  weights?: ArrayLike<number> | ArrayLike<bigint> | null;
  /** A second amount for each edge. A job's table or Zarr result then has its total along each shortest path. */
  along?: ArrayLike<number> | ArrayLike<bigint> | null;
  /** By default, one more than the highest vertex. */
  vertices?: number;
  /** True by default. */
  directed?: boolean;
}

interface Column {
  /** As NumPy names it. */
  type: string;
  length: number;
  bytes(first: number, end: number): Uint8Array;
}

const EDGES_A_PIECE = 2 ** 16;

/** Converts to a typed array, and refuses values that it would silently coerce: null, a string, too large a bigint. */
function typed(name: string, values: readonly unknown[]): Float64Array | BigInt64Array {
  const exact = values.some((value) => typeof value === "bigint");
  const fits = (value: unknown) =>
    typeof value === "bigint"
      ? BigInt.asIntN(64, value) === value
      : exact
        ? Number.isSafeInteger(value)
        : typeof value === "number";
  const wrong = values.findIndex((value) => !fits(value));
  if (wrong >= 0)
    throw new InputError(`${name}[${wrong}] is not ${exact ? "an integer of 64 signed bits" : "a number"}.`);
  return exact ? BigInt64Array.from(values as bigint[], BigInt) : new Float64Array(values as number[]);
}

function columnOf(name: string, given: unknown): Column {
  const values = Array.isArray(given) ? typed(name, given) : given;
  if (!ArrayBuffer.isView(values) || values instanceof DataView) {
    throw new InputError(`${name} must be a typed array, or an array of numbers.`);
  }
  const { BYTES_PER_ELEMENT: size, length, [Symbol.toStringTag]: kind } = values as NodeJS.TypedArray;
  return {
    type: `<${kind.startsWith("Float") ? "f" : kind.includes("Uint") ? "u" : "i"}${size}`,
    length,
    bytes: (first, end) => new Uint8Array(values.buffer, values.byteOffset + first * size, (end - first) * size),
  };
}

function* piecesOf(columns: readonly Column[], edges: number): Generator<Uint8Array> {
  for (let first = 0; first < edges; first += EDGES_A_PIECE) {
    yield Buffer.concat(columns.map((column) => column.bytes(first, Math.min(edges, first + EDGES_A_PIECE))));
  }
}

/** The arrays must not change until the promise settles. */
export async function graphFromEdges(edges: EdgeArrays, { signal }: { signal?: AbortSignal } = {}): Promise<Graph> {
  const { vertices, directed = true } = edges;
  const sources = columnOf("sources", edges.sources);
  const targets = columnOf("targets", edges.targets);
  const weights = edges.weights ? columnOf("weights", edges.weights) : undefined;
  const along = edges.along ? columnOf("along", edges.along) : undefined;
  const columns = [sources, targets, weights ?? [], along ?? []].flat();
  if (columns.some(({ length }) => length !== sources.length)) {
    const lengths = columns.map(({ length }) => length).join(", ");
    const names = along ? "sources, targets, weights and along" : "sources, targets and weights";
    throw new InputError(`${names} must have the same length, but have ${lengths}.`);
  }
  if (vertices !== undefined && !(Number.isInteger(vertices) && vertices >= 1)) {
    throw new InputError("vertices must be a whole number of 1 or more.");
  }
  const layout: ArrayLayout = {
    kind: "arrays",
    directed,
    weighted: weights !== undefined,
    skipLines: 0,
    comments: "",
    vertices: vertices ?? null,
    entries: sources.length,
    sourceType: sources.type,
    targetType: targets.type,
    weightType: weights?.type ?? "<f8",
    amountType: along?.type ?? null,
  };
  return toGraph(
    await buildGraph(
      "edge arrays",
      { ...layout, decimal: null, utf8: false, skipMissing: false },
      piecesOf(columns, sources.length),
      signal,
    ),
    "Read",
    ["edge arrays"],
  );
}
