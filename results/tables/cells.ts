// The table of a matrix: a row for each reachable pair, by source and then target, whatever the method.
import { bytesOf } from "../../common/number-types.js";
import { steps } from "../../common/steps.js";
import { addon } from "../../native/addon.js";
import { type Block, type ChunkSource, type Matrix, matricesOf, partOf, withAssembled, withBlock } from "../block.js";
import { usingEach } from "../buffers.js";
import type { Layout } from "../layout.js";
import { orderedStripHeight, withOrderedStrip } from "../ordered.js";
import { TABLE } from "../output-memory.js";
import { type Column, sectionForEachBand, type Table, usingRows } from "./table.js";

export const ENDS: Column[] = [
  { name: "source", type: "vertex" },
  { name: "target", type: "vertex" },
];

/** Lends `use` each strip of whole rows of a band, from the top down: a block of each matrix, and its first row. */
async function forEachStrip(
  layout: Layout,
  band: number,
  source: ChunkSource,
  use: (blocks: Block[], row: number) => Promise<void>,
): Promise<void> {
  const { ordered } = layout.plan;
  const matrices = matricesOf(layout.plan);
  const columns = layout.shown.targets.length;
  const indexes = layout.chunksOfBand(band);
  const place = ordered ? { row: 0, rows: layout.shown.sources.length } : layout.rectangleOf(indexes[0] as number);
  if (!ordered && indexes.length === 1) {
    return source(band, (chunk) =>
      usingEach<Matrix, Block>(
        matrices,
        ({ part, type }, lend) => withBlock(partOf(chunk, part), { rows: place.rows, columns, type }, lend),
        (blocks) => use(blocks, place.row),
      ),
    );
  }
  const rowBytes = matrices.reduce((sum, { type }) => sum + bytesOf(type, columns), 0);
  const height = ordered ? orderedStripHeight(rowBytes) : Math.ceil(TABLE.stripBytes / Math.max(1, rowBytes));
  const end = place.row + place.rows;
  for (const row of steps(place.row, end, height)) {
    const strip = { row, column: 0, rows: Math.min(height, end - row), columns };
    await usingEach<Matrix, Block>(
      matrices,
      (matrix, lend) =>
        ordered
          ? withOrderedStrip(layout, { source, matrix }, strip, lend)
          : withAssembled(layout, { indexes, source, matrix }, strip, lend),
      (blocks) => use(blocks, row),
    );
  }
}

export function cellsTable(layout: Layout): Table {
  const matrices = matricesOf(layout.plan);
  const targets = layout.shown.targets.slice(0, layout.shown.targets.length);
  // A closure's row says by being there that its pair is reachable.
  const columns = layout.plan.dtype === "bool" ? ENDS : [...ENDS, ...matrices];
  const parts = matrices.map(({ part }) => part);
  return {
    ...sectionForEachBand(layout, parts),
    columns,
    rows: (band, source, emit) =>
      forEachStrip(layout, band, source, async (blocks, row) => {
        const { rows, entries } = blocks[0] as Block;
        const handles = blocks.map(({ handle }) => handle);
        const sources = layout.shown.sources.slice(row, rows);
        for (const first of steps(0, entries, TABLE.cellsAtOnce)) {
          const range = { sources, targets, first, count: Math.min(TABLE.cellsAtOnce, entries - first), own: false };
          await usingRows(await addon().listCells(handles, range), (cells) => emit(cells.slice(0, columns.length)));
        }
      }),
  };
}
