// The footer of a Parquet file: its schema, and where the pages of native/results/parquet.hpp lie.
import type { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { version } from "../../common/package.js";
import type { VertexIds } from "../../graph/graph.js";
import { loadParquetWriter } from "../../graph/input/es-packages.js";
import type { EncodedColumn } from "../../native/surface/tables.js";
import type { Column } from "./table.js";

export const MAGIC = Buffer.from("PAR1");

/** The journal of an unfinished file holds these as JSON. */
export interface RowGroup {
  rows: number;
  columns: EncodedColumn[];
}

// The writer has its own release of hyparquet, whose types these are.
type Metadata = Parameters<typeof writeMetadata>[1];
type SchemaElement = Metadata["schema"][number];
type ColumnChunk = Metadata["row_groups"][number]["columns"][number];

type Storage = Omit<SchemaElement, "name"> & Pick<NonNullable<ColumnChunk["meta_data"]>, "type" | "encodings">;

const INTEGER: Storage = { type: "INT64", encodings: ["DELTA_BINARY_PACKED"] };
const TEXT: Storage = {
  type: "BYTE_ARRAY",
  converted_type: "UTF8",
  logical_type: { type: "STRING" },
  encodings: ["RLE_DICTIONARY"],
};
const DIGITS = { precision: 38, scale: 0 };
const PLAIN: Partial<Record<Column["type"], Storage>> = {
  bool: { type: "BOOLEAN", encodings: [] },
  float32: { type: "FLOAT", encodings: [] },
  float64: { type: "DOUBLE", encodings: [] },
  int128: {
    type: "FIXED_LEN_BYTE_ARRAY",
    type_length: 16,
    converted_type: "DECIMAL",
    ...DIGITS,
    logical_type: { type: "DECIMAL", ...DIGITS },
    encodings: [],
  },
};

function storageOf({ type }: Column, ids: VertexIds): Storage {
  return type === "vertex" && ids.table.kind === "names" ? TEXT : (PLAIN[type] ?? INTEGER);
}

function chunkOf(column: Column, ids: VertexIds, rows: number, encoded: EncodedColumn, offset: number): ColumnChunk {
  const { type, encodings } = storageOf(column, ids);
  const { bytes, dictionaryBytes, nulls, least, most } = encoded;
  // Vertices ascend as their ids do, so a reader can pass over the groups that lack the one it looks for.
  const idOf = (vertex: number) => (type === "INT64" ? BigInt(ids.idOf(vertex)) : ids.idOf(vertex));
  const range = column.type === "vertex" && nulls < rows && { min_value: idOf(least), max_value: idOf(most) };
  return {
    file_offset: 0n,
    meta_data: {
      type,
      encodings: ["PLAIN", "RLE", ...encodings],
      path_in_schema: [column.name],
      codec: "UNCOMPRESSED",
      num_values: BigInt(rows),
      total_uncompressed_size: BigInt(bytes),
      total_compressed_size: BigInt(bytes),
      data_page_offset: BigInt(offset + dictionaryBytes),
      ...(dictionaryBytes > 0 && { dictionary_page_offset: BigInt(offset) }),
      statistics: { null_count: BigInt(nulls), ...range },
    },
  };
}

export async function footerOf(columns: Column[], ids: VertexIds, groups: RowGroup[]): Promise<Uint8Array> {
  const fields = columns.map((column): SchemaElement => {
    const { encodings: _, ...element } = storageOf(column, ids);
    return { ...element, name: column.name, repetition_type: column.optional ? "OPTIONAL" : "REQUIRED" };
  });
  let offset = MAGIC.length;
  const rowGroups = groups.map((group) => {
    const start = offset;
    const chunks = group.columns.map((encoded, index) => {
      const chunk = chunkOf(columns[index] as Column, ids, group.rows, encoded, offset);
      offset += encoded.bytes;
      return chunk;
    });
    return { columns: chunks, num_rows: BigInt(group.rows), total_byte_size: BigInt(offset - start) };
  });
  const library = await loadParquetWriter();
  const writer = new library.ByteWriter();
  library.writeMetadata(writer, {
    version: 2,
    created_by: `minplus version ${version}`,
    schema: [{ name: "schema", num_children: columns.length }, ...fields],
    num_rows: rowGroups.reduce((sum, { num_rows }) => sum + num_rows, 0n),
    row_groups: rowGroups,
    metadata_length: 0,
  });
  writer.appendBytes(MAGIC);
  return writer.getBytes();
}
