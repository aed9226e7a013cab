// The amounts of --along: which of a graph's count for a job, and their form for the addon.
import { InputError } from "../common/errors.js";
import { showId } from "../common/text.js";
import type { Question } from "../job/job.js";
import { addon, interruptible } from "../native/addon.js";
import type { GraphHandle } from "../native/surface/core.js";
import type { Amounts, Graph } from "./graph.js";
import { scaleWeights } from "./weights.js";

/** For a search that counts edges, in which all parallel edges tie. */
export function ofAnyEdge(along: Amounts | undefined): Amounts | undefined {
  return along && { name: along.name, csr: along.ofAnyEdge ?? along.csr };
}

/** The graph with just the amounts that the question totals, since its hash covers them. */
export function withAmountsFor(graph: Graph, { problem, along }: Pick<Question, "problem" | "along">): Graph {
  if (along === undefined) return { ...graph, along: undefined };
  if (graph.along) return problem === "bfs" ? { ...graph, along: ofAnyEdge(graph.along) } : graph;
  throw new InputError(
    "the graph has no amounts for along. Pass along to loadGraph, or give the edges an array along.",
  );
}

export function releaseAmounts({ along }: Pick<Graph, "along">): void {
  for (const handle of [along?.csr, along?.ofAnyEdge]) if (handle) addon().release(handle);
}

/**
 * The amount of each arc of `searched`, which is the graph as kernels take it. Short decimals become integers, times
 * 10^decimals. Throws an InputError if some total has no least value.
 */
export async function amountsOf(
  { along, ids }: Pick<Graph, "ids"> & { along: Amounts },
  searched: GraphHandle,
  signal?: AbortSignal,
): Promise<{ amounts: BigInt64Array | Float64Array; decimals: number }> {
  const scaled = await scaleWeights(along.csr, signal);
  try {
    // Scaling drops the huge weights that no shortest path uses, but a huge amount may well be used.
    const whole = addon().describeGraph(scaled.graph).arcs === addon().describeGraph(along.csr).arcs;
    const { graph, decimals } = whole ? scaled : { graph: along.csr, decimals: 0 };
    const { amounts, cycle } = await interruptible(addon().alignAmounts(searched, graph), signal);
    if (cycle.length === 0) return { amounts, decimals };
    const route = [...cycle, ...cycle.subarray(0, 1)].map((vertex) => showId(ids.idOf(vertex))).join(" -> ");
    throw new InputError(
      `the cycle ${route} has length 0 and a negative total of --along, so among the shortest paths through it no ` +
        "total is the least. Correct the amounts, or give one of its edges more weight.",
    );
  } finally {
    if (scaled.graph !== along.csr) addon().release(scaled.graph);
  }
}
