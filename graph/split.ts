import { VertexSplit } from "../job/vertex-split.js";
import { addon } from "../native/addon.js";
import type { Graph } from "./graph.js";

/** The split graph of job/vertex-split.ts, in which both copies of a vertex have its id. The caller releases it. */
export async function splitGraph(graph: Graph, noThrough: Uint32Array): Promise<Graph> {
  const split = new VertexSplit(noThrough);
  const { along, negativeLoop } = graph;
  return {
    ...graph,
    csr: await addon().splitVertices(graph.csr, noThrough),
    along: along && { name: along.name, csr: await addon().splitVertices(along.csr, noThrough) },
    ids: { ...graph.ids, idOf: (copy) => graph.ids.idOf(split.original(copy)) },
    vertices: graph.vertices + noThrough.length,
    negativeLoop: negativeLoop === null ? null : split.departure(negativeLoop),
    directed: true,
  };
}
