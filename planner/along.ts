// Plans the totals of --along. Kernels never see the amounts: a sink totals them from each finished row.
import { requireMemory } from "../common/memory.js";
import { type Dtype, storedUnreachable } from "../common/number-types.js";
import { amountsOf } from "../graph/amounts.js";
import type { Graph } from "../graph/graph.js";
import type { JobInput, Plan } from "../job/job.js";
import { addon } from "../native/addon.js";
import type { GraphFacts, GraphHandle } from "../native/surface/core.js";

/** The scaled amounts, their copy for each arc that is searched, and the search for a negative cycle. */
const PLANNING_BYTES = { vertex: 56, arc: 16 };

/** The narrowest type that holds the total of any path. */
function typeOf({ weightType, lightest, heaviest, vertices, arcs }: GraphFacts): Dtype {
  if (weightType === "float64") return "float64";
  const bound = Math.max(-lightest, heaviest) * Math.min(arcs, vertices - 1);
  const holds = (type: Dtype) => bound < storedUnreachable(type);
  if (lightest < 0) return (["int8", "int16", "int32"] as const).find(holds) ?? "int64";
  return (["uint8", "uint16", "uint32"] as const).find(holds) ?? "uint64";
}

/** What the plan and the input gain if the graph has amounts. `searched` is the graph as kernels take it. */
export async function planAlong(
  { along, ids }: Graph,
  searched: GraphHandle,
  signal?: AbortSignal,
): Promise<{ plan?: Pick<Plan, "along">; input?: Pick<JobInput, "amounts"> }> {
  if (!along) return {};
  const facts = addon().describeGraph(along.csr);
  requireMemory("preparing the amounts", PLANNING_BYTES.vertex * facts.vertices + PLANNING_BYTES.arc * facts.arcs);
  const { amounts, decimals } = await amountsOf({ along, ids }, searched, signal);
  return { plan: { along: { type: typeOf(facts), decimals } }, input: { amounts } };
}
