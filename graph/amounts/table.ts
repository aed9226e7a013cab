// The table of --opportunities: a column of ids, and columns of amounts. It may be saved as a table of edges may.
import type { Opportunities } from "../../job/folds.js";
import type { Row } from "../../native/surface/readers.js";
import type { Graph } from "../graph.js";
import { IdFile, type ListOptions } from "../id-lists.js";
import { withContent } from "../input/bytes.js";
import { listed, quoted, refusal } from "../input/refusal.js";
import type { ReadOptions } from "../options.js";
import { delimiterOf, type Header, headerOf } from "./header.js";
import { isMissing, isNumber, type Mark, markShownBy, numberIn } from "./numbers.js";

type AmountOptions = ListOptions & Pick<ReadOptions, "decimal" | "missing">;

interface Opened {
  file: IdFile;
  /** Whether it is CSV that was made from a workbook or from Parquet, so that its delimiter and mark are known. */
  converted: boolean;
  warnings: string[];
}

function open(path: string, { ids }: Graph, options: AmountOptions): Promise<Opened> {
  return withContent(path, options.signal, async (content) => {
    const { container, origin } = content;
    if (container === "npz") throw refusal(origin.name, 0, "an .npz file holds no table of amounts. Save it as CSV.");
    if (container === "parquet") {
      const csv = await (await import("../formats/parquet.js")).parquetAsCsv(content);
      return { file: await IdFile.of(path, csv, ids, {}), converted: true, warnings: [] };
    }
    if (!container) return { file: await IdFile.of(path, content.bytes, ids, options), converted: false, warnings: [] };
    const { title, csv, warnings } = await (await import("../formats/xlsx.js")).openSheet(content, {});
    const doubt = `${origin.name}: the sheet ${quoted(title)} is read, but the workbook has others. Save the amounts alone.`;
    return { file: await IdFile.of(path, csv, ids, {}), converted: true, warnings: warnings.map(() => doubt) };
  });
}

/** The mark that some cell shows. Without one, "1,400" is unclear, and so is "1.400" between semicolons. */
function markOf(name: string, rows: readonly Row[], columns: number[], delimiter: string, given?: Mark): Mark {
  const suspect = delimiter === ";" ? /[.,]/ : /,/;
  let unclear: { line: number; cell: string } | undefined;
  for (const { line, cells } of rows) {
    for (const column of columns) {
      const cell = cells[column] ?? "";
      const shown = markShownBy(cell);
      if (shown) return shown;
      if (!unclear && suspect.test(cell) && isNumber(cell)) unclear = { line, cell };
    }
  }
  if (given || !unclear) return given ?? "point";
  const cause = `the amount ${quoted(unclear.cell)} may have decimals or thousands.`;
  throw refusal(name, unclear.line, `${cause} Pass --decimal point or --decimal comma.`);
}

/** A column with text and no number, such as one of names, holds no amounts, unless no other column does. */
function columnsOf({ names, ids }: Header, rows: readonly Row[]): { columns: number[]; skipped: number[] } {
  const others = [...names.keys()].filter((column) => column !== ids && (column > 0 || names[0] !== ""));
  const filled = others.filter((column) => names[column] !== "" || rows.some(({ cells }) => cells[column]));
  const columns = filled.filter((column) => rows.some(({ cells }) => isNumber(cells[column] ?? "")));
  if (columns.length === 0) return { columns: filled, skipped: [] };
  return { columns, skipped: filled.filter((column) => !columns.includes(column)) };
}

/** The amounts of an id that has several rows are added up, and a vertex that has none gets 0. */
export async function readAmounts(
  path: string,
  graph: Graph,
  options: AmountOptions,
): Promise<Opportunities & { warnings: string[] }> {
  const { file, converted, warnings } = await open(path, graph, options);
  const delimiter = converted ? "," : delimiterOf(file);
  const rows: Row[] = [];
  let header: Header | undefined;
  for await (const some of file.rows(delimiter)) {
    if (some.length === 0) continue;
    header ??= headerOf(file, some, delimiter);
    for (const row of some) {
      if (row.line <= header.line) continue;
      if (row.cells.slice(header.names.length).some((cell) => cell !== "")) {
        throw refusal(
          file.name,
          row.line,
          `the row has ${row.cells.length} fields, and the first has ${header.names.length}.`,
        );
      }
      file.add(row, header.ids);
      rows.push(row);
    }
  }
  const { names = [], line = 0 } = header ?? {};
  const { columns, skipped } = header ? columnsOf(header, rows) : { columns: [], skipped: [] };
  if (columns.length === 0) throw refusal(file.name, line, "the table has no column of amounts beside its ids.");
  const nameless = columns.find((column) => !names[column]);
  if (nameless !== undefined) throw refusal(file.name, line, `column ${nameless + 1} has no name. Give it one.`);
  if (skipped.length > 0) {
    const left = listed(skipped.map((column) => names[column] ?? ""));
    warnings.push(`${file.name}: ${left} left out, for having no number. Remove each column that holds no amounts.`);
  }

  const mark = converted ? "point" : markOf(file.name, rows, columns, delimiter, options.decimal);
  const amounts = new Float64Array(columns.length * graph.vertices);
  for (const [index, { line, cells }] of rows.entries()) {
    for (const [place, column] of columns.entries()) {
      const cell = cells[column] ?? "";
      if (options.missing === "skip" && isMissing(cell)) continue;
      const at = place * graph.vertices + (file.vertices[index] ?? 0);
      amounts[at] = (amounts[at] ?? 0) + numberIn(cell, mark);
      if (Number.isFinite(amounts[at])) continue;
      const advice = isMissing(cell) ? "Write 0, or pass --missing skip to count it as 0." : "Correct it.";
      const kind = isNumber(cell) && Number.isNaN(amounts[at]) ? `number with a decimal ${mark}` : "finite number";
      throw refusal(
        file.name,
        line,
        `the amount ${quoted(cell)} of ${quoted(names[column] ?? "")} is not a ${kind}. ${advice}`,
      );
    }
  }
  return { names: columns.map((column) => names[column] ?? ""), amounts, warnings };
}
