// Edge lists as NetworkX's write_edgelist saves them by default: "a b {'weight': 2.5}".
import { meaningOfAttributes } from "../columns/meaning.js";
import { namesWeight } from "../columns/names.js";
import { listed } from "../input/refusal.js";
import type { Head } from "../input/text.js";
import type { ReadOptions } from "../options.js";
import { firstDataLine, type LineFormat } from "./format.js";

/** NetworkX measures paths by this attribute, and takes 1 where an edge lacks it. */
const USUAL_KEY = "weight";

function firstEdge(head: Head, { comments = "#", skipLines }: ReadOptions) {
  const { line } = firstDataLine(head, comments, skipLines);
  const text = head.lines[line - 1]?.trimEnd() ?? "";
  return { line, comments, delimiter: text.endsWith("}") ? /([ \t,;|])\{['}]/.exec(text)?.[1] : undefined };
}

function keysOf(head: Head, line: number): string[] {
  const text = head.lines.slice(line - 1).join("\n");
  return [...new Set(Array.from(text.matchAll(/[{ ]'([^'\n]{1,200})': /g), ([, key = ""]) => key))];
}

export const networkx: LineFormat = {
  recognises(head, options) {
    const byPosition = options.columns?.some((column) => typeof column === "number");
    return !byPosition && !options.header && firstEdge(head, options).delimiter !== undefined;
  },

  read(head, options) {
    const { line, comments, delimiter = " " } = firstEdge(head, options);
    const keys = keysOf(head, line);
    const names = keys.some(namesWeight) ? keys : [...keys, USUAL_KEY];
    const { rule, warnings } = meaningOfAttributes({ name: head.name, line, names, rows: [] }, options);
    const unread = keys.filter((key) => !rule.cells.includes(key));
    const how = ["an edge list", "with NetworkX's attributes"];
    const weight = options.weight ?? (rule.weight.length > 0 ? rule.cells[0] : undefined);
    if (weight !== undefined) how.push(`weight ${listed([weight])}${weight === USUAL_KEY ? " or else 1" : ""}`);
    if (options.along !== undefined) how.push(`along ${listed([options.along])}`);
    if (unread.length > 0) how.push(`${listed(unread)} not read`);
    return {
      how,
      warnings,
      directionUnstated: true,
      layout: {
        kind: "table",
        source: 0,
        target: 1,
        cells: [],
        rule,
        width: 2,
        dictionaries: true,
        directed: true,
        weighted: rule.weight.length > 0,
        skipLines: line - 1,
        comments,
        delimiter: options.delimiter ?? delimiter,
        header: false,
        mayBeHeader: false,
        doubtComments: false,
        vertices: null,
        rightVertices: null,
        entries: null,
      },
    };
  },
};
