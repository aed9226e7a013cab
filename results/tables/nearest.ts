// The table of --nearest: by source, then distance, then target. It is made from the cells that the chunks hold, and
// never from whole rows of the matrix.
import { isFloat } from "../../common/number-types.js";
import { steps } from "../../common/steps.js";
import { countBelow } from "../../job/vertex-split.js";
import { addon } from "../../native/addon.js";
import { type Block, type ChunkSource, type Matrix, matricesOf, partOf, withBlock } from "../block.js";
import { usingEach } from "../buffers.js";
import type { Layout } from "../layout.js";
import { cellsInRow, RANKED_AT_ONCE } from "../sparse.js";
import { ENDS } from "./cells.js";
import { type EmitRows, type Rows, sectionForEachBand, type Table, usingRows } from "./table.js";

/** Lends `use` the rows of these sources, in their order. */
async function withRanked({ plan }: Layout, rows: Rows, sources: Uint32Array, use: EmitRows): Promise<void> {
  const fractional = isFloat(plan.cell) && !plan.integral;
  await usingRows(await addon().rankRows(rows, { sources, type: plan.dtype, fractional }), use);
}

/** Lends `use` the rows that one chunk has for these sources. */
function withChunkRows(layout: Layout, source: ChunkSource, index: number, wanted: Uint32Array, use: EmitRows) {
  const { row, rows, column, columns } = layout.rectangleOf(index);
  const [sources, targets] = [layout.sources.slice(row, rows), layout.targets.slice(column, columns)];
  return source(index, (chunk) =>
    usingEach<Matrix, Block>(
      matricesOf(layout.plan),
      ({ part, type }, lend) => withBlock(partOf(chunk, part), { rows, columns, type }, lend),
      async (blocks) => {
        const count = (blocks[0] as Block).entries;
        const range = { sources, targets, first: 0, count, own: layout.targets.list !== undefined };
        const handles = blocks.map(({ handle }) => handle);
        await usingRows(await addon().listCells(handles, range), (cells) => withRanked(layout, cells, wanted, use));
      },
    ),
  );
}

/** Emits the rows of these sources, which may lie in any of the chunks. */
async function emitGathered(
  layout: Layout,
  source: ChunkSource,
  indexes: number[],
  strip: Uint32Array,
  emit: EmitRows,
) {
  const distinct = strip.toSorted().filter((vertex, place, sorted) => vertex !== sorted[place - 1]);
  const places = distinct.map((vertex) => layout.sources.before(vertex));
  const pieces: Rows[] = [];
  for (const index of indexes) {
    const { row, rows, columns } = layout.rectangleOf(index);
    const wanted = distinct.subarray(countBelow(places, row), countBelow(places, row + rows));
    if (wanted.length === 0 || columns === 0) continue;
    await withChunkRows(layout, source, index, wanted, async (found) => {
      pieces.push(found.map((values) => new Uint8Array(values)));
    });
  }
  const joined = pieces[0]?.map((_, column) => Buffer.concat(pieces.map((piece) => piece[column] as Uint8Array)));
  if (joined) await withRanked(layout, joined, strip, emit);
}

export function nearestTable(layout: Layout): Table {
  const { plan, shown } = layout;
  const matrices = matricesOf(plan);
  const parts = matrices.map(({ part }) => part);
  const sections = sectionForEachBand(layout, parts);
  const height = Math.ceil(RANKED_AT_ONCE / cellsInRow(plan));
  return {
    ...sections,
    columns: [...ENDS, ...matrices],
    async rows(band, source, emit) {
      const indexes = sections.chunksOf(band);
      const { row, rows } = plan.ordered
        ? { row: 0, rows: shown.sources.length }
        : layout.rectangleOf(band * layout.chunksInBand);
      if (!plan.ordered && indexes.length === 1) {
        return withChunkRows(layout, source, band, shown.sources.slice(row, rows), emit);
      }
      for (const first of steps(0, rows, height)) {
        const strip = shown.sources.slice(row + first, Math.min(height, rows - first));
        await emitGathered(layout, source, indexes, strip, emit);
      }
    },
  };
}
