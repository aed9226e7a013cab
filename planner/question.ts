// Checks that a question makes sense for its graph. It may have come from another machine.
import { InputError } from "../common/errors.js";
import { flagOf } from "../common/option.js";
import type { Question, Tuning } from "../job/job.js";
import { isSet, jobOptionsWhere, sectionValues } from "../job/options.js";
import { checkFolds } from "./folds.js";

function checkVertices(name: string, list: Uint32Array | undefined, vertices: number, ascending: boolean): void {
  if (list === undefined) return;
  if (list.length === 0) throw new InputError(`${flagOf(name)} names no vertex. Name at least one, or leave it out.`);
  if (list.some((vertex) => vertex >= vertices)) {
    throw new InputError(`the ${name} must be among the graph's ${vertices} vertices.`);
  }
  if (ascending && list.some((vertex, place) => vertex <= (list[place - 1] ?? -1))) {
    throw new InputError(`the ${name} must be in strictly ascending order.`);
  }
}

function checkOrder(question: Question, end: "source" | "target", vertices: number): void {
  const [order, set] = [question[`${end}Order`], question[`${end}s`]];
  if (!order) return;
  const distinct = order.toSorted().filter((vertex, place, sorted) => vertex !== sorted[place - 1]);
  const same =
    distinct.length === (set?.length ?? vertices) && distinct.every((vertex, at) => vertex === (set?.[at] ?? at));
  if (same && !question.pairs && question.problem !== "mst") return;
  throw new InputError(`the order of the ${end}s must list each ${end} of a matrix, and no other vertex.`);
}

function checkShape({ problem, along, sources, targets, pairs, paths, compress, keep, nearest }: Question): void {
  if ((problem === "sssp" || problem === "bfs") && sources?.length !== 1) {
    throw new InputError(`${problem} needs exactly one source.`);
  }
  if (problem === "connected" && pairs?.length !== 2)
    throw new InputError("connected needs one source and one target.");
  if (pairs && pairs.length % 2 !== 0) throw new InputError("each pair needs a source and a target.");
  if (pairs && (sources || targets)) throw new InputError("--pairs cannot be combined with --sources or --targets.");
  if (paths && !keep) throw new InputError("--paths stores predecessors, so it needs a result. Add -o OUT.zarr.");
  if (along !== undefined && !keep) {
    throw new InputError("--along gives a total for each pair, which no summary holds. Add -o OUT.csv or -o OUT.zarr.");
  }
  if (compress && !keep) throw new InputError("--compress is for a Zarr result. Add -o OUT.zarr, or leave it out.");
  if (pairs && nearest !== undefined) {
    throw new InputError(
      "--pairs names each target, so --nearest has none to choose. Give the candidates with --sources and --targets.",
    );
  }
}

export function checkQuestion(question: Question, tuning: Tuning, vertices: number): void {
  if (vertices === 0) throw new InputError("the graph has no vertex.");
  const { problem } = question;
  const given: Record<string, unknown> = { ...question, ...sectionValues("tuning", tuning) };
  const foreign = jobOptionsWhere(
    ({ problems, alsoAcceptedBy = [] }) => ![...problems, ...alsoAcceptedBy].includes(problem),
  );
  const misplaced = Object.keys(foreign).find((name) => isSet(given[name]));
  if (misplaced) throw new InputError(`${flagOf(misplaced)} does not apply to ${problem}.`);
  checkShape(question);
  checkFolds(question, vertices);
  checkVertices("sources", question.sources, vertices, true);
  checkVertices("targets", question.targets, vertices, true);
  checkVertices("pairs", question.pairs, vertices, false);
  checkVertices("noThrough", question.noThrough, vertices, true);
  checkOrder(question, "source", vertices);
  checkOrder(question, "target", vertices);
}

/** How many distinct sources a question has. */
export function countSources({ sources, pairs }: Question, vertices: number): number {
  if (!pairs) return sources?.length ?? vertices;
  const sorted = pairs.filter((_, place) => place % 2 === 0).sort();
  return sorted.reduce((count, source, place) => count + (source === sorted[place - 1] ? 0 : 1), 0);
}
