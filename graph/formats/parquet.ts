// Apache Parquet: a table of edges, of which only the columns that are used are read.
import type { FileMetaData, SchemaTree } from "hyparquet";
import { MinplusError, messageOf } from "../../common/errors.js";
import { requireMemory } from "../../common/memory.js";
import { meaningOfTable } from "../columns/meaning.js";
import type { Content } from "../input/bytes.js";
import { loadParquet } from "../input/es-packages.js";
import { expansionLimit } from "../input/expansion.js";
import type { Seekable } from "../input/origin.js";
import { Pieces } from "../input/pieces.js";
import { quoted, refusal } from "../input/refusal.js";
import type { ReadOptions } from "../options.js";
import type { Opened } from "./format.js";
import { type Library, type Page, PageReader } from "./parquet-pages.js";
import { sampleOf } from "./parquet-sample.js";
import { holdsNumbers } from "./parquet-values.js";

const SAMPLE_ROWS = 200;
const PIECE_BYTES = 2 ** 20;
const PAGE_KINDS = ["dictionary", "plain", "indices"];
/** How many times its size the footer may take once it is parsed. */
const FOOTER_GROWTH = 16;

/** What a value takes as a string in a row. */
const CELL_BYTES = 100;

const isFlat = ({ children, element }: SchemaTree) => children.length === 0 && element.repetition_type !== "REPEATED";

function damaged(name: string, error: unknown): never {
  if (error instanceof MinplusError) throw error;
  const detail = messageOf(error)
    .replace(/^parquet /, "")
    .slice(0, 200);
  throw refusal(
    name,
    0,
    `the Parquet file is truncated, damaged or of a kind that is not read (${detail}). Get it again, or save it as CSV.`,
  );
}

async function footerOf(name: string, file: Seekable, library: Library) {
  try {
    const end = await file.read(Math.max(0, file.size - 8), 8);
    const mark = end.toString("latin1", 4);
    if (mark === "PARE") throw refusal(name, 0, "the Parquet file is encrypted. Save it without encryption.");
    const length = mark === "PAR1" ? end.readUInt32LE() + 8 : Number.POSITIVE_INFINITY;
    if (length > file.size) throw new Error("it has no footer");
    requireMemory(`reading the footer of ${name}`, FOOTER_GROWTH * length);
    const metadata = library.parquetMetadata(await file.read(file.size - length, length), { geoparquet: false });
    return { metadata, columns: library.parquetSchema(metadata).children };
  } catch (error) {
    return damaged(name, error);
  }
}

/** The pages of a column through all the row groups. */
async function* pagesOf(
  reader: PageReader,
  { row_groups }: FileMetaData,
  { element }: SchemaTree,
): AsyncGenerator<Page> {
  for (const { columns, num_rows } of row_groups) {
    const chunk = columns.find(({ meta_data }) => meta_data?.path_in_schema[0] === element.name)?.meta_data;
    if (chunk?.num_values !== num_rows) throw new Error(`${quoted(element.name)} has not one value for each row`);
    yield* reader.pagesOf(element, chunk);
  }
}

/** Takes each page from the column that is furthest behind, so that only one page of each is held. */
async function* piecesOf(name: string, sources: readonly AsyncGenerator<Page>[]): AsyncGenerator<Buffer> {
  const columns = sources.map((pages, position) => ({ pages, position, rows: 0 }));
  const parts: Uint8Array[] = [];
  for (let size = 0; ; ) {
    const column = columns.reduce((behind, each) => (each.rows < behind.rows ? each : behind));
    const next = await column.pages.next().catch((error) => damaged(name, error));
    if (next.done) break;
    const { kind, count, levels, type, values } = next.value;
    const frame = Uint32Array.of(column.position, PAGE_KINDS.indexOf(kind), count, levels.length, values.length);
    parts.push(new Uint8Array(frame.buffer), Buffer.from(type), levels, values);
    if (kind !== "dictionary") column.rows += count;
    size += frame.byteLength + count + values.length;
    if (size < PIECE_BYTES) continue;
    size = 0;
    yield Buffer.concat(parts.splice(0));
  }
  yield Buffer.concat(parts);
}

async function openColumns({ origin, bytes }: Content) {
  const { name } = origin;
  const [library, file] = await Promise.all([loadParquet(), origin.seekable(bytes)]);
  const { metadata, columns } = await footerOf(name, file, library);
  const reader = new PageReader(library, file, expansionLimit(origin, "Parquet", "Save it as CSV."));
  const pages = (column: SchemaTree) => pagesOf(reader, metadata, column);
  const firstRows = async (count: number) => {
    const samples: string[][] = [];
    for (const column of columns) {
      samples.push(
        isFlat(column) ? await sampleOf(library, pages(column), count).catch((error) => damaged(name, error)) : [],
      );
    }
    return Array.from({ length: Math.min(count, Number(metadata.num_rows)) }, (_, row) =>
      samples.map((texts) => texts[row] ?? ""),
    );
  };
  // This is how pandas names an index that it saves. In CSV it has no name.
  const names = columns.map(({ element }) => String(element.name).replace(/^__index_level_\d+__$/, ""));
  return { name, metadata, columns, names, pages, firstRows };
}

/** For a small table, which is held whole. A saved index is left out. */
export async function parquetAsCsv(content: Content): Promise<Pieces> {
  const { name, metadata, names, firstRows } = await openColumns(content);
  const count = Number(metadata.num_rows);
  requireMemory(`reading ${name}`, CELL_BYTES * count * names.length);
  const lines = [names, ...(await firstRows(count))].map((cells) =>
    cells.flatMap((cell, column) => (names[column] ? [`"${cell.replaceAll('"', '""')}"`] : [])).join(),
  );
  async function* text() {
    yield Buffer.from(lines.join("\n"));
  }
  return new Pieces(text());
}

export async function openParquet(content: Content, options: ReadOptions): Promise<Opened> {
  const { name, metadata, columns, names, pages, firstRows } = await openColumns(content);
  if (columns.length < 2) throw refusal(name, 0, "the table needs two columns, for the source and the target.");
  if (!(metadata.num_rows > 0n)) throw refusal(name, 0, "the table has no rows of edges.");
  const rows = await firstRows(SAMPLE_ROWS);
  const numeric = columns.map((column) => isFlat(column) && holdsNumbers(column.element));
  const meaning = meaningOfTable({ name, line: 0, names, rows, numeric }, options);

  const used = [meaning.source, meaning.target, ...meaning.cells].flatMap((position) => columns[position] ?? []);
  const nested = used.find((column) => !isFlat(column));
  if (nested) {
    throw refusal(
      name,
      0,
      `the column ${quoted(nested.element.name)} holds lists or records, not one value for each row. Choose another with --columns.`,
    );
  }
  return {
    how: ["Parquet", ...meaning.how],
    warnings: meaning.warnings,
    directionUnstated: meaning.directionUnstated,
    layout: {
      kind: "columns",
      rule: meaning.rule,
      directed: true,
      weighted: meaning.rule.weight.length > 0,
      skipLines: 0,
      comments: "",
      vertices: null,
      entries: Number(metadata.num_rows),
    },
    pieces: piecesOf(name, used.map(pages)),
  };
}
