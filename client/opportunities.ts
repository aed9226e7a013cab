// From the options of --opportunities to their part of a question.
import { InputError } from "../common/errors.js";
import { quote } from "../common/text.js";
import type { Graph } from "../graph/graph.js";
import { NO_DECAY, reachOf } from "../job/decays.js";
import type { Opportunities, OpportunityTable } from "../job/folds.js";
import type { Question } from "../job/job.js";
import { sectionValues } from "../job/options.js";
import type { ApspOptions, VertexId } from "./options.js";

function fromColumns(
  columns: Exclude<OpportunityTable, string>,
  vertices: number,
  vertexOf: (id: VertexId) => number,
): Opportunities {
  const names = Object.keys(columns);
  const amounts = new Float64Array(names.length * vertices);
  for (const [column, name] of names.entries()) {
    for (const entry of columns[name] ?? []) {
      if (!Array.isArray(entry) || !Number.isFinite(entry[1])) {
        throw new InputError(`opportunities ${quote(name)}: ${quote(String(entry))} is not an [id, finite amount].`);
      }
      const place = column * vertices + vertexOf(entry[0]);
      amounts[place] = (amounts[place] ?? 0) + entry[1];
    }
  }
  return { names, amounts };
}

/**
 * Decays that reach zero give the job a cutoff, which is what prunes its searches. The other columns and the summary
 * then follow that cutoff, so it is not set where the user has asked for more than the sums.
 */
function impliedCutoff(decay: string, options: ApspOptions, keep: boolean): { cutoff?: string } {
  const cutoff = keep || options.harmonic || options.cutoff !== undefined ? undefined : reachOf(decay);
  if (cutoff === undefined) return {};
  options.onNote?.(
    `No amount counts beyond ${cutoff}, so this runs with --cutoff ${cutoff}: the summary, reached, sum and ` +
      "eccentricity leave longer distances out. Pass --cutoff inf to count them all.",
  );
  return { cutoff };
}

export async function opportunitiesOf(
  graph: Graph,
  options: ApspOptions,
  keep: boolean,
  vertexOf: (id: VertexId) => number,
): Promise<{ asked: Pick<Question, "opportunities" | "decay" | "cutoff">; warnings: string[] }> {
  const table = sectionValues("client", options).opportunities;
  if (table === undefined) return { asked: {}, warnings: [] };
  const { decay = NO_DECAY } = sectionValues("question", options);
  const { warnings, ...opportunities } =
    typeof table === "string"
      ? await (await import("../graph/amounts/table.js")).readAmounts(table, graph, options)
      : { ...fromColumns(table, graph.vertices, vertexOf), warnings: [] };
  return { asked: { opportunities, decay, ...impliedCutoff(decay, options, keep) }, warnings };
}
