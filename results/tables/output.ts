import { sectionedOutput } from "../outputs/in-order.js";
import { csvSections } from "./csv.js";
import { perSourceTable } from "./per-source.js";
import { tableOf } from "./tables.js";

export const csvOutput = sectionedOutput(({ layout, ids }) => csvSections(tableOf(layout), ids));
export const perSourceOutput = sectionedOutput(({ layout, ids }) => csvSections(perSourceTable(layout), ids));
