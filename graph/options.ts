// Every option for reading a graph file. The command and the library's types are derived from `READ_OPTIONS`.
import { InputError } from "../common/errors.js";
import {
  anyText,
  checkedValues,
  type GivenValues,
  givenValues,
  type OptionTable,
  oneOf,
  onOff,
  type ValueType,
  wholeNumber,
} from "../common/option.js";
import { alongExpression } from "../job/along.js";

export const FORMATS = [
  "edges",
  "parquet",
  "xlsx",
  "geojson",
  "tntp",
  "graphml",
  "gexf",
  "gml",
  "pajek",
  "sif",
  "dimacs",
  "metis",
  "konect",
  "pmed",
  "matrix",
  "npy",
  "npz",
  "matrix-market",
] as const;
export type Format = (typeof FORMATS)[number];

/** From the least likely to be part of a name or a number to the most. */
export const DELIMITERS: ReadonlyMap<string, string> = new Map([
  ["tab", "\t"],
  ["semicolon", ";"],
  ["pipe", "|"],
  ["comma", ","],
  ["space", " "],
]);

const FORMAT_ALIASES = new Map<string, Format>([
  ...["edgelist", "edge-list", "table", "snap", "csv", "tsv", "txt"].map((alias) => [alias, "edges"] as const),
  ["gr", "dimacs"],
  ["net", "pajek"],
  ["excel", "xlsx"],
  ["mtx", "matrix-market"],
  ["matrixmarket", "matrix-market"],
]);

const formatName: ValueType<Format, Format> = {
  field: "string",
  check(given, flag) {
    const name = String(given).toLowerCase();
    return oneOf(FORMATS).check(FORMAT_ALIASES.get(name) ?? (name as Format), flag);
  },
};

const delimiterCharacter: ValueType<string, string> = {
  field: "string",
  check(given) {
    const delimiter = given === "\\t" ? "\t" : (DELIMITERS.get(given) ?? given);
    if (/^[\t !#-~]$/.test(delimiter)) return delimiter;
    throw new InputError(`--delimiter must be one ASCII character, or one of: ${[...DELIMITERS.keys()].join(", ")}.`);
  },
};

const columnList: ValueType<readonly (string | number)[], readonly (string | number)[]> = {
  field: "string",
  parse: (text) => text.split(","),
  check(given) {
    const columns = (Array.isArray(given) ? given : []).map((column) => {
      const text = String(column).trim();
      return /^-?[\d.]+$/.test(text) ? Number(text) : text;
    });
    const valid = (column: string | number) =>
      typeof column === "string" ? column !== "" : Number.isInteger(column) && column >= 1 && column < 2 ** 24;
    if (columns.length >= 1 && columns.length <= 3 && columns.every(valid)) return columns;
    throw new InputError("--columns must be SOURCE,TARGET or SOURCE,TARGET,WEIGHT: header names, or positions from 1.");
  },
};

const commentCharacters: ValueType<string, string> = {
  field: "string",
  check(given) {
    if (/^[!-~]*$/.test(given)) return given === "none" ? "" : given;
    throw new InputError('--comments must be the ASCII characters that begin a comment line, or "none".');
  },
};

const MAX_EXPRESSION = 1000;

const expression: ValueType<string, string> = {
  field: "string",
  check(given) {
    if (typeof given === "string" && given.length <= MAX_EXPRESSION) return given;
    throw new InputError(`--weight must be a text of at most ${MAX_EXPRESSION} characters, such as "60*km/kmh".`);
  },
};

/** The help lists them in this order. Each doc comment is that of the library's option. */
export const READ_OPTIONS = {
  /** Each edge runs both ways. */
  undirected: { type: onOff, help: "let each edge run both ways" },
  /** Each row is one arc as it is written. No column of directions is read, and no warning about direction is given. */
  directed: { type: onOff, help: "take each row as one arc, as it is written" },
  /** Each edge weighs 1, whatever the file says. */
  unweighted: { type: onOff, help: "let each edge weigh 1" },
  /** Names of columns or attributes and numbers, with + - * / and brackets, as in "60*km/kmh". "$3" is column 3. */
  weight: {
    type: expression,
    placeholder: "expression",
    help: "a column or attribute, or a formula such as 60*km/kmh",
  },
  /** With "skip", a row whose weight is blank, NA or infinite is no edge. Its ends stay vertices. */
  missing: {
    type: oneOf(["skip"]),
    placeholder: "action",
    help: "a row with a blank, NA or infinite weight is no edge",
  },
  /** The attribute of the vertices that holds their ids. */
  ids: { type: anyText, placeholder: "attribute", help: "take the ids from this attribute of the vertices" },
  /** Any warning is an error. */
  strict: { type: onOff, help: "refuse a file that gives a warning" },
  /** The file's format. */
  format: { type: formatName, placeholder: "name", help: `${FORMATS.join(", ")} (default: told from the content)` },
  /** Source, target and perhaps weight: header names, or positions from 1. */
  columns: {
    type: columnList,
    placeholder: "source,target[,weight]",
    help: "header names, or positions from 1",
  },
  /** The sheet of an Excel workbook: its name, or its position from 1. */
  sheet: { type: anyText, placeholder: "name", help: "the sheet of an Excel workbook" },
  /** Whether a table's first row names its columns. */
  header: { type: onOff, help: "the first row names the columns", negatedHelp: "the first row is an edge" },
  /** One character, or "comma", "semicolon", "tab", "pipe" or "space". */
  delimiter: {
    type: delimiterCharacter,
    placeholder: "character",
    help: "what separates fields: a character, tab or space",
  },
  /** The decimal mark. The other one may then group thousands. */
  decimal: {
    type: oneOf(["point", "comma"]),
    placeholder: "mark",
    help: "the decimal mark; the other may group thousands",
  },
  /** A label that `TextDecoder` knows, such as "windows-1251". */
  encoding: { type: anyText, placeholder: "name", help: "the text's encoding, such as windows-1251" },
  /** The characters that begin a table's comment lines, or "none". By default "#%". */
  comments: {
    type: commentCharacters,
    placeholder: "characters",
    help: 'what begins a comment line of a table, or "none" (default: "#%")',
  },
  /** Lines to pass over at the top of a table. */
  skipLines: { type: wholeNumber(0), placeholder: "count", help: "lines to pass over at the top of a table" },
  /** What a zero in a matrix means. */
  zeros: { type: oneOf(["edges", "absent"]), placeholder: "meaning", help: "what a zero in a matrix means" },
} satisfies OptionTable;

/** How to read a graph file. Whatever is left out is told from the file's content. */
export interface ReadOptions extends GivenValues<typeof READ_OPTIONS> {
  /** The second column to read, for a job that totals it along each shortest path. It is written as `weight` is. */
  along?: string | undefined;
}

export interface ReadRequest extends ReadOptions {
  signal?: AbortSignal;
  /** What the job makes no use of, so that no warning about it is given. */
  ignores?: "weights" | "direction";
}

/** Refuses values that are wrong for any file. The delimiter becomes a character, and each position a number. */
export function checkedOptions(given: ReadRequest): ReadRequest {
  const options = { ...given, ...checkedValues(READ_OPTIONS, given) };
  if (given.along !== undefined) alongExpression.check(given.along, "--along");
  const { directed, undirected, weight, unweighted, columns = [] } = options;
  if (directed && undirected) throw new InputError("--directed and --undirected contradict each other. Leave one out.");
  if (weight !== undefined && (unweighted || (columns.length !== 2 && columns.length > 0))) {
    throw new InputError(
      `--weight and ${unweighted ? "--unweighted" : "--columns"} both give the weight. Leave it to one.`,
    );
  }
  return options;
}

/** Only the reading options that are set, from among any others. */
export function readOptionsOf(options: ReadOptions): ReadOptions {
  return { ...givenValues(READ_OPTIONS, options), ...(options.along !== undefined && { along: options.along }) };
}
