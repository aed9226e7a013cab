// For a format whose vertices and edges are parsed in TypeScript, and handed to the native reader as records.
import type { EdgeRule, RecordLayout } from "../../native/surface/readers.js";

/** A row has one cell, which is its weight. */
export const ONE_WEIGHT: { rule: EdgeRule } = {
  rule: {
    cells: ["weight"],
    weight: ["$0"],
    reverseWeight: [],
    along: [],
    reverseAlong: [],
    direction: null,
    costs: null,
    twoWay: false,
  },
};

/** With `renames`, each vertex record has the id that the vertex gets. read.ts applies the options of direction. */
export function recordLayout({ rule } = ONE_WEIGHT, { renames = false } = {}): RecordLayout {
  return {
    kind: "records",
    rule,
    renames,
    asWritten: false,
    directed: true,
    weighted: rule.weight.length > 0,
    skipLines: 0,
    comments: "",
    vertices: null,
    entries: null,
  };
}

/** `RecordLayout` says what the fields mean. None may hold a NUL. */
export function record(
  kind: "arc" | "edge" | "vertex" | "undirected",
  line: number,
  source = "",
  target = "",
  cells: readonly string[] = [],
): string {
  let text = `${kind}\0${line}\0${source}\0${target}\0`;
  for (const cell of cells) text += `${cell}\0`;
  return text;
}
