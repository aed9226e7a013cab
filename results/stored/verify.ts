// Checks a stored result: all of it against itself, and some rows against the graph.

import { forEachAtOnce } from "../../common/async.js";
import { RunError } from "../../common/errors.js";
import { steps } from "../../common/steps.js";
import { showId } from "../../common/text.js";
import { releaseAmounts } from "../../graph/amounts.js";
import type { Graph } from "../../graph/graph.js";
import { splitGraph } from "../../graph/split.js";
import { VertexSplit } from "../../job/vertex-split.js";
import { addon } from "../../native/addon.js";
import type { StoredRow } from "../../native/surface/results.js";
import { using } from "../buffers.js";
import { fillOf, valuesOf } from "../values.js";
import type { ArrayReader } from "../zarr/array-reader.js";
import { readPoints } from "../zarr/gather.js";
import { AlongCheck } from "./along-check.js";
import { findDamage } from "./check.js";
import type { Group } from "./group.js";
import { pathsOfPairs } from "./look-up.js";

const MAX_LISTED = 10;
const NO_VERTEX = 2 ** 32 - 1;

type RowCells = Pick<StoredRow, "source" | "targets" | "distances" | "predecessors"> & {
  /** Reads the same cells of another array. */
  cellsOf(array: ArrayReader): Promise<Uint8Array>;
};

function fail(group: Group, problems: string[]): never {
  const more = problems.length > MAX_LISTED ? [`and ${problems.length - MAX_LISTED} more`] : [];
  const lines = [...problems.toSorted().slice(0, MAX_LISTED), ...more].map((problem) => `  ${problem}\n`);
  throw new RunError(
    `${group.path} does not verify:\n${lines.join("")}Run the job again with --force to compute it anew.`,
  );
}

/** Returns how many chunks there are. */
export async function checkChunks(group: Group, graph: Graph, signal?: AbortSignal): Promise<number> {
  const { chunks, problems } = await findDamage(group, signal);
  const { vertices } = group.attributes;
  if (vertices !== graph.vertices)
    problems.push(`it says that the graph has ${vertices} vertices, not ${graph.vertices}`);
  return problems.length > 0 ? fail(group, problems) : chunks;
}

/** `count` of the numbers below `length`, evenly spread, the first and the last among them. */
function sample(length: number, count: number): number[] {
  const taken = Math.min(length, count);
  return Array.from(steps(0, taken), (index) => (taken === 1 ? 0 : Math.round((index * (length - 1)) / (taken - 1))));
}

function vertexOf(group: Group, graph: Graph, id: string): number {
  return graph.ids.vertexOf(id) ?? fail(group, [`the graph has no vertex ${showId(id)}`]);
}

async function verticesOf(group: Group, name: "source" | "target", graph: Graph): Promise<Uint32Array> {
  const ids = await group.ids(name);
  return new Uint32Array(ids.length).map((_, place) => vertexOf(group, graph, ids.at(place)));
}

/** The row in the numbers of the split graph. A path through a split vertex then has a step that is no arc. */
function onSplitGraph(split: VertexSplit, row: RowCells): RowCells {
  const { source, targets, predecessors } = row;
  const moved = predecessors && new Uint32Array(predecessors.length + split.arrivals.length).fill(NO_VERTEX);
  predecessors?.forEach((previous, vertex) => {
    if (moved && previous !== NO_VERTEX) moved[split.end(source, vertex)] = split.departure(previous);
  });
  const ends = targets.map((target) => split.end(source, target));
  return { ...row, source: split.departure(source), targets: ends, predecessors: moved };
}

async function matrixRow(group: Group, row: number, source: number, targets: Uint32Array): Promise<RowCells> {
  const cellsOf = (array: ArrayReader) => array.readCells(row, 0, targets.length);
  const cells = { source, targets, cellsOf, distances: await cellsOf(group.distance) };
  if (!group.hasPaths) return { ...cells, predecessors: null };
  const array = await group.array("predecessor");
  const { type } = array;
  const stored = valuesOf(type, await array.readCells(row, 0, array.columns));
  const none = fillOf(type);
  const predecessors = new Uint32Array(stored.length).map((_, at) =>
    stored[at] === none ? NO_VERTEX : Number(stored[at]),
  );
  return { ...cells, predecessors };
}

/** All the pairs of one source, as a row. Their paths come from one tree, so together they give its predecessors. */
async function pairRow(group: Group, source: number, sources: Uint32Array, targets: Uint32Array): Promise<RowCells> {
  const pairs = Uint32Array.from([...steps(0, sources.length)].filter((pair) => sources[pair] === source));
  const cellsOf = (array: ArrayReader) => readPoints(array, new Uint32Array(pairs.length), pairs);
  const distances = await cellsOf(group.distance);
  const predecessors = new Uint32Array(group.hasPaths ? group.attributes.vertices : 0).fill(NO_VERTEX);
  for (const path of group.hasPaths ? await pathsOfPairs(group, pairs) : []) {
    for (let step = 1; step < path.length; step++) predecessors[path[step] as number] = path[step - 1] as number;
  }
  const cells = { source, targets: pairs.map((pair) => targets[pair] as number), cellsOf, distances };
  return { ...cells, predecessors: group.hasPaths ? predecessors : null };
}

function cutoffsOf({ attributes: { cutoff } }: Group): Pick<StoredRow, "cutoff" | "integerCutoff"> {
  if (cutoff === null) return { cutoff: Number.POSITIVE_INFINITY, integerCutoff: null };
  const exact = /^-?\d+$/.test(cutoff) && BigInt.asIntN(64, BigInt(cutoff)) === BigInt(cutoff);
  return { cutoff: Number(cutoff), integerCutoff: exact ? BigInt(cutoff) : null };
}

/** Returns how many rows were checked. */
export async function checkRows(group: Group, graph: Graph, count: number, signal?: AbortSignal): Promise<number> {
  const [sources, targets] = [await verticesOf(group, "source", graph), await verticesOf(group, "target", graph)];
  const distinct = group.ofPairs ? Uint32Array.from(new Set(sources)) : sources;
  const { type } = group;
  const stored = (group.attributes.minplus.noThrough ?? []).map((id) => vertexOf(group, graph, id));
  const noThrough = Uint32Array.from(new Set([...stored, ...(graph.noThrough ?? [])])).sort();
  const split = noThrough.length > 0 ? new VertexSplit(noThrough) : undefined;
  const weighed = type === "bool" ? { ...graph, csr: addon().withoutWeights(graph.csr) } : graph;
  const question = {
    ...cutoffsOf(group),
    nearest: group.attributes.minplus.nearest ?? null,
    type,
    singlePrecision: [type, group.attributes.minplus.cell].includes("float32"),
  };
  const rows = sample(distinct.length, count);
  const shown = (vertex: number) => showId(graph.ids.idOf(vertex));
  const problems: string[] = [];
  const check = async (searched: Graph) => {
    const along = searched.along && (await AlongCheck.of(group, { ...searched, along: searched.along }, signal));
    await forEachAtOnce(rows, 2, async (row) => {
      signal?.throwIfAborted();
      const source = distinct[row] as number;
      const cells = await (group.ofPairs
        ? pairRow(group, source, sources, targets)
        : matrixRow(group, row, source, targets));
      const { cellsOf, ...stored } = { ...question, ...(split ? onSplitGraph(split, cells) : cells) };
      const mismatch =
        (await addon().checkRow(searched.csr, stored)) ??
        (await along?.mismatch(stored, await cellsOf(await group.array("along"))));
      if (!mismatch) return;
      problems.push(
        `${shown(source)} to ${shown(split?.original(mismatch.target) ?? mismatch.target)} ${mismatch.problem}`,
      );
    }).finally(() => along?.close());
  };
  if (split) {
    const searched = await splitGraph(weighed, noThrough);
    await using(searched.csr, () => check(searched)).finally(() => releaseAmounts(searched));
  } else await check(weighed);
  return problems.length > 0 ? fail(group, problems) : rows.length;
}
