// Makes the objects of an array's chunks from cells. It needs no store, so an agent can do it for a result that it
// cannot reach. chunks.ts reads them.
import { allEnded, forEachAtOnce } from "../../common/async.js";
import { steps } from "../../common/steps.js";
import { addon, wantedIsa } from "../../native/addon.js";
import type { Store } from "../../storage/store.js";
import { type Block, withCut } from "../block.js";
import { using } from "../buffers.js";
import { checksumBytes, crc32cAsync } from "../checksum.js";
import type { Rectangle } from "../layout.js";
import { type ArrayLayout, chunkKey, rowsAndColumns, type Stored, shardIndexBytes } from "./array-layout.js";
import { encodePieces, hasPieces, PIECE_BYTES, piecesKey } from "./pieces.js";

const FILES_AT_ONCE = 4;

/** Takes one object. Its pieces last until the promise settles. */
export type Put = (key: string, pieces: Uint8Array[]) => Promise<unknown>;

/** A row and a column of the array's grid of chunks. */
type Place = [row: number, column: number];

/** The objects are synced when their array is sealed. */
export function putInto(store: Store): Put {
  return (key, pieces) => store.write(key, pieces, { syncLater: true });
}

export class Cutter {
  private readonly chunk: { rows: number; columns: number };

  /** A chunk in which nothing is reached is left out, unless `everyKey` is set. */
  constructor(
    readonly layout: ArrayLayout,
    private readonly put: Put,
    private readonly everyKey: boolean,
  ) {
    this.chunk = rowsAndColumns(layout.chunkShape);
  }

  /**
   * Puts the chunks that the block covers. Its corner is at (row, column) of the array, which is a chunk's corner.
   * The same cells always give the same objects.
   */
  async cut(block: Block, row: number, column: number): Promise<Stored[]> {
    const { rows, columns } = this.chunk;
    const { innerShape } = this.layout;
    const stored: Stored[] = [];
    // One shard keeps every thread busy, and packing it shows whether anything in it is reached.
    const covered = this.everyKey || innerShape ? this.chunksIn(block) : await this.occupiedChunks(block);
    await forEachAtOnce(covered, innerShape ? 1 : FILES_AT_ONCE, async ([down, across]) => {
      const region = { row: down * rows, column: across * columns, rows, columns };
      const place: Place = [row / rows + down, column / columns + across];
      const chunk = await (innerShape
        ? this.putShard(block, region, place, innerShape)
        : this.putRegion(block, region, place));
      if (chunk) stored.push(chunk);
    });
    return stored;
  }

  /** Puts a chunk that is encoded already, with its checksum and its pieces. */
  async putBytes(place: Place, bytes: Uint8Array, restarts: Uint32Array = new Uint32Array()): Promise<Stored> {
    const { length } = bytes;
    const checksums = hasPieces(this.layout, length) ? await addon().runningChecksums(bytes, PIECE_BYTES) : undefined;
    const checksum = checksums?.at(-1) ?? (await crc32cAsync(bytes));
    const stored: Stored = [...place, checksum, length + 4];
    await allEnded([
      this.put(chunkKey(this.layout, stored), [bytes, checksumBytes(checksum)]),
      ...(checksums ? [this.put(piecesKey(stored), [encodePieces({ length, checksums, restarts })])] : []),
    ]);
    return stored;
  }

  private async putRegion(block: Block, region: Rectangle, place: Place): Promise<Stored> {
    if (!this.layout.gzip) return withCut(block, region, block.type, (bytes) => this.putBytes(place, bytes));
    const { bytes, restarts } = await addon().gzipRegion(block.handle, region);
    return using(bytes, () => this.putBytes(place, bytes, restarts));
  }

  private async putShard(block: Block, region: Rectangle, place: Place, innerShape: number[]) {
    const { layout } = this;
    const inner = { type: block.type, ...rowsAndColumns(innerShape) };
    const { bytes, checksum } = await addon().packShard(block.handle, region, inner, !layout.ofVertices, wantedIsa());
    return using(bytes, async (): Promise<Stored | undefined> => {
      if (bytes.length === shardIndexBytes(layout.chunkShape, innerShape) && !this.everyKey) return undefined;
      await this.put(chunkKey(layout, place), [bytes]);
      return [...place, checksum, bytes.length];
    });
  }

  /** Counted from the block's corner. */
  private *chunksIn({ rows, columns }: Block): Generator<Place> {
    for (let down = 0; down * this.chunk.rows < rows; down++) {
      for (let across = 0; across * this.chunk.columns < columns; across++) yield [down, across];
    }
  }

  private async occupiedChunks(block: Block): Promise<Place[]> {
    const occupied = await addon().occupiedRegions(block.handle, this.chunk.rows, this.chunk.columns);
    return Array.from(steps(0, occupied.length, 2), (at) => [occupied[at] as number, occupied[at + 1] as number]);
  }
}
