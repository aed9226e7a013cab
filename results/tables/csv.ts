// A table as CSV.
import { steps } from "../../common/steps.js";
import { addon } from "../../native/addon.js";
import { using } from "../buffers.js";
import { TABLE } from "../output-memory.js";
import { bytesIn } from "../values.js";
import { type Encoding, emitRun, printedTable, tableFile } from "./output.js";
import { type Column, countRows, sliceRows } from "./table.js";

/** What native/results/csv.cpp sets aside for a number, with its comma. */
const NUMBER_ROOM = 49;

/** A column's name may be the user's text, so it is written as an id is. */
async function headerOf(columns: Column[]): Promise<Uint8Array> {
  const names = columns.map(({ name }) => Buffer.from(name));
  let end = 0;
  const offsets = Uint32Array.from([{ length: 0 }, ...names], ({ length }) => (end += length));
  const { handle } = await addon().createLabels({ kind: "names", text: Buffer.concat(names), offsets });
  const fields = names.map((_, index) => bytesIn(Uint32Array.of(index)));
  const line = fields.map((values) => ({ type: "vertex", optional: false, values }) as const);
  return using(handle, async () => using(await addon().formatTable(handle, line), (text) => text.slice()));
}

export const csv: Encoding = async (table, ids) => {
  const { columns } = table;
  const { handle: labels, longest } = await addon().createLabels(ids.table);
  const lineRoom = columns.reduce((sum, { type }) => sum + (type === "vertex" ? longest + 1 : NUMBER_ROOM), 0);
  // A power of two cuts the listed cells evenly, and at multiples of 8 bytes, where the addon reads without a copy.
  const linesInPiece = Math.max(8, 2 ** Math.round(Math.log2(TABLE.pieceBytes / lineRoom)));
  return {
    ...table,
    header: await headerOf(columns),
    format: (run, emit) =>
      emitRun(table, run, async (rows) => {
        for (const first of steps(0, countRows(columns, rows), linesInPiece)) {
          await emit(addon().formatTable(labels, sliceRows(columns, rows, first, first + linesInPiece)));
        }
      }),
  };
};

export const csvFile = tableFile(csv);
export const printedCsv = printedTable(csv);
