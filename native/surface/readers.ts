import type { GraphHandle, Handle } from "./core.js";

export type ReaderHandle = Handle<"reader">;

/** The ids of a graph's vertices in plain arrays, in ascending order: for storing and sending. */
export type IdTable =
  /** The integers from `first` on. */
  | { kind: "range"; first: bigint; count: number }
  | { kind: "integers"; values: BigInt64Array }
  /** Id v is the UTF-8 text from `offsets[v]` to `offsets[v + 1]`. Also holds integers that exceed 64 signed bits. */
  | { kind: "names"; text: Uint8Array; offsets: Uint32Array };

interface Origin {
  /** What messages call the input. */
  name: string;
  /** The bytes that the graph may take. */
  memory: number;
}

/** How text is read, whatever its layout. */
export interface TextRules {
  longestLine: number;
  /** With null, the weights must show which mark they use. */
  decimal: "." | "," | null;
  /** The text is known to be UTF-8, so it cannot be Windows-1252. */
  utf8: boolean;
  /** A row whose weight is blank, NA or infinite is no edge. Otherwise it is refused. */
  skipMissing: boolean;
}

interface CommonLayout {
  directed: boolean;
  weighted: boolean;
  /** The lines above the data. The last of them is the one that declares the counts. */
  skipLines: number;
  /** The characters that begin a comment line. */
  comments: string;
  /** The counts that the input declares, if it does. */
  vertices: number | null;
  entries: number | null;
}

/** How the cells of a row give its arcs. Cells count from 0. Without a direction, costs or `twoWay`, a row is one arc. */
export interface EdgeRule {
  /** The name of each cell. */
  cells: string[];
  /** A formula in postfix order: "$0" for a cell, a number, or one of + - * /. An empty one gives 1. */
  weight: string[];
  /** The weight from the target to the source, if it has a formula of its own. */
  reverseWeight: string[];
  /** The same two for the amount of --along. Without a formula, the graph has no amounts. */
  along: string[];
  reverseAlong: string[];
  /** The cell that says which way the row runs, and its words for each way, in lower case. */
  direction: { cell: number; forward: string[]; backward: string[]; both: string[] } | null;
  /** The row runs each way whose cell is not negative. */
  costs: { forward: number; backward: number } | null;
  /** Every row runs both ways. */
  twoWay: boolean;
}

/** A row for each edge. Columns count from 0. */
export interface TableLayout extends CommonLayout {
  kind: "table";
  /** A space stands for any run of spaces and tabs. */
  delimiter: string;
  /** The first row below the skipped lines names the columns. */
  header: boolean;
  source: number;
  target: number;
  /** The column of each cell of the rule. */
  cells: number[];
  rule: EdgeRule;
  /** The most fields that a row may have. */
  width: number;
  /** Refuse the file if no other row has an id of the first. */
  mayBeHeader: boolean;
  /** Refuse a comment line that would pass for an edge between names. */
  doubtComments: boolean;
  /** Each row ends in a dictionary of NetworkX, which has the rule's cells under their names. */
  dictionaries: boolean;
  /**
   * Null unless the graph is bipartite. Then sources and targets are different vertices, even with the same number. This
   * counts the targets and `vertices` the sources, with 0 for a count that is not declared.
   */
  rightVertices: number | null;
}

/** `entries` lines, each with a tag, two vertices from 1 to `vertices`, and `values` numbers. */
export interface EntryLayout extends CommonLayout {
  kind: "entries";
  tag: string | null;
  /** What the format calls its entries. */
  noun: string;
  values: 0 | 1 | 2;
  mirror: "negated" | null;
}

/** A line for each vertex: `vertexValues` numbers, then its neighbours. */
export interface AdjacencyLayout extends CommonLayout {
  kind: "adjacency";
  vertexValues: number;
  /** A weight follows each neighbour. */
  edgeValues: boolean;
  checkSymmetry: boolean;
}

/** Every cell of a square matrix, or its lower triangle with `mirror`. */
export interface DenseLayout extends CommonLayout {
  kind: "dense";
  /** The NumPy name of a binary type, such as "<f8". With null, the cells are text. */
  type: string | null;
  byColumn: boolean;
  mirror: "same" | "negated" | null;
  /** With null, the matrix must show what a zero means. */
  zeros: "edges" | "absent" | null;
}

/** A square matrix as a table, with a line for each row. A blank cell is no edge. Without labels, ids count from 0. */
export interface GridLayout extends CommonLayout {
  kind: "grid";
  delimiter: string;
  /** The first line labels the columns. */
  header: boolean;
  /** Each row begins with its label. */
  rowLabels: boolean;
  zeros: DenseLayout["zeros"];
}

/**
 * A table of `entries` rows, as the pages of its columns: the sources, the targets, and then each cell of the rule. Each
 * feed holds whole pages, and each page is for a column that has had the fewest rows so far. A page is:
 *
 * - five uint32: the column, the kind, the count of rows or entries, and the sizes of the levels and of the values.
 * - three letters: the NumPy name of the values' type, or "txt" for UTF-8, where each value follows its uint32 length.
 * - the levels, as Parquet's runs of one bit. A row whose level is 0 is null. Without levels, none is.
 * - the values. For kind 0 they are a dictionary, and for kind 1 those of the rows that are not null. For kind 2 they
 *   are a width in bits, and runs of indices into the dictionary.
 */
export interface ColumnLayout extends CommonLayout {
  kind: "columns";
  rule: EdgeRule;
}

/** Each feed holds some sources, as many targets, and then as many weights and amounts, in the NumPy types named here. */
export interface ArrayLayout extends CommonLayout {
  kind: "arrays";
  sourceType: string;
  targetType: string;
  weightType: string;
  amountType: string | null;
}

/**
 * Each feed holds whole records, whose fields each end in a NUL: a kind, a line, two ids, and then the cells of an edge.
 *
 * - "arc": a source, a target and the rule's cells. It runs forward, unless the rule says otherwise.
 * - "edge": the same, but it runs both ways.
 * - "vertex": its id, and the id that it gets with `renames`.
 * - "undirected": the graph is so, unless it has an arc. The ids are empty.
 */
export interface RecordLayout extends CommonLayout {
  kind: "records";
  rule: EdgeRule;
  renames: boolean;
  /** Each "edge" is an arc too. */
  asWritten: boolean;
}

export type Layout =
  TableLayout | EntryLayout | AdjacencyLayout | DenseLayout | GridLayout | ColumnLayout | ArrayLayout | RecordLayout;

export interface BuiltGraph {
  csr: GraphHandle;
  /** See native/graph/csr_builder.hpp. */
  along: GraphHandle | null;
  alongOfAny: GraphHandle | null;
  ids: IdTable;
  negativeLoop: number | null;
  /** Loops and parallel edges included. */
  edgesRead: number;
  loops: number;
  /** The vertices in the order in which the input first names them, or null if that is ascending. */
  order: Uint32Array | null;
  /** The input lists its vertices in that order, apart from its edges. */
  orderDeclared: boolean;
  /** What the reader settled by itself. */
  notes: string[];
}

export interface Row {
  /** From 1. */
  line: number;
  cells: string[];
}

export interface GraphSpec extends Origin {
  kind: "random" | "rmat" | "ssca2" | "grid";
  vertices: number;
  degree: number;
  maxWeight: number;
  seed: number;
  directed: boolean;
}

export interface ReaderSurface {
  /** Refuses declared counts that are past a limit. */
  openReader(layout: Layout & TextRules & Origin): ReaderHandle;
  /** Copies the bytes. One call at a time, and none after one has failed. */
  feedReader(reader: ReaderHandle, bytes: Uint8Array): Promise<void>;
  finishReader(reader: ReaderHandle): Promise<BuiltGraph>;
  /** The share of the arcs that have a reverse, from a sample. */
  estimateReverses(graph: GraphHandle): Promise<number>;
  /** The share of the pairs that are reached, from a few short searches. It errs on the high side. */
  estimateReach(graph: GraphHandle): Promise<number>;
  /** Splits a short text as the reader of tables would, without empty rows. `openQuote` is the line of an unended row. */
  splitRows(
    text: string,
    delimiter: string,
    hashComments: boolean,
    maxFields: number,
  ): { rows: Row[]; openQuote: number | null };

  /** Throws unless the names are UTF-8 and strictly ascending. True if they are all integers, and so in numeric order. */
  validateNames(text: Uint8Array, offsets: Uint32Array): boolean;
  findName(text: Uint8Array, offsets: Uint32Array, id: string, numeric: boolean): number | null;
  strictlyAscending(values: BigInt64Array): boolean;
  /** Copies from the offsets, targets and weights, laid end to end. Returns how many bytes, which is 0 past the end. */
  csrBytes(graph: GraphHandle, position: number, into: Uint8Array): number;

  generateGraph(spec: GraphSpec): Promise<BuiltGraph>;
  /** A line for each arc from `first` up to `end`, with vertices from 1. The weights must be integers. */
  formatArcs(graph: GraphHandle, first: number, end: number, prefix: string, delimiter: string): Promise<Uint8Array>;
  /** A line with a loop for each vertex that no arc touches. */
  formatIsolated(graph: GraphHandle, delimiter: string): Promise<Uint8Array>;
}
