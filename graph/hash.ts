import { setImmediate as nextTurn } from "node:timers/promises";
import { addon } from "../native/addon.js";
import type { GraphHandle } from "../native/surface/core.js";
import type { Graph } from "./graph.js";
import { vertexIds } from "./ids.js";

/** Small enough that hashing one holds the event loop for a millisecond or two. */
const PIECE = 2 ** 20;

/**
 * The SHA-256, in hexadecimal, of the ids, the edges, their weights, their direction and any amounts. It does not
 * depend on the format or the order in which they came. Results store it, so what is hashed must never change.
 */
export async function graphHash(graph: Pick<Graph, "csr" | "ids" | "negativeLoop" | "along">): Promise<string> {
  const hash = (await import("node:crypto")).createHash("sha256");
  let unbroken = 0;
  const add = async (bytes: Uint8Array) => {
    hash.update(bytes);
    unbroken += bytes.length;
    if (unbroken >= PIECE) unbroken = await nextTurn(0);
  };

  const { vertices, arcs, directed, weightType } = addon().describeGraph(graph.csr);
  const { table } = graph.ids;
  const ids = table.kind === "range" ? `from ${table.first}` : table.kind;
  hash.update(`minplus graph 1 ${vertices} ${arcs} ${directed} ${weightType} ${graph.negativeLoop} ${ids}\n`);

  const piece = Buffer.allocUnsafe(PIECE);
  const addArcs = async (csr: GraphHandle) => {
    for (let position = 0, length = 1; length > 0; position += length) {
      length = addon().csrBytes(csr, position, piece);
      await add(piece.subarray(0, length));
    }
  };
  await addArcs(graph.csr);
  for (const array of table.kind === "names"
    ? [table.offsets, table.text]
    : table.kind === "integers"
      ? [table.values]
      : []) {
    for (let at = 0; at < array.byteLength; at += PIECE) {
      await add(new Uint8Array(array.buffer, array.byteOffset + at, Math.min(PIECE, array.byteLength - at)));
    }
  }
  if (graph.along) {
    hash.update(`along ${addon().describeGraph(graph.along.csr).weightType}\n`);
    await addArcs(graph.along.csr);
  }
  return hash.digest("hex");
}

/** The same of a graph that has no ids of its own. */
export function hashOfArcs(csr: GraphHandle): Promise<string> {
  const ids = vertexIds({ kind: "range", first: 0n, count: addon().describeGraph(csr).vertices });
  return graphHash({ csr, ids, negativeLoop: null });
}
