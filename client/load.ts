// A graph from whatever the caller has.
import { InputError } from "../common/errors.js";
import { ofAnyEdge, releaseAmounts } from "../graph/amounts.js";
import type { Graph } from "../graph/graph.js";
import type { ReadOptions, ReadRequest } from "../graph/options.js";
import { readGraph } from "../graph/read.js";
import { addon } from "../native/addon.js";
import type { GraphSource } from "./options.js";
import { refuseIfStrict } from "./warnings.js";

function isLoaded(source: GraphSource): source is Graph {
  return typeof source === "object" && source !== null && "csr" in source;
}

async function graphOf(source: GraphSource, options: ReadRequest): Promise<Graph> {
  options.signal?.throwIfAborted();
  if (typeof source === "string") return readGraph(source, options);
  if (typeof source !== "object" || source === null || !("csr" in source || "sources" in source)) {
    throw new InputError(
      "the graph must be the path of a file, or an object with sources and targets in typed arrays.",
    );
  }
  if (!isLoaded(source)) {
    const { graphFromEdges } = await import("../graph/from-arrays.js");
    const directed = options.undirected ? false : options.directed || source.directed;
    return graphFromEdges({ ...source, directed, weights: options.unweighted ? undefined : source.weights });
  }
  if (source.directed ? options.undirected : options.directed) {
    const [loaded, asked] = source.directed ? ["directed", "undirected"] : ["undirected", "directed"];
    throw new InputError(`the graph is loaded as ${loaded} already. Pass ${asked} to loadGraph instead.`);
  }
  if (!options.unweighted) return source;
  return { ...source, csr: addon().withoutWeights(source.csr), negativeLoop: null, along: ofAnyEdge(source.along) };
}

/** Reads a graph once, for several calls. Its memory is freed when it is collected. */
export async function loadGraph(
  source: GraphSource,
  options: ReadOptions & { signal?: AbortSignal } = {},
): Promise<Graph> {
  const graph = await graphOf(source, options);
  refuseIfStrict(graph.warnings, options);
  return graph;
}

/** Runs `use` on the graph, and frees it afterwards unless it is the caller's own. */
export async function withGraph<Result>(
  source: GraphSource,
  options: ReadRequest,
  use: (graph: Graph) => Promise<Result>,
): Promise<Result> {
  const graph = await graphOf(source, options);
  try {
    return await use(graph);
  } finally {
    if (graph !== source) addon().release(graph.csr);
    if (!isLoaded(source)) releaseAmounts(graph);
  }
}
