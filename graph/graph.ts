import type { GraphHandle } from "../native/surface/core.js";
import type { IdTable } from "../native/surface/readers.js";

export type { IdTable };

/** Maps between the file's own ids and vertices, which count from 0 in ascending order of id. */
export interface VertexIds {
  readonly table: IdTable;
  idOf(vertex: number): string;
  vertexOf(id: string): number | undefined;
}

/** The second column of `along`. Each handle has the graph's arcs, with their amounts as its weights. */
export interface Amounts {
  /** The column or expression, as it was given. */
  readonly name: string;
  /** Of parallel edges, the least amount among the lightest counts. */
  readonly csr: GraphHandle;
  /** With the least amount among all parallel edges, for searches that count edges. Absent if that is no different. */
  readonly ofAnyEdge?: GraphHandle | undefined;
}

export interface Graph {
  readonly csr: GraphHandle;
  readonly ids: VertexIds;
  readonly vertices: number;
  /** The count of edges without loops and parallel edges. An undirected edge counts once. */
  readonly edges: number;
  readonly directed: boolean;
  /** A vertex with a loop of negative weight, which the CSR does not hold. */
  readonly negativeLoop: number | null;
  /** One line that says how the input was understood. */
  readonly description: string;
  /** Signs that the input may mean something else, each with the option that settles it. */
  readonly warnings: readonly string[];
  /**
   * The vertices in the order in which the input first names them, unless that is ascending. It is `declared` if the
   * input lists its vertices apart from its edges.
   */
  readonly order?: { vertices: Uint32Array; declared: boolean };
  /** The vertices that the input forbids paths to pass through, ascending. */
  readonly noThrough?: Uint32Array;
  readonly along?: Amounts | undefined;
}
