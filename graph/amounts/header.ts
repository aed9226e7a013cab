// What the first rows of a table of amounts show: its delimiter, its header, and which column has the ids.
import type { Row } from "../../native/surface/readers.js";
import { hasRowNames, MAX_TITLE_ROWS } from "../formats/table-sample.js";
import type { IdFile } from "../id-lists.js";
import { listed, refusal } from "../input/refusal.js";
import { DELIMITERS } from "../options.js";
import { isNumber } from "./numbers.js";

/** Names for the column of ids, the likeliest first. */
const ID_NAMES = [
  /^(id|(vertex|node)([_ ]?id)?|osmid)$/i,
  /^(ids|vertices|nodes|zone|taz|geoid|target|destination|.*[_ ]id|(zone|taz)id)$/i,
];
const isIdName = (name: string) => ID_NAMES.some((pattern) => pattern.test(name));

export interface Header {
  /** Of each column. That of row numbers is empty. */
  names: string[];
  ids: number;
  /** The rows after this line hold the data. */
  line: number;
}

/** The one that parts the most rows into an id and a number. */
export function delimiterOf(file: IdFile): string {
  const meritOf = ({ cells }: Row) => {
    const id = cells.findIndex((cell) => file.find(cell) !== undefined);
    const hasNumber = cells.some((cell, column) => column !== id && isNumber(cell));
    return cells.length < 2 ? 0 : 1 + (hasNumber ? 2 : 0) + (id >= 0 ? 2 : 0);
  };
  const delimiters = [...DELIMITERS.values()];
  const merits = delimiters.map((delimiter) => file.sample(delimiter).reduce((sum, row) => sum + meritOf(row), 0));
  return delimiters[merits.indexOf(Math.max(...merits))] ?? ",";
}

function idColumn(file: IdFile, names: string[], body: readonly Row[], line: number): number {
  for (const pattern of ID_NAMES) {
    const named = names.filter((name) => pattern.test(name));
    if (named.length === 1) return names.indexOf(named[0] ?? "");
    if (named.length === 0) continue;
    throw refusal(file.name, line, `it is unclear which of ${listed(named)} has the ids. Name that column "id".`);
  }
  // A nameless first column is an index, of pandas or R. It has the ids unless a column of names follows it.
  const follows = body.every(({ cells: [, cell = ""] }) => !isNumber(cell) && file.find(cell) !== undefined);
  return names[0] === "" && follows ? 1 : 0;
}

/** `rows` are the first of the file. Titles may come before the header, and there may be no header. */
export function headerOf(file: IdFile, rows: readonly Row[], delimiter: string): Header {
  const width = rows[Math.min(rows.length - 1, MAX_TITLE_ROWS)]?.cells.length ?? 0;
  const hasId = ({ cells: [first = ""] }: Row) => file.find(first) !== undefined && !isIdName(first);
  const isTitle = (row: Row, index: number) => {
    if (hasId(row) || hasRowNames(rows.slice(index), file.lines)) return false;
    const [first = "", ...others] = row.cells;
    return delimiter === " " ? row.cells.length !== width : first !== "" && others.every((cell) => cell === "");
  };
  const start = rows.slice(0, MAX_TITLE_ROWS).findIndex((row, index) => !isTitle(row, index));
  const top = rows[start];
  if (!top || top.cells.length < 2) {
    const cause = "the table needs a column of ids and a column of amounts, as under the header id,jobs.";
    throw refusal(file.name, (top ?? rows[0])?.line ?? 0, cause);
  }
  const names = hasRowNames(rows.slice(start), file.lines) ? ["", ...top.cells] : top.cells;
  const [first = "", ...others] = names;
  const namesIds = first === "" || names.some((name) => isIdName(name) && (name === first || !hasId(top)));
  if (namesIds || !(hasId(top) || others.every(isNumber))) {
    return { names, ids: idColumn(file, names, rows.slice(start + 1), top.line), line: top.line };
  }
  const unnamed = others.map((_, index) => (others.length > 1 ? `opportunities${index + 1}` : "opportunities"));
  return { names: ["id", ...unnamed], ids: 0, line: top.line - 1 };
}
