// The table that each problem writes to its output.
import { bytesOf } from "../../common/number-types.js";
import type { Chunk } from "../../job/job.js";
import { type Matrix, matricesOf, partOf, withBlock, withCut, withPairDistances } from "../block.js";
import { usingEach } from "../buffers.js";
import { type Layout, predecessorType } from "../layout.js";
import { oneSection } from "../outputs/sections.js";
import { bytesIn, fillOf, sideOf, valuesOf } from "../values.js";
import { cellsTable, ENDS } from "./cells.js";
import { nearestTable } from "./nearest.js";
import { type Column, picked, type Table } from "./table.js";

const NO_VERTEX = 2 ** 32 - 1;

/** A row for each pair, in the order asked. */
function pairsTable(layout: Layout, pairs: Uint32Array): Table {
  const matrices = matricesOf(layout.plan);
  const values = matrices.map(({ name, type }) =>
    type === "bool" ? { name: "reachable", type } : { name, type, optional: true },
  );
  const parts = matrices.map(({ part }) => part);
  return {
    ...oneSection(layout, parts),
    columns: [...ENDS, ...values],
    rows: (_, source, emit) =>
      usingEach<Matrix, Uint8Array>(
        matrices,
        (matrix, lend) => withPairDistances(layout, source, matrix.type, lend, matrix),
        (cells) => emit([bytesIn(sideOf(pairs, 0)), bytesIn(sideOf(pairs, 1)), ...cells]),
      ),
  };
}

function withDenseRow(chunk: Chunk, { part, type }: Matrix, columns: number, use: (row: Uint8Array) => Promise<void>) {
  const row = { row: 0, column: 0, rows: 1, columns };
  return withBlock(partOf(chunk, part), { ...row, type }, (block) => withCut(block, row, type, use));
}

/** A row for each target of the one source. */
function treeTable(layout: Layout): Table {
  const { plan, shown, vertices } = layout;
  const matrices = matricesOf(plan);
  const type = predecessorType(vertices);
  const targets = shown.targets.slice(0, shown.targets.length);
  const withValues = (chunk: Chunk, matrix: Matrix, use: (values: Uint8Array) => Promise<void>) =>
    withDenseRow(chunk, matrix, layout.targets.length, (row) =>
      use(plan.ordered ? picked(row, bytesOf(matrix.type, 1), layout.placesShown("targets")) : row),
    );
  const predecessorsIn = (row: Uint8Array) => {
    const [all, none] = [valuesOf(type, row), fillOf(type)];
    return bytesIn(targets.map((target) => (all[target] === none ? NO_VERTEX : (all[target] as number))));
  };
  // The predecessor is the third column, however many matrices there are.
  const inOrder = <T>(vertex: T, values: T[], predecessor: T) => [
    vertex,
    ...values.slice(0, 1),
    predecessor,
    ...values.slice(1),
  ];
  return {
    ...oneSection(layout, [...matrices.map(({ part }) => part), "predecessor"]),
    columns: inOrder<Column>(
      { name: "vertex", type: "vertex" },
      matrices.map((matrix) => ({ ...matrix, optional: true })),
      { name: "predecessor", type: "vertex", optional: true },
    ),
    rows: (_, source, emit) =>
      source(0, (chunk) =>
        withDenseRow(chunk, { part: "predecessor", type }, vertices, (predecessors) =>
          usingEach<Matrix, Uint8Array>(
            matrices,
            (matrix, lend) => withValues(chunk, matrix, lend),
            (values) => emit(inOrder(bytesIn(targets), values, predecessorsIn(predecessors))),
          ),
        ),
      ),
  };
}

/** A row for each edge. The part is described in native/results/forest.hpp. */
function forestTable(layout: Layout): Table {
  return {
    ...oneSection(layout, ["answer"]),
    columns: [...ENDS, { name: "weight", type: layout.plan.integral ? "int64" : "float64" }],
    rows: (_, source, emit) =>
      source(0, (chunk) => {
        const bytes = partOf(chunk, "answer");
        const edges = Math.floor(bytes.length / 16);
        const between = (first: number, end: number) => bytes.subarray(first * edges, end * edges);
        return emit([between(8, 12), between(12, 16), between(0, 8)]);
      }),
  };
}

export function tableOf(layout: Layout): Table {
  const { plan, pairs } = layout;
  if (plan.problem === "mst") return forestTable(layout);
  if (plan.problem === "sssp" || plan.problem === "bfs") return treeTable(layout);
  if (plan.nearest !== undefined) return nearestTable(layout);
  return pairs ? pairsTable(layout, pairs) : cellsTable(layout);
}
