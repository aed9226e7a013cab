// The table of --opportunities is read as people save it.
import { gzipSync } from "node:zlib";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { readAmounts } from "../../graph/amounts/table.js";
import { readGraph } from "../../graph/read.js";
import { membersOf, zip } from "./archives.js";
import { saved } from "./support.js";

const PARQUET_COLUMNS = [
  { name: "id", data: [1n, 3n] },
  { name: "jobs", data: [1200.5, 2] },
  { name: "__index_level_0__", data: [7n, 9n] },
];

const cell = (value) =>
  typeof value === "string" ? `<c t="inlineStr"><is><t>${value}</t></is></c>` : `<c><v>${value}</v></c>`;

/** The sample workbook with these rows on each sheet. */
async function workbook(...rows: unknown[][]) {
  const sheet = `<worksheet><sheetData>${rows.map((row) => `<row>${row.map(cell).join("")}</row>`).join("")}</sheetData></worksheet>`;
  const members = await membersOf("roads.xlsx");
  return zip(members.map(([name, bytes]) => [name, /worksheets\/sheet/.test(name) ? Buffer.from(sheet) : bytes]));
}

async function read(path: string, options = {}, edges = "1 2\n2 3\n") {
  const graph = await readGraph(saved(edges));
  const { names, amounts, warnings } = await readAmounts(path, graph, options);
  const column = (place: number) => [...amounts.subarray(place * graph.vertices, (place + 1) * graph.vertices)];
  return { columns: Object.fromEntries(names.map((name, place) => [name, column(place)])), warnings };
}

test.each<[string, string | Uint8Array, object?]>([
  ["CSV", "id,jobs\n1,1200.5\n3,2\n"],
  ["gzip", gzipSync("id,jobs\n1,1200.5\n3,2\n")],
  ["Parquet", Buffer.from(parquetWriteBuffer({ columnData: PARQUET_COLUMNS }))],
  ["UTF-16 with tabs", Buffer.from("\ufeffzone\tjobs\r\n1\t1200.5\r\n3\t2\r\n", "utf16le")],
  ["semicolons and decimal commas", "Knoten;jobs\n1;1.200,5\n3;2\n"],
  ["thousands in quotes", 'id,jobs\n1,"1,200.5"\n3,2\n'],
  ["aligned columns under a title", "Jobs in the year 2020\nid   jobs\n1  1200.5\n3  2\n"],
  ["a spreadsheet's title and empty cells", "Jobs,,\n,,\nid,jobs,\n1,1200.5,\n3,2,\n,,\n"],
  ["comments", "# counted in May\nid,jobs\n1,1200.5\n# none at 2\n3,2e0\n"],
  ["the ids last", "jobs,node_id\n1200.5,1.0\n2,3.0\n"],
  ["pandas' row numbers", ",id,jobs\n0,1,1200.5\n1,3,2\n"],
  ["pandas' index", ",jobs\n1,1200.5\n3,2\n"],
  ["R's write.table", '"id" "jobs"\n"1" 1 1200.5\n"2" 3 2\n'],
  ["an id on several rows", "id,jobs\n1,1300\n3,2\n1,-99.5\n"],
  ["missing amounts, when asked", "id,jobs\n1,1200.5\n2,NA\n2,\n3,2\n", { missing: "skip" }],
])("%s", async (_, content, options) => {
  expect(await read(saved(content), options)).toEqual({ columns: { jobs: [1200.5, 0, 2] }, warnings: [] });
});

test.each<[string, object, object?]>([
  ["1 5\n2 3\n", { opportunities: [5, 3, 0] }],
  ["1,5,6\n", { opportunities1: [5, 0, 0], opportunities2: [6, 0, 0] }],
  ["id,2020,2021\n2,5,6\n", { 2020: [0, 5, 0], 2021: [0, 6, 0] }],
  ["id;jobs\n1;1,400\n", { jobs: [1.4, 0, 0] }, { decimal: "comma" }],
])("%j", async (content, columns, options) => {
  expect((await read(saved(content), options)).columns).toEqual(columns);
});

test("a column of names is left out, with a warning", async () => {
  const { columns, warnings } = await read(saved("stop,name,jobs\nb,Mill Lane,4\n"), {}, "a b\n");
  expect([columns, warnings]).toEqual([{ jobs: [0, 4] }, [expect.stringContaining('"name" left out')]]);
});

test.each([
  ["id,jobs\n1,5\n\n9,1\n", ':4: the graph has no vertex "9"'],
  ["9,1\n1,5\n", ':1: the graph has no vertex "9"'],
  ["id,jobs\n1,5\n2,lots\n", ':3: the amount "lots" of "jobs" is not a finite number'],
  ["id,jobs\n2,lots\n", ':2: the amount "lots"'],
  ["1,lots\n2,5\n", ':1: the amount "lots"'],
  ["id,jobs\n1,5\n2,1e999\n", ':3: the amount "1e999"'],
  ["id,jobs\n1,5\n2\n", ':3: the amount "" of "jobs" is not a finite number. Write 0, or pass --missing skip'],
  ["id,jobs\n1,5\n2,1,5\n", ":3: the row has 3 fields"],
  ['id,jobs\n1,"1,400"\n', ':2: the amount "1,400" may have decimals or thousands'],
  ["id;jobs\n1;1,5\n2;2.5\n", ':3: the amount "2.5" of "jobs" is not a number with a decimal comma'],
  ["id,node,jobs\n1,2,3\n", ":1: it is unclear"],
  ["1\n2\n", ":1: the table needs a column of ids and a column of amounts"],
  ["id,jobs\n", "lists no vertices"],
])("%j is refused", async (content, message) => {
  await expect(read(saved(content))).rejects.toMatchObject({ exitCode: 2, message: expect.stringContaining(message) });
});

test("an Excel workbook", async () => {
  const { columns } = await read(saved(await workbook(["id", "jobs"], [1, 1200.5], [3, 2])));
  expect(columns).toEqual({ jobs: [1200.5, 0, 2] });
});
