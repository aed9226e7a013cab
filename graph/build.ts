// Feeds the bytes of an input to a native reader, and wraps what it builds as a Graph.
import { requireMemory, spareMemory } from "../common/memory.js";
import { counted } from "../common/units.js";
import { addon } from "../native/addon.js";
import type { BuiltGraph, Layout, TextRules } from "../native/surface/readers.js";
import type { Graph } from "./graph.js";
import { vertexIds } from "./ids.js";
import { LONGEST_ADJACENCY_LINE, LONGEST_LINE } from "./limits.js";

/** How many times its size a piece of a file may take once it is parsed. */
const PIECE_GROWTH = 4;

/** Fetches each piece while the native reader is busy with the one before. */
export async function buildGraph(
  name: string,
  layout: Layout & Omit<TextRules, "longestLine">,
  pieces: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  signal?: AbortSignal,
): Promise<BuiltGraph> {
  const longestLine = layout.kind === "adjacency" ? LONGEST_ADJACENCY_LINE : LONGEST_LINE;
  const reader = addon().openReader({ name, memory: Math.max(0, spareMemory()), longestLine, ...layout });
  try {
    let parsing = Promise.resolve();
    try {
      for await (const piece of pieces) {
        await parsing;
        signal?.throwIfAborted();
        // The reader checks its edges and its ids apart. This checks their sum.
        requireMemory(`reading even this much of ${name}`, PIECE_GROWTH * piece.length);
        parsing = addon().feedReader(reader, piece);
        parsing.catch(() => {});
      }
    } finally {
      // If both the input and the reader have failed, report the reader's error, which is about an earlier part.
      await parsing;
    }
    const built = await addon().finishReader(reader);
    signal?.throwIfAborted();
    return built;
  } finally {
    addon().release(reader);
  }
}

/** `how` holds the name of the format, and then the choices that were made in reading it. `name` is that of the amounts. */
export function toGraph(built: BuiltGraph, opening: string, how: readonly string[], name = "along"): Graph {
  const { vertices, arcs, directed, weightType } = addon().describeGraph(built.csr);
  const edges = directed ? arcs : arcs / 2;
  const merged = built.edgesRead - built.loops - edges;
  const [format, ...details] = [...how, ...built.notes];
  const facts = [
    directed ? "directed" : "undirected",
    weightType === "unit" ? "unweighted" : weightType === "float64" ? "fractional weights" : "integer weights",
    counted(vertices, "vertex", "vertices"),
    counted(edges, "edge"),
    ...(built.loops > 0 ? [`${counted(built.loops, "loop")} dropped`] : []),
    ...(merged > 0 ? [`${counted(merged, "parallel edge")} merged`] : []),
  ];
  const description = `${opening} ${format}${details.length > 0 ? ` (${details.join(", ")})` : ""}: ${facts.join(", ")}`;
  const { csr, negativeLoop } = built;
  const order = built.order ? { vertices: built.order, declared: built.orderDeclared } : undefined;
  const along = built.along && { along: { name, csr: built.along, ofAnyEdge: built.alongOfAny ?? undefined } };
  const ids = vertexIds(built.ids);
  return { csr, ids, vertices, edges, directed, negativeLoop, description, warnings: [], order, ...along };
}
