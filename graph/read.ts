import { addon } from "../native/addon.js";
import type { Layout } from "../native/surface/readers.js";
import { buildGraph, toGraph } from "./build.js";
import { warningsOf } from "./doubts.js";
import type { Reading } from "./formats/format.js";
import { openContent } from "./formats/open.js";
import type { Graph } from "./graph.js";
import { nameOf, withContent } from "./input/bytes.js";
import { refusal } from "./input/refusal.js";
import { refuseTwinSpellings } from "./input/spellings.js";
import { checkedOptions, type ReadOptions, type ReadRequest } from "./options.js";

export type { ReadOptions };

function refuseIdleOptions(name: string, { layout, how: [format], takesIds }: Reading, options: ReadOptions): void {
  const flag = options.columns ? "--columns" : options.weight !== undefined ? "--weight" : undefined;
  if (flag && !("rule" in layout)) {
    throw refusal(name, 0, `${format} has no columns to choose from. Leave out ${flag}.`);
  }
  if (options.along !== undefined && !("rule" in layout && layout.rule.along.length > 0)) {
    const cause = `${format} has no named columns or attributes for --along.`;
    throw refusal(name, 0, `${cause} Save the graph as a table that has both columns.`);
  }
  if (options.ids !== undefined && !takesIds) {
    throw refusal(name, 0, `${format} has no attributes of vertices to take ids from. Leave out --ids.`);
  }
}

/** The layout under --directed or --undirected. METIS and a dense matrix list each direction, and so stay as they are. */
function withDirection(layout: Layout, { directed, undirected }: ReadOptions): Layout {
  if (undirected) return { ...layout, directed: false };
  if (!directed || layout.kind === "adjacency" || layout.kind === "dense") return layout;
  if (layout.kind === "records") return { ...layout, directed, asWritten: true };
  return layout.kind === "entries" ? { ...layout, directed, mirror: null } : { ...layout, directed };
}

function verticesOf({ ids }: Graph, list: readonly string[] = []): Uint32Array | undefined {
  const vertices = new Set(list.flatMap((id) => ids.vertexOf(id) ?? []));
  return vertices.size > 0 ? Uint32Array.from(vertices).sort() : undefined;
}

/** Reads a file in any format, or standard input if the path is "-". What is wrong or unclear in it is an InputError. */
export async function readGraph(path: string, given: ReadRequest = {}): Promise<Graph> {
  const { signal } = given;
  signal?.throwIfAborted();
  const options = checkedOptions(given);
  const name = nameOf(path);
  return withContent(path, signal, async (content) => {
    const opened = await openContent(content, options);
    const { how, pieces, encoding } = opened;
    const wrapping = [...content.wrappers, ...(encoding && encoding !== "utf-8" ? [encoding] : [])];
    refuseIdleOptions(name, opened, options);
    const decimal = options.decimal ? (options.decimal === "comma" ? "," : ".") : null;
    const rules = { decimal, utf8: encoding !== undefined, skipMissing: options.missing === "skip" } as const;
    const built = await buildGraph(name, { ...withDirection(opened.layout, options), ...rules }, pieces, signal);
    try {
      const graph = toGraph(built, `Read ${name} as`, [...how, ...wrapping], options.along);
      refuseTwinSpellings(name, graph.ids);
      const warnings = await warningsOf(name, opened, built, options);
      return { ...graph, warnings, noThrough: verticesOf(graph, opened.noThrough) };
    } catch (error) {
      addon().release(built.csr);
      throw error;
    }
  });
}
