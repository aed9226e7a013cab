// The table of --per-source: a row for each source.
import { bitsOf, isFloat } from "../../common/number-types.js";
import { steps } from "../../common/steps.js";
import { SUM_BYTES } from "../../job/folds.js";
import type { ChunkPart } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import { type ChunkSource, partOf } from "../block.js";
import { foldColumns } from "../fold-columns.js";
import type { Layout } from "../layout.js";
import { bytesIn } from "../values.js";
import { picked, sectionForEachBand, type Table, usingRows } from "./table.js";

/** The size of native/results/totals.hpp. */
const TOTALS_BYTES = 48;

/** A part that has `size` bytes for each source: its bytes for the sources of a section, from each page of the band. */
async function rowsOfPart(
  layout: Layout,
  { section, source }: { section: number; source: ChunkSource },
  part: ChunkPart,
  size: number,
): Promise<Uint8Array[]> {
  const ofBand = async (band: number) => {
    const pages: Uint8Array[] = [];
    for (const index of layout.chunksOfBand(band)) {
      pages.push(await source(index, async (chunk) => new Uint8Array(partOf(chunk, part))));
    }
    return pages;
  };
  if (!layout.plan.ordered) return ofBand(section);
  const bands: Uint8Array[][] = [];
  for (const band of steps(0, layout.bands)) bands.push(await ofBand(band));
  const places = layout.placesShown("sources");
  return Array.from(steps(0, layout.chunksInBand), (page) =>
    picked(Buffer.concat(bands.flatMap((pages) => pages[page] ?? [])), size, places),
  );
}

function sourcesOf(layout: Layout, section: number): Uint32Array {
  const { sources } = layout.shown;
  if (layout.plan.ordered) return sources.slice(0, sources.length);
  const { row, rows } = layout.rectangleOf(section * layout.chunksInBand);
  return sources.slice(row, rows);
}

export function perSourceTable(layout: Layout): Table {
  const { cell, dtype, decimals } = layout.plan;
  const type = isFloat(cell) || decimals > 0 ? "float64" : "int64";
  // A source has fewer than 2^31 targets, so int64 holds the sum of distances of 32 bits.
  const wide = type === "int64" && (isFloat(dtype) || bitsOf(dtype) > 32);
  const folds = layout.plan.folds?.list ?? [];
  return {
    ...sectionForEachBand(layout, folds.length > 0 ? ["perSource", "sums"] : ["perSource"]),
    columns: [
      { name: "vertex", type: "vertex" },
      { name: "reached", type: "int64" },
      { name: "sum", type: wide ? "int128" : type },
      { name: "eccentricity", type },
      ...folds.map(({ name }) => ({ name, type: "float64" as const })),
    ],
    rowsOf: ({ index }) => layout.rectangleOf(index).rows / layout.chunksInBand,
    async rows(section, source, emit) {
      const pages = await rowsOfPart(layout, { section, source }, "perSource", TOTALS_BYTES);
      const sums =
        folds.length > 0 ? await rowsOfPart(layout, { section, source }, "sums", folds.length * SUM_BYTES) : [];
      await usingRows(await addon().listTotals(pages, isFloat(cell), decimals, wide), (totals) =>
        emit([bytesIn(sourcesOf(layout, section)), ...totals, ...foldColumns(folds.length, sums).map(bytesIn)]),
      );
    },
  };
}
