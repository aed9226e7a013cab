// Files of ids, for --sources, --targets and --pairs. They may be saved in all the ways that a table may.
import { isUtf8 } from "node:buffer";
import { setImmediate as nextTurn } from "node:timers/promises";
import { formatBytes } from "../common/units.js";
import { addon } from "../native/addon.js";
import type { Row } from "../native/surface/readers.js";
import { countsRows, looksNumeric } from "./columns/columns.js";
import { namedPairs, namesEnd, numberedPairs } from "./columns/names.js";
import { hasRowNames, MAX_TITLE_ROWS } from "./formats/table-sample.js";
import type { VertexIds } from "./graph.js";
import { nameOf, withBytes } from "./input/bytes.js";
import type { Pieces } from "./input/pieces.js";
import { listed, quoted, refusal } from "./input/refusal.js";
import { decodeLines, openText } from "./input/text.js";
import { DELIMITERS } from "./options.js";

const LARGEST_LIST = 256 * 2 ** 20;
const LINES_A_TURN = 2 ** 13;
const SAMPLE_LINES = 20;
/** Stands for no delimiter: the whole line is one id. */
const WHOLE_LINE = "\n";

export interface ListOptions {
  /** The encoding of the graph file. It applies to a list that is not UTF-8 and has no byte-order mark. */
  encoding?: string;
  signal?: AbortSignal;
}

type ColumnFinder = (names: readonly string[]) => readonly number[] | undefined;

export class IdFile {
  readonly name: string;
  readonly vertices: number[] = [];

  private constructor(
    path: string,
    readonly lines: string[],
    private readonly ids: VertexIds,
  ) {
    this.name = nameOf(path);
  }

  static open(path: string, ids: VertexIds, options: ListOptions): Promise<IdFile> {
    return withBytes(path, options.signal, (bytes) => IdFile.of(path, bytes, ids, options));
  }

  static async of(path: string, bytes: Pieces, ids: VertexIds, { encoding }: ListOptions): Promise<IdFile> {
    const foreign = encoding !== undefined && !isUtf8(await bytes.peek(LARGEST_LIST + 1));
    const { pieces } = await openText(nameOf(path), bytes, foreign ? encoding : undefined);
    const text = await pieces.peek(LARGEST_LIST + 1);
    if (text.length > LARGEST_LIST)
      throw refusal(nameOf(path), 0, `the list is past the limit of ${formatBytes(LARGEST_LIST)}.`);
    return new IdFile(path, decodeLines(text).split(/\r\n|\r|\n/), ids);
  }

  /** A spreadsheet writes 7 as "7.0", and our own CSV puts an apostrophe before a name that looks like a formula. */
  find(id: string): number | undefined {
    const whole = /^-?\d+(\.\d+)?e\+\d+$/i.test(id) && Number.isSafeInteger(Number(id)) ? String(Number(id)) : id;
    return this.ids.vertexOf(id) ?? this.ids.vertexOf(whole.replace(/^(-?\d+)\.0+$|^'(.+)/s, "$1$2"));
  }

  /** Finds the header, and returns the columns that it names and the rows below it. Title rows may come before it. */
  below(rows: readonly Row[], columnsOf: ColumnFinder): { columns?: readonly number[]; rows: readonly Row[] } {
    for (const [index, row] of rows.slice(0, MAX_TITLE_ROWS).entries()) {
      const cells = hasRowNames(rows.slice(index), this.lines) ? ["", ...row.cells] : row.cells;
      const known = cells.slice(0, 2).map((cell) => this.find(cell) !== undefined);
      const columns = known.every(Boolean) ? undefined : columnsOf(cells);
      if (columns) {
        const body = rows.slice(index + 1);
        if (
          countsRows(body.map((each) => each.cells[0])) &&
          body.every((each) => each.cells.length === cells.length + 1)
        ) {
          const cause = "the header has one field fewer than the rows, which seem to begin with row numbers.";
          throw refusal(this.name, row.line, `${cause} Save the list without them, or add the missing name.`);
        }
        return { columns, rows: body };
      }
      if (known[0] || looksNumeric(cells[0])) break;
    }
    return { rows };
  }

  add({ line, cells }: Row, column: number): void {
    const id = cells[column];
    if (!id) throw refusal(this.name, line, `the row has no id in column ${column + 1}.`);
    const vertex = this.find(id);
    if (vertex === undefined) throw refusal(this.name, line, `the graph has no vertex ${quoted(id)}.`);
    this.vertices.push(vertex);
  }

  private split(first: number, end: number, delimiter: string): { rows: Row[]; end: number } {
    const { rows, openQuote } = addon().splitRows(this.lines.slice(first, end).join("\n"), delimiter, false, 2 ** 31);
    const isComment = ({ cells: [id = ""] }: Row) => /^[#%]/.test(id) && this.find(id) === undefined;
    return {
      rows: rows.filter((row) => !isComment(row)).map(({ line, cells }) => ({ line: line + first, cells })),
      end: openQuote === null ? end : first + openQuote - 1,
    };
  }

  /** The first rows below any comments. */
  sample(delimiter: string): Row[] {
    const first = Math.max(
      0,
      this.lines.findIndex((line) => /^\s*[^\s#%]/.test(line)),
    );
    return this.split(first, first + SAMPLE_LINES, delimiter).rows;
  }

  /** The delimiter that yields the most of the graph's ids, with the fewest others. */
  bestOf(delimiters: readonly string[]): string {
    const merits = delimiters.map((delimiter) => {
      const rows = this.sample(delimiter);
      const cells = rows.flatMap((row) => row.cells.slice(0, SAMPLE_LINES));
      const known = cells.filter((cell) => this.find(cell) !== undefined).length;
      return known === 0 ? Math.min(cells.length, 2 * rows.length) * 1e-6 : known ** 2 / cells.length;
    });
    return delimiters[merits.indexOf(Math.max(...merits))] ?? WHOLE_LINE;
  }

  async *rows(delimiter: string): AsyncGenerator<Row[]> {
    for (let first = 0; first < this.lines.length; await nextTurn()) {
      const { rows, end } = this.split(first, first + LINES_A_TURN, delimiter);
      if (end === first) throw refusal(this.name, first + 1, "a quote is never closed.");
      yield rows;
      first = end;
    }
    if (this.vertices.length === 0) throw refusal(this.name, 0, "the file lists no vertices.");
  }
}

/** Without a header, `unnamed` gives the columns of a row to read. */
async function readIds(
  file: IdFile,
  delimiters: readonly string[],
  named: ColumnFinder,
  unnamed: (cells: readonly string[]) => readonly number[],
): Promise<Uint32Array> {
  let top: { columns?: readonly number[] } | undefined;
  for await (const rows of file.rows(file.bestOf(delimiters))) {
    if (rows.length === 0) continue;
    const { columns, rows: body } = top ? { ...top, rows } : file.below(rows, named);
    top = { columns };
    for (const row of body) for (const column of columns ?? unnamed(row.cells)) file.add(row, column);
  }
  return Uint32Array.from(file.vertices);
}

/** The vertices in the order of the file, repeats included: one a line or several, or the column that a header names. */
export async function readVertexList(path: string, ids: VertexIds, options: ListOptions = {}): Promise<Uint32Array> {
  const file = await IdFile.open(path, ids, options);
  const namesIds = (name: string) =>
    file.find(name) === undefined &&
    (namesEnd(name) || /^(ids?|osmid|vertex|vertices|nodes?|sources|targets|names?)([_ ]?id)?$/i.test(name));
  const named = (names: readonly string[]) => {
    // Pandas calls a lone column "0" and R calls it "x", perhaps after nameless row numbers.
    if (/^,[0x]$/.test(names.join())) return [1];
    if (names.join() === "x" && ids.table.kind !== "names") return [0];
    const columns = [...names.keys()].filter((column) => namesIds(names[column] ?? ""));
    const best =
      columns.length > 1 ? columns.filter((column) => /^(id|vertex|node)/i.test(names[column] ?? "")) : columns;
    if (best.length === 1 || columns.length === 0) return best.length === 1 ? best : undefined;
    throw refusal(
      file.name,
      0,
      `it is unclear which of the columns ${listed(names)} lists the vertices. Keep only that one.`,
    );
  };
  const filled = (cells: readonly string[]) => [...cells.keys()].filter((column) => cells[column] !== "");
  return readIds(file, [WHOLE_LINE, ...DELIMITERS.values()], named, filled);
}

/** Source, target, source, target, and so on, in the order of the file: a pair a row, perhaps below a header. */
export async function readVertexPairs(path: string, ids: VertexIds, options: ListOptions = {}): Promise<Uint32Array> {
  const file = await IdFile.open(path, ids, options);
  const named = (names: readonly string[]) => {
    // The columns of a frame without names, after the row numbers of pandas or R.
    if (/^,(0,1|V1,V2|X1,X2)$/.test(names.join())) return [1, 2];
    const isHeader = names.every((name) => !looksNumeric(name) && file.find(name) === undefined);
    const short = names.join().toLowerCase() === "s,t" ? [0, 1] : undefined;
    return (
      namedPairs(names)[0] ?? (isHeader && ids.table.kind !== "names" ? (numberedPairs(names)[0] ?? short) : undefined)
    );
  };
  return readIds(file, [...DELIMITERS.values()], named, () => [0, 1]);
}
