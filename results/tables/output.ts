// Joins a table and an encoding into an output.
import { steps } from "../../common/steps.js";
import type { VertexIds } from "../../graph/graph.js";
import type { OutputJob, OutputModule, TableName } from "../outputs/output.js";
import { sectionedOutput } from "../outputs/section-file.js";
import type { Run, Sections } from "../outputs/sections.js";
import { standardOutput } from "../outputs/standard-output.js";
import { perSourceTable } from "./per-source.js";
import type { EmitRows, Table } from "./table.js";
import { tableOf } from "./tables.js";

/** Turns any table into bytes. */
export type Encoding<Note = void> = (table: Table, ids: VertexIds) => Promise<Sections<Note>>;

export async function emitRun(table: Table, { first, end, source }: Run<unknown>, emit: EmitRows): Promise<void> {
  for (const section of steps(first, end)) await table.rows(section, source, emit);
}

function encoded<Note>(name: TableName, encoding: Encoding<Note>) {
  return ({ layout, ids }: OutputJob) => encoding(name === "perSource" ? perSourceTable(layout) : tableOf(layout), ids);
}

export function tableFile<Note>(encoding: Encoding<Note>): (name: TableName) => OutputModule {
  return (name) => sectionedOutput(encoded(name, encoding));
}

export function printedTable(encoding: Encoding): (name: TableName) => OutputModule {
  return (name) => standardOutput(encoded(name, encoding));
}
