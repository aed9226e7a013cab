// A table as Apache Parquet. The addon encodes each row group, and a section's note is what the footer needs of them.
import { addon } from "../../native/addon.js";
import type { IdsHandle } from "../../native/surface/tables.js";
import { PARQUET_GROUP } from "../output-memory.js";
import type { Emit } from "../outputs/sections.js";
import { type Encoding, emitRun, tableFile } from "./output.js";
import { footerOf, MAGIC, type RowGroup } from "./parquet-footer.js";
import { type Column, countRows, type Rows, sliceRows, widthOf } from "./table.js";

/** A row group cannot be added to, so small sections wait in the spool until they have this many rows together. */
const FEWEST_ROWS = 2 ** 17;

/** Gathers rows into groups, and emits each as it fills. */
class Groups {
  private readonly capacity: number;
  private readonly made: Promise<RowGroup>[] = [];
  private held: Rows = [];
  private count = 0;

  constructor(
    private readonly columns: Column[],
    private readonly ids: IdsHandle,
    private readonly emit: Emit,
  ) {
    const rowBytes = columns.reduce((sum, { type }) => sum + widthOf(type), 0);
    this.capacity = Math.min(PARQUET_GROUP.rows, Math.ceil(PARQUET_GROUP.bytes / rowBytes));
  }

  async add(rows: Rows): Promise<void> {
    const { columns, capacity } = this;
    const total = countRows(columns, rows);
    for (let first = 0; first < total; ) {
      if (this.count === 0) this.held = columns.map(({ type }) => addon().allocateBuffer(capacity * widthOf(type)));
      const end = Math.min(total, first + capacity - this.count);
      for (const [index, { type, values }] of sliceRows(columns, rows, first, end).entries()) {
        this.held[index]?.set(values, this.count * widthOf(type));
      }
      this.count += end - first;
      first = end;
      if (this.count === capacity) await this.flush();
    }
  }

  async finish(): Promise<RowGroup[]> {
    if (this.count > 0) await this.flush();
    return Promise.all(this.made);
  }

  private flush(): Promise<void> {
    const rows = this.count;
    const encoded = addon().encodeRowGroup(this.ids, sliceRows(this.columns, this.held, 0, rows));
    for (const values of this.held) addon().releaseBuffer(values);
    this.count = 0;
    const group = encoded.then(({ columns }) => ({ rows, columns }));
    // A failure is met through the pages.
    group.catch(() => {});
    this.made.push(group);
    return this.emit(encoded.then(({ pages }) => pages));
  }
}

const parquet: Encoding<RowGroup[]> = async (table, ids) => {
  const handle = addon().createIds(ids.table);
  return {
    ...table,
    header: MAGIC,
    fewestRows: FEWEST_ROWS,
    async format(run, emit) {
      const groups = new Groups(table.columns, handle, emit);
      await emitRun(table, run, (rows) => groups.add(rows));
      return groups.finish();
    },
    async trailer(notes) {
      const groups = notes.flat();
      if (groups.length > 0) return footerOf(table.columns, ids, groups);
      // Arrow's Rust reader refuses the footer that hyparquet-writer makes of no groups, so the table gets an empty one.
      const noRows = table.columns.map(() => new Uint8Array());
      const { pages, columns } = await addon().encodeRowGroup(handle, sliceRows(table.columns, noRows, 0, 0));
      return Buffer.concat([pages, await footerOf(table.columns, ids, [{ rows: 0, columns }])]);
    },
  };
};

export const parquetFile = tableFile(parquet);
