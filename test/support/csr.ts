import { addon } from "../../native/addon.js";
import { CELL_ARRAYS } from "./pages.js";
import { bothWays, type Edge, edgesBySource } from "./reference.js";

/** The CSR of an edge list, with loops dropped and the lightest of parallel edges kept. */
export function csrArrays(vertices: number, edges: Edge[], { directed = true, weighted = true } = {}) {
  const offsets = new Uint32Array(vertices + 1);
  const [targets, values] = [[], []];
  edgesBySource(vertices, directed ? edges : bothWays(edges)).forEach((leaving, source) => {
    const lightest = new Map();
    for (const edge of leaving) if (!(lightest.get(edge[1]) <= edge[2])) lightest.set(edge[1], edge[2]);
    lightest.delete(source);
    for (const target of new Uint32Array([...lightest.keys()]).sort()) {
      targets.push(target);
      values.push(lightest.get(target));
    }
    offsets[source + 1] = targets.length;
  });
  const weights = () => {
    if (values.some((value) => typeof value === "number" && !Number.isInteger(value))) return new Float64Array(values);
    if (values.every((value) => Math.abs(Number(value)) < 2 ** 31)) return new Int32Array(values.map(Number));
    return BigInt64Array.from(values, BigInt);
  };
  return { offsets, targets: new Uint32Array(targets), weights: weighted ? weights() : null, directed };
}

export function nativeGraph(vertices: number, edges: Edge[], options = {}) {
  return addon().createGraph(csrArrays(vertices, edges, options));
}

/** Numeric cells as rows of `width` values, with null for unreachable. */
export function cellRows(bytes: Uint8Array, cell: string, width: number) {
  const [CellArray, unreachable] = CELL_ARRAYS[cell];
  const cells = Array.from(new CellArray(Uint8Array.from(bytes).buffer), (value) =>
    value === unreachable ? null : value,
  );
  return Array.from({ length: cells.length / width }, (_, row) => cells.slice(row * width, (row + 1) * width));
}

/** An edge list as the library takes it. */
export function edgeArrays(vertices: number, edges: Edge[], directed = true) {
  const weights = edges.map((edge) => edge[2]);
  return {
    vertices,
    directed,
    sources: Uint32Array.from(edges, (edge) => edge[0]),
    targets: Uint32Array.from(edges, (edge) => edge[1]),
    weights: typeof weights[0] === "bigint" ? BigInt64Array.from(weights) : Float64Array.from(weights),
  };
}
