// The plain answer to --nearest: each whole row, filtered, sorted and cut.
import { bothWays, distancesFrom, type Edge } from "./reference.js";

export interface NearestQuestion {
  nearest: number;
  sources?: number[];
  targets?: number[];
  noThrough?: number[];
  cutoff?: number;
  keepOrder?: boolean;
  undirected?: boolean;
}

/** The rows of the table, as [source, target, distance]. */
export function nearestRows(vertices: number, edges: Edge[], question: NearestQuestion): number[][] {
  const all = Array.from({ length: vertices }, (_, vertex) => vertex);
  const { nearest, sources = all, targets, noThrough = [], cutoff = Infinity } = question;
  const arcs = question.undirected ? bothWays(edges) : edges;
  return (question.keepOrder ? sources : all.filter((vertex) => sources.includes(vertex))).flatMap((source) => {
    const allowed = arcs.filter(([from]) => from === source || !noThrough.includes(from));
    const row = distancesFrom(vertices, allowed, source);
    return all
      .filter((target) => (targets ? targets.includes(target) : target !== source))
      .filter((target) => row[target] !== null && row[target] <= cutoff)
      .sort((a, b) => row[a] - row[b] || a - b)
      .slice(0, nearest)
      .map((target) => [source, target, row[target]]);
  });
}
