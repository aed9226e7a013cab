// From a caller's options, which name vertices by id, to the question of a job.

import { InputError } from "../common/errors.js";
import { quote } from "../common/text.js";
import type { Graph, VertexIds } from "../graph/graph.js";
import type { ListOptions } from "../graph/id-lists.js";
import type { Problem, Question } from "../job/job.js";
import { sectionValues } from "../job/options.js";
import { formatOf } from "../results/formats.js";
import { isRemote } from "../storage/open.js";
import { alongOf } from "./along.js";
import { opportunitiesOf } from "./opportunities.js";
import type { ApspOptions, PairList, VertexId, VertexList } from "./options.js";

const EXAMPLE_IDS = 3;

function vertexOf(ids: VertexIds, id: VertexId): number {
  if (typeof id === "number" && Math.abs(id) > Number.MAX_SAFE_INTEGER) {
    throw new InputError(`the id ${id} is too large for a number to hold exactly. Pass it as a string or a bigint.`);
  }
  const vertex = ids.vertexOf(String(id));
  if (vertex !== undefined) return vertex;
  const { table } = ids;
  const count =
    table.kind === "range" ? table.count : table.kind === "integers" ? table.values.length : table.offsets.length - 1;
  const quoted = (place: number): string => quote(ids.idOf(place));
  const first = Array.from({ length: Math.min(EXAMPLE_IDS, count) }, (_, place) => quoted(place)).join(", ");
  const choices = count > EXAMPLE_IDS ? `${first}, ... ${quoted(count - 1)}` : first;
  throw new InputError(`the graph has no vertex ${quote(String(id))}. Its ids are ${choices}.`);
}

async function vertexList(
  ids: VertexIds,
  list: VertexList | undefined,
  options: ListOptions,
): Promise<Uint32Array | undefined> {
  if (list === undefined) return undefined;
  if ("file" in list) return (await import("../graph/id-lists.js")).readVertexList(list.file, ids, options);
  return Uint32Array.from(list, (id) => vertexOf(ids, id));
}

function distinct(vertices: Uint32Array): Uint32Array {
  return vertices.toSorted().filter((vertex, place, sorted) => vertex !== sorted[place - 1]);
}

/** The rows or the columns that a list asks for. `order` is the list, or the file's order, unless that ascends. */
export async function axisOf(graph: Graph, list: VertexList | undefined, options: ListOptions) {
  const listed = await vertexList(graph.ids, list, options);
  if (!listed) return { order: graph.order?.vertices, stated: graph.order?.declared ?? false };
  const set = distinct(listed);
  return { set, order: listed.every((vertex, place) => vertex === set[place]) ? undefined : listed, stated: true };
}

async function noThroughOf(problem: Problem, graph: Graph, list: VertexList | undefined, options: ListOptions) {
  // A spanning forest has no paths, so it passes over the vertices that a file names.
  const ofFile = problem === "mst" ? undefined : graph.noThrough;
  const given = await vertexList(graph.ids, list, options);
  return given?.length ? distinct(Uint32Array.from([...given, ...(ofFile ?? [])])) : ofFile;
}

async function vertexPairs(
  ids: VertexIds,
  list: PairList | undefined,
  options: ListOptions,
): Promise<Uint32Array | undefined> {
  if (list === undefined) return undefined;
  if ("file" in list) return (await import("../graph/id-lists.js")).readVertexPairs(list.file, ids, options);
  const pairs = [...list];
  const wrong = pairs.findIndex((pair) => typeof pair !== "object" || pair?.length !== 2);
  if (wrong >= 0) throw new InputError(`pairs[${wrong}] is not a [source, target].`);
  return Uint32Array.from(pairs.flatMap(([source, target]) => [vertexOf(ids, source), vertexOf(ids, target)]));
}

function orderWarning(output: string, lines: string[]): string {
  return (
    `${output}: its ${lines.join(" and ")} are in ascending order of id, each id once, which is not the order given. ` +
    "Pass --keep-order for that order, or --no-keep-order for this one."
  );
}

export async function questionOf(
  problem: Problem,
  graph: Graph,
  options: ApspOptions,
  keep: boolean,
): Promise<{ question: Question; warnings: string[] }> {
  const { sources, targets, pairs, noThrough, keepOrder, output = "" } = sectionValues("client", options);
  const axes = { rows: await axisOf(graph, sources, options), columns: await axisOf(graph, targets, options) };
  const perSource = options.perSource !== undefined;
  const hasAxes = !pairs && problem !== "mst";
  const ordered = hasAxes && keepOrder && (keep || perSource);
  const { asked, warnings } = await opportunitiesOf(graph, options, keep, (id) => vertexOf(graph.ids, id));
  const question = {
    ...sectionValues("question", options),
    ...asked,
    problem,
    sources: axes.rows.set,
    targets: axes.columns.set,
    pairs: await vertexPairs(graph.ids, pairs, options),
    noThrough: await noThroughOf(problem, graph, noThrough, options),
    sourceOrder: ordered ? axes.rows.order : undefined,
    targetOrder: ordered ? axes.columns.order : undefined,
    keep,
    along: alongOf(problem, graph, options, keep),
    compress: options.compress ?? (isRemote(output) || undefined),
    paths: options.paths ?? false,
    perSource,
  };
  const moved = Object.entries(axes).flatMap(([lines, { order, stated }]) => (order && stated ? [lines] : []));
  const misleads = hasAxes && keepOrder === undefined && formatOf(output)?.lacksIds && moved.length > 0;
  return { question, warnings: misleads ? [...warnings, orderWarning(output, moved)] : warnings };
}
