// Reads tables back with DuckDB, which shares no code with the product.
import { DuckDBDecimalValue, DuckDBInstance } from "@duckdb/node-api";

const OFFLINE = { autoinstall_known_extensions: "false", autoload_known_extensions: "false" };
const database = await DuckDBInstance.create(":memory:", { ...OFFLINE, threads: "1" });

/** The types are keyed by the columns' names, in order. */
export async function query(sql: string, ...values: string[]) {
  const connection = await database.connect();
  try {
    const result = await connection.runAndReadAll(sql, values);
    const types = Object.fromEntries(result.columnNames().map((name, at) => [name, String(result.columnType(at))]));
    // A decimal has no digits after the point, so it is its integer.
    const rows = result
      .getRows()
      .map((row) => row.map((field) => (field instanceof DuckDBDecimalValue ? field.value : field)));
    return { types, rows };
  } finally {
    connection.closeSync();
  }
}

export const readParquet = (path: string) => query("SELECT * FROM read_parquet($1)", path);
