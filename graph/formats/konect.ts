// KONECT (Kunegis 2013): "% FORMAT WEIGHTS", perhaps "% EDGES SUBJECTS OBJECTS", then source, target, weight and time.
import { meaningOfTable } from "../columns/meaning.js";
import { refusal } from "../input/refusal.js";
import type { Head } from "../input/text.js";
import { countsOf, firstDataLine, type LineFormat, wordsOf } from "./format.js";

/** With these kinds of weight, a third column counts parallel edges and is not a weight. */
const WITHOUT_WEIGHTS = ["unweighted", "positive"];

/** KONECT's kinds "signed" and "weighted" are for ratings. Lengths are "posweighted". */
const RATINGS =
  "column 3 is read as each edge's length, but the header says that it holds signs or ratings. Pass --unweighted to " +
  "count edges, or say what the length is with --weight. If it is the length, pass --weight '$3'.";

function bannerOf(head: Head) {
  const { line, words } = firstDataLine(head, "");
  const [, structure, weights = ""] = /^% ?(sym|asym|bip)(?: ([a-z]+))?$/.exec(words.join(" ")) ?? [];
  return { line, structure, weights };
}

export const konect: LineFormat = {
  recognises: (head) => bannerOf(head).structure !== undefined,

  read(head, options) {
    const { line, structure, weights } = bannerOf(head);
    if (!structure) throw refusal(head.name, line, 'expected a KONECT header, such as "% sym unweighted".');
    if (weights === "dynamic" && !options.unweighted) {
      const cause =
        "the rows of a dynamic network add and remove edges. Pass --unweighted to take every row as an edge.";
      throw refusal(head.name, line, cause);
    }
    const second = head.lines[line]?.trim() ?? "";
    const counts = (second.startsWith("%") && countsOf(wordsOf(second.slice(1)))) || [];
    const [entries, subjects = 0, objects = 0] = counts.length === 3 ? counts : [];
    const first = firstDataLine(head, "%");
    const hasWeights = !WITHOUT_WEIGHTS.includes(weights) && first.words.length > 2;
    const columns = options.columns ?? (hasWeights && options.weight === undefined ? [1, 2, 3] : [1, 2]);
    const rows = [first.words.length > 4 ? first.words : ["", "", "", ""]];
    const { source, target, cells, rule } = meaningOfTable(
      { name: head.name, line, names: [], rows },
      { ...options, columns, along: undefined },
    );
    const chosen = options.columns ?? options.weight ?? options.unweighted ?? options.ignores === "weights";
    const doubtful = hasWeights && !chosen && /signed$|^(multi)?weighted$/.test(weights);
    const bipartite = structure === "bip";
    return {
      how: ["KONECT", `${structure} ${weights}`.trim(), ...(bipartite ? ["ids left:N and right:N"] : [])],
      warnings: doubtful ? [RATINGS] : [],
      layout: {
        kind: "table",
        directed: structure === "asym",
        weighted: rule.weight.length > 0,
        skipLines: entries === undefined ? line : line + 1,
        comments: "%",
        delimiter: " ",
        header: false,
        source,
        target,
        cells,
        rule,
        width: Math.max(4, source + 1, target + 1, ...cells.map((column) => column + 1)),
        // With multiplicities, the declared count of edges may differ from the count of lines.
        entries: weights === "positive" ? null : (entries ?? null),
        vertices: bipartite ? subjects : Math.max(subjects, objects),
        rightVertices: bipartite ? objects : null,
        mayBeHeader: false,
        doubtComments: false,
        dictionaries: false,
      },
    };
  },
};
