// Plans a job with --no-through as an ordinary job on the split graph, which job/vertex-split.ts describes.
import { requireMemory } from "../common/memory.js";
import { releaseAmounts } from "../graph/amounts.js";
import type { Graph } from "../graph/graph.js";
import { splitGraph } from "../graph/split.js";
import type { JobInput, Plan, Question } from "../job/job.js";
import { VertexSplit } from "../job/vertex-split.js";
import { addon } from "../native/addon.js";

export async function planOnSplitGraph<Planned extends { plan: Plan; input: JobInput }>(
  graph: Graph,
  question: Question & { noThrough: Uint32Array },
  planFor: (graph: Graph, question: Question) => Promise<Planned>,
): Promise<Planned> {
  const { sources, targets, pairs, noThrough } = question;
  const split = new VertexSplit(noThrough);
  const vertices = graph.vertices + noThrough.length;
  requireMemory("splitting the vertices of --no-through", 16 * vertices + 4 * addon().describeGraph(graph.csr).arcs);
  const searched = await splitGraph(graph, noThrough);
  let planned: Planned | undefined;
  try {
    planned = await planFor(searched, { ...question, ...split.selection(question, graph.vertices) });
    // `connected` has no sink to translate for it, so it keeps its pair in the numbers of the split graph.
    const input = planned.plan.whole ? planned.input : { ...planned.input, sources, targets, pairs, noThrough };
    return { ...planned, plan: { ...planned.plan, splitVertices: noThrough.length }, input };
  } finally {
    if (planned?.input.graph !== searched.csr) addon().release(searched.csr);
    releaseAmounts(searched);
  }
}
