import { alongRows } from "../harness/along.js";
import { againstSummary } from "../harness/folds.js";
import { shapedGraph } from "../harness/graphs.js";
import { nearestFigures } from "../harness/nearest.js";
import type { GraphFile, Row, Suite } from "../harness/suite.js";

function rowsOf(name: string, graph: () => Promise<GraphFile>): Row[] {
  return [
    { name: `${name}-nearest`, run: async () => nearestFigures(await graph()) },
    { name: `${name}-folds`, run: async () => againstSummary(await graph()) },
    ...alongRows(name, graph),
  ];
}

export const suite: Suite = {
  about: "questions that reduce the matrix, each against the nearest plain job",
  rows: rowsOf("road", () => shapedGraph("road", 264_000)),
  rowsFor: (graph) => rowsOf(graph.name, async () => graph),
};
