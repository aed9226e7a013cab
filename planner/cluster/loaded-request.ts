// From a submitted request to the graph and the question that the planner takes. Nothing in a request is trusted.
import { InputError } from "../../common/errors.js";
import { formatCount } from "../../common/units.js";
import { releaseAmounts, withAmountsFor } from "../../graph/amounts.js";
import { graphFromEdges } from "../../graph/from-arrays.js";
import type { Graph } from "../../graph/graph.js";
import { vertexIds } from "../../graph/ids.js";
import type { Question, Tuning } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import { blobsOf, type GraphMessage, type JobRequest } from "../../rpc/job-schemas.js";
import {
  type GetBlob,
  getArray,
  unpackCsr,
  unpackIds,
  unpackNumbers,
  unpackQuestion,
  verticesOf,
} from "../../rpc/packing.js";
import { checkQuestion } from "../question.js";

export interface LoadedRequest {
  graph: Graph;
  question: Question;
  tuning: Tuning;
}

/** Declared vertices count too, since each takes memory. */
export function inputBytes(request: JobRequest): number {
  return blobsOf(request).reduce((sum, { size }) => sum + size, 4 * (request.graph.edges?.vertices ?? 0));
}

/** `along` is the name of the amounts, if the question totals them. Those that the message lacks are each 1. */
async function loadArcs(get: GetBlob, message: GraphMessage, along?: string): Promise<Omit<Graph, "ids">> {
  const directed = !message.undirected;
  if (message.edges) {
    const sources = await getArray(get, Uint32Array, message.edges.sources);
    return graphFromEdges({
      sources,
      along:
        along === undefined
          ? null
          : ((await unpackNumbers(get, message.along)) ?? new Uint8Array(sources.length).fill(1)),
      targets: await getArray(get, Uint32Array, message.edges.targets),
      weights: await unpackNumbers(get, message.weights),
      vertices: message.edges.vertices,
      directed,
    });
  }
  const csr = await unpackCsr(get, addon(), message);
  const { vertices, arcs } = addon().describeGraph(csr);
  const negativeLoop = message.negativeLoop ?? null;
  const amounts = { ...message, weights: message.along, undirected: false };
  return {
    csr,
    along: along === undefined ? undefined : { name: along, csr: await unpackCsr(get, addon(), amounts) },
    vertices,
    edges: directed ? arcs : arcs / 2,
    directed,
    negativeLoop,
    description: "an upload",
    warnings: [],
  };
}

/** Validates all of the request, and frees its graph after `use`. */
export async function withRequest<Result>(
  get: GetBlob,
  request: JobRequest,
  use: (loaded: LoadedRequest) => Promise<Result>,
): Promise<Result> {
  const vertices = verticesOf(request.graph);
  const question = await unpackQuestion(get, request.question);
  const tuning = request.tuning ?? {};
  checkQuestion(question, tuning, vertices);
  const table = await unpackIds(get, request.graph);
  const named =
    table.kind === "range" ? table.count : table.kind === "names" ? table.offsets.length - 1 : table.values.length;
  if (named !== vertices) {
    throw new InputError(`the graph has ${formatCount(vertices)} vertices, and ${formatCount(named)} ids.`);
  }
  if ((request.graph.negativeLoop ?? 0) >= vertices) throw new InputError("the negative loop is on no vertex.");
  const ids = vertexIds(table);
  const graph = { ...(await loadArcs(get, request.graph, question.along)), ids };
  try {
    return await use({ graph: withAmountsFor(graph, question), question, tuning });
  } finally {
    addon().release(graph.csr);
    releaseAmounts(graph);
  }
}
