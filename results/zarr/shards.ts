// Chunks as shards of compressed inner chunks. native/results/shard.hpp gives their bytes.
import { forEachAtOnce } from "../../common/async.js";
import { bytesOf } from "../../common/number-types.js";
import { addon, wantedIsa } from "../../native/addon.js";
import type { Store } from "../../storage/store.js";
import { withBlock } from "../block.js";
import { using } from "../buffers.js";
import { crc32c } from "../checksum.js";
import type { Rectangle } from "../layout.js";
import { valuesOf } from "../values.js";
import { type ArrayLayout, chunkKey, rowsAndColumns, type Stored, shardIndexBytes } from "./array-layout.js";
import { CACHE_BYTES, ChunkFormat, MAX_GAP_BYTES, readsAtOnce, type Visit } from "./chunk-format.js";
import { RecentValues } from "./recent-values.js";

/** A scan unpacks this many inner chunks at a time. */
const CHUNKS_IN_SCAN = 32;
const NO_CELLS: Rectangle = { row: 0, column: 0, rows: 0, columns: 0 };

/** Its corner is at that row and column of the array. */
interface InnerChunk {
  offset: number;
  length: number;
  checksum: number;
  row: number;
  column: number;
}

/** The end of a shard: a checksum for each inner chunk, and the halves of each one's offset and length. */
interface Index {
  checksums: Uint32Array;
  places: Uint32Array;
}

/** Splits the chunks wherever `joins` refuses to add the next to the run so far. */
function runsOf(chunks: InnerChunk[], joins: (last: InnerChunk, next: InnerChunk, length: number) => boolean) {
  const runs: [InnerChunk, ...InnerChunk[]][] = [];
  for (const chunk of chunks) {
    const run = runs.at(-1);
    if (run && joins(run.at(-1) as InnerChunk, chunk, run.length)) run.push(chunk);
    else runs.push([chunk]);
  }
  return runs;
}

export class Shards extends ChunkFormat {
  readonly grain: { rows: number; columns: number };
  /** The inner chunks in a row of the shard, and in all of it. */
  private readonly across: number;
  private readonly count: number;
  private readonly indexBytes: number;
  private readonly indexes: RecentValues<Index>;

  constructor(store: Store, layout: ArrayLayout, innerShape: number[]) {
    super(store, layout);
    this.grain = rowsAndColumns(innerShape);
    this.across = this.chunk.columns / this.grain.columns;
    this.count = (this.chunk.rows / this.grain.rows) * this.across;
    this.indexBytes = shardIndexBytes(layout.chunkShape, innerShape);
    this.indexes = new RecentValues(CACHE_BYTES / this.indexBytes);
  }

  async copy(stored: Stored, region: Rectangle, cells: Uint8Array): Promise<void> {
    const index = await this.indexes.get(chunkKey(this.layout, stored), () =>
      this.withRange(stored, { last: this.indexBytes }, (bytes) => this.indexIn(stored, bytes)),
    );
    const chunks = this.innerChunks(stored, index, this.overlap(stored, region));
    const runs = runsOf(chunks, (last, next) => next.offset - last.offset - last.length <= MAX_GAP_BYTES);
    await forEachAtOnce(runs, readsAtOnce(this.store), (run) => {
      const [{ offset }, last] = [run[0], run.at(-1) as InnerChunk];
      return this.withRange(stored, { offset, length: last.offset + last.length - offset }, (bytes) =>
        this.unpack(stored, { bytes, offset }, run, region, cells),
      );
    });
  }

  scan(stored: Stored, visit?: Visit): Promise<void> {
    const { grain, chunk, type } = this;
    const size = stored[3] ?? 0;
    // One byte more shows an object that has grown.
    return this.withRange(stored, { offset: 0, length: size + 1 }, async (bytes) => {
      if (bytes.length !== size) throw this.damage(stored);
      const index = this.indexIn(stored, bytes.subarray(-this.indexBytes));
      const chunks = this.innerChunks(stored, index, { top: 0, bottom: chunk.rows, left: 0, right: chunk.columns });
      if (!visit) return this.unpack(stored, { bytes, offset: 0 }, chunks, NO_CELLS, new Uint8Array());
      const neighbours = (last: InnerChunk, next: InnerChunk, length: number) =>
        next.row === last.row && next.column === last.column + grain.columns && length < CHUNKS_IN_SCAN;
      for (const run of runsOf(chunks, neighbours)) {
        const [{ row, column }, rows, columns] = [run[0], grain.rows, run.length * grain.columns];
        await using(addon().allocateBuffer(bytesOf(type, rows * columns)), async (cells) => {
          await this.unpack(stored, { bytes, offset: 0 }, run, { row, column, rows, columns }, cells);
          await withBlock(cells, { type, rows, columns }, (block) => visit(block, row, column));
        });
      }
    });
  }

  private indexIn(stored: Stored, bytes: Uint8Array): Index {
    if (bytes.length !== this.indexBytes || crc32c(bytes.subarray(0, -4)) !== stored[2]) throw this.damage(stored);
    const words = valuesOf("uint32", new Uint8Array(bytes));
    if (crc32c(bytes.subarray(4 * this.count, -4)) !== words.at(-1)) throw this.damage(stored);
    return { checksums: words.subarray(0, this.count), places: words.subarray(this.count, -1) };
  }

  /** Those that are stored and meet a part of the shard, in the order of their offsets. */
  private innerChunks(stored: Stored, index: Index, part: ReturnType<Shards["overlap"]>): InnerChunk[] {
    const { rows, columns } = this.grain;
    const chunks: InnerChunk[] = [];
    for (let down = Math.floor(part.top / rows); down * rows < part.bottom; down++) {
      for (let across = Math.floor(part.left / columns); across * columns < part.right; across++) {
        const place = down * this.across + across;
        const [offset = 0, high, length = 0] = index.places.subarray(4 * place, 4 * place + 3);
        // A shard is under 2 GiB, so only the mark of an absent chunk has a high half.
        if (high !== 0) continue;
        const row = stored[0] * this.chunk.rows + down * rows;
        const column = stored[1] * this.chunk.columns + across * columns;
        chunks.push({ offset, length, checksum: index.checksums[place] as number, row, column });
      }
    }
    return chunks;
  }

  /** `part` is bytes of the shard, from that offset on. */
  private async unpack(
    stored: Stored,
    part: { bytes: Uint8Array; offset: number },
    chunks: InnerChunk[],
    { row, column, rows, columns }: Rectangle,
    cells: Uint8Array,
  ): Promise<void> {
    const table = Uint32Array.from(
      chunks.flatMap((chunk) => [chunk.offset - part.offset, chunk.length, chunk.checksum, chunk.row, chunk.column]),
    );
    const inner = { type: this.type, ...this.grain };
    const whole = await addon().unpackChunks(
      part.bytes,
      table,
      inner,
      { row, column, rows, columns },
      cells,
      wantedIsa(),
    );
    if (!whole) throw this.damage(stored);
  }
}
