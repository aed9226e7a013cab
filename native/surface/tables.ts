import type { StoredType } from "../../common/number-types.js";
import type { Handle } from "./core.js";

export type LabelsHandle = Handle<"labels">;
export type IdsHandle = Handle<"ids">;

export type LabelSource =
  | { kind: "range"; first: bigint; count: number }
  | { kind: "integers"; values: BigInt64Array }
  | { kind: "names"; text: Uint8Array; offsets: Uint32Array };

/** A vertex is a uint32, which an encoding writes as its id. */
export type ColumnType = StoredType | "vertex" | "int128";

/** See native/results/column.hpp. */
export interface TableColumn {
  type: ColumnType;
  optional: boolean;
  values: Uint8Array;
}

/** See native/results/table_rows.hpp. */
export interface CellRange {
  sources: Uint32Array;
  targets: Uint32Array;
  first: number;
  count: number;
  own: boolean;
}

/** See ColumnChunk in native/results/parquet.hpp. */
export interface EncodedColumn {
  bytes: number;
  dictionaryBytes: number;
  nulls: number;
  least: number;
  most: number;
}

/** Bytes that these functions return are lent. */
export interface TableSurface {
  /** See native/results/table_rows.hpp. */
  listCells(blocks: Handle<"block">[], range: CellRange): Promise<Uint8Array[]>;
  listTotals(parts: Uint8Array[], floating: boolean, decimals: number, wide: boolean): Promise<Uint8Array[]>;

  /** See native/results/csv.hpp. */
  createLabels(ids: LabelSource): Promise<{ handle: LabelsHandle; longest: number }>;
  formatTable(labels: LabelsHandle, columns: TableColumn[]): Promise<Uint8Array>;

  /** See native/results/parquet.hpp. */
  createIds(ids: LabelSource): IdsHandle;
  encodeRowGroup(ids: IdsHandle, columns: TableColumn[]): Promise<{ pages: Uint8Array; columns: EncodedColumn[] }>;
}
