// NumPy's format, version 1.0: a header, and then the cells in row order.

import { forEachAtOnce } from "../../common/async.js";
import { bytesOf, type StoredType } from "../../common/number-types.js";
import { steps } from "../../common/steps.js";
import type { Chunk, ChunkRecord } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import type { OpenFile } from "../../storage/open-file.js";
import { partOf, withBlock, withCut, withPairDistances } from "../block.js";
import { using } from "../buffers.js";
import { crc32cAsync } from "../checksum.js";
import { type Layout, npyType, type Rectangle } from "../layout.js";
import { forEachOrderedStrip } from "../ordered.js";
import { NPY_STRIP_BYTES } from "../output-memory.js";
import { loadTotals, type StoredTotals, storeTotals } from "../summary.js";
import { type Filler, type FillerMaker, fileOutput } from "./file-output.js";
import { Journal } from "./journal.js";
import { sectionFiller } from "./section-file.js";
import { oneSection, type Sections } from "./sections.js";
import type { Workspace } from "./workspace.js";

const HEADER_BYTES = 128;
/** After this much the file is synced, so that the disk works while the kernels do and little is left for the end. */
const SYNC_BYTES = 64 * 2 ** 20;

function headerOf(type: StoredType, shape: string): Uint8Array {
  const width = bytesOf(type, 1);
  const description = `{'descr': '${width === 1 ? "|" : "<"}${type[0]}${width}', 'fortran_order': False, 'shape': (${shape}), }`;
  const length = HEADER_BYTES - 10;
  return Buffer.from(
    `\x93NUMPY\x01\x00${String.fromCharCode(length)}\x00${description.padEnd(length - 1)}\n`,
    "latin1",
  );
}

interface Entry {
  index: number;
  totals: StoredTotals;
  checksum: number;
}

/** Each chunk goes straight to its place. The header comes last, so that NumPy cannot open the file before then. */
class Matrix implements Filler {
  private readonly file: OpenFile;
  private readonly layout: Layout;
  private readonly type: StoredType;
  private readonly journal: Journal<Entry>;
  private unsynced = 0;

  constructor(file: OpenFile, workspace: Workspace, layout: Layout) {
    this.file = file;
    this.layout = layout;
    this.type = npyType(layout.plan);
    this.journal = new Journal(workspace.store);
  }

  async recover(): Promise<ChunkRecord[]> {
    const entries = await this.journal.recover(async (all) => {
      const whole: Entry[] = [];
      await forEachAtOnce(all, 2, async (entry) => {
        if ((await this.checksumOf(entry.index).catch(() => undefined)) === entry.checksum) whole.push(entry);
      });
      return whole.sort((a, b) => a.index - b.index);
    });
    return entries.map(({ index, totals }) => ({ index, totals: loadTotals(totals) }));
  }

  async write(chunk: Chunk): Promise<void> {
    const place = this.layout.rectangleOf(chunk.index);
    let checksum = 0;
    await withBlock(partOf(chunk, "distance"), { ...place, type: this.layout.plan.dtype }, async (block) => {
      for (const strip of this.stripsOf(place)) {
        await withCut(block, { ...strip, row: strip.row - place.row, column: 0 }, this.type, async (cells) => {
          checksum = await crc32cAsync(cells, checksum);
          await this.transfer(strip, cells, "write");
          this.unsynced += cells.length;
        });
      }
    });
    if (this.unsynced >= SYNC_BYTES) {
      this.unsynced = 0;
      await this.file.sync();
    }
    await this.journal.append({ index: chunk.index, totals: storeTotals(chunk.totals), checksum });
  }

  async finish(): Promise<void> {
    const { sources, targets } = this.layout;
    await this.file.truncate(HEADER_BYTES + bytesOf(this.type, sources.length * targets.length));
    await this.file.write(headerOf(this.type, `${sources.length}, ${targets.length}`), 0);
  }

  private stripsOf(place: Rectangle): Rectangle[] {
    if (place.columns === 0) return [];
    const height = Math.ceil(NPY_STRIP_BYTES / bytesOf(this.type, place.columns));
    const end = place.row + place.rows;
    return Array.from(steps(place.row, end, height), (row) => ({ ...place, row, rows: Math.min(height, end - row) }));
  }

  private async checksumOf(index: number): Promise<number> {
    let checksum = 0;
    for (const strip of this.stripsOf(this.layout.rectangleOf(index))) {
      await using(addon().allocateBuffer(bytesOf(this.type, strip.rows * strip.columns)), async (cells) => {
        await this.transfer(strip, cells, "read");
        checksum = await crc32cAsync(cells, checksum);
      });
    }
    return checksum;
  }

  private async transfer(
    { row, column, columns }: Rectangle,
    cells: Uint8Array,
    direction: "read" | "write",
  ): Promise<void> {
    const stride = bytesOf(this.type, this.layout.targets.length);
    const position = HEADER_BYTES + row * stride + bytesOf(this.type, column);
    await this.file.transferRows(direction, cells, { position, rowBytes: bytesOf(this.type, columns), stride });
  }
}

/** Pairs give one dimension, in the order asked. */
function pairSections(layout: Layout, pairs: number, type: StoredType): Sections {
  return {
    ...oneSection(layout, ["distance"]),
    header: headerOf(type, `${pairs},`),
    format: ({ source }, emit) => withPairDistances(layout, source, type, (cells) => emit(cells.slice())),
  };
}

function orderedSections(layout: Layout, type: StoredType): Sections {
  const columns = layout.shown.targets.length;
  const height = Math.ceil(NPY_STRIP_BYTES / bytesOf(type, columns));
  return {
    ...oneSection(layout, ["distance"]),
    header: headerOf(type, `${layout.shown.sources.length}, ${columns}`),
    format: ({ source }, emit) =>
      forEachOrderedStrip(layout, { source }, async (block) => {
        for (const row of steps(0, block.rows, height)) {
          const strip = { row, column: 0, rows: Math.min(height, block.rows - row), columns };
          await withCut(block, strip, type, (cells) => emit(new Uint8Array(cells)));
        }
      }),
  };
}

function npyFiller(layout: Layout): FillerMaker {
  const { pairs, plan } = layout;
  if (!pairs && !plan.ordered) return (file, workspace) => new Matrix(file, workspace, layout);
  const sections = pairs
    ? pairSections(layout, pairs.length / 2, npyType(plan))
    : orderedSections(layout, npyType(plan));
  return sectionFiller(sections);
}

export const npyOutput = fileOutput(async ({ layout }) => npyFiller(layout));
