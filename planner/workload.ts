// What a job's searches will meet: assumed from the graph's size, and sampled where that is worth its time.
import { OutOfMemoryError } from "../common/errors.js";
import { spareMemory } from "../common/memory.js";
import type { Selection } from "../job/job.js";
import { addon, interruptible } from "../native/addon.js";
import type { NearestTargets } from "../native/surface/batches.js";
import type { GraphFacts } from "../native/surface/core.js";
import { type BatchRequest, SOURCES_PER_SAMPLE, TRIVIAL_SECONDS } from "./batch-request.js";
import { batchLimits } from "./batch-size.js";
import { heapSearchCost } from "./kernels/cost-model.js";
import type { Workload } from "./kernels/descriptor.js";
import { searchBytes, twoWaySearchBytes } from "./planning-memory.js";
import { orderingSeconds } from "./preparation.js";

const MAX_SAMPLES = 64;
/** Multiples of these spread evenly over a range, and over a square, without falling in step with a pattern of ids. */
const STRIDES = { source: 0.754877666, target: 0.569840291 };

/** Some of the job's own sources, each with one of its targets. Other vertices may reach far more, or far less. */
function samplePairs(
  selection: Selection,
  vertices: number,
  count: number,
): Record<"sources" | "targets", Uint32Array> {
  const { pairs } = selection;
  const pick = (stride: number, length: number, at: (place: number) => number | undefined) =>
    Uint32Array.from({ length: count }, (_, index) => at(Math.floor((((index + 1) * stride) % 1) * length)) ?? 0);
  const from = (list: Uint32Array | undefined, stride: number) =>
    pick(stride, list?.length ?? vertices, (place) => (list ? list[place] : place));
  if (!pairs)
    return { sources: from(selection.sources, STRIDES.source), targets: from(selection.targets, STRIDES.target) };
  const ends = (end: number) => pick(STRIDES.source, pairs.length / 2, (place) => pairs[2 * place + end]);
  return { sources: ends(0), targets: ends(1) };
}

/** As if the targets were spread evenly over the graph. */
function assumedNearest({ count, targets, potentials }: NearestTargets, { vertices, arcs }: GraphFacts) {
  const share = count / (targets?.length ?? vertices);
  return {
    count,
    floatPotentials: potentials instanceof Float64Array,
    settled: share * vertices,
    scanned: share * arcs,
  };
}

/** The worst case, in which every search covers the graph. */
export function assumedLoad(request: BatchRequest): Workload {
  const { graph, cell, sources, pairs, keep, radius, targets, nearest, folds } = request;
  const facts = addon().describeGraph(graph);
  return {
    ...facts,
    graph,
    cell,
    settled: Math.min(facts.vertices, facts.arcs + 1),
    scanned: facts.arcs,
    hops: Math.ceil(Math.sqrt(facts.vertices)),
    farthest: 0,
    acyclic: false,
    sources,
    targets: targets ?? (pairs ? 2 : facts.vertices),
    columns: pairs || request.paths ? facts.vertices : (targets ?? facts.vertices),
    columnTotals: !keep && !pairs && !nearest && (radius === null || folds !== undefined),
    folds,
    paths: request.paths ?? false,
    along: request.alongType !== undefined,
    rows: keep || pairs || radius !== null || (targets ?? nearest) !== undefined || folds?.amounts === true,
    nearest: nearest && assumedNearest(nearest, facts),
    ...batchLimits(request, facts.vertices),
  };
}

export async function measuredLoad(request: BatchRequest, assumed: Workload): Promise<Workload> {
  const { graph, cell, radius, sources, signal, nearest, selection = {}, pageSeconds = Infinity } = request;
  const samples = Math.min(MAX_SAMPLES, Math.floor(sources / SOURCES_PER_SAMPLE));
  const trivial = sources * heapSearchCost(assumed).seconds < TRIVIAL_SECONDS;
  const pagesWin = pageSeconds < orderingSeconds(assumed);
  if (cell === "bit" || samples === 0 || trivial || pagesWin) return assumed;
  const sample = async <Found>(bytes: number, survey: () => Promise<Found>): Promise<Found | undefined> => {
    // The plan can do without a sample that does not fit in memory.
    try {
      if (bytes <= spareMemory()) return await interruptible(survey(), signal);
    } catch (error) {
      if (!(error instanceof OutOfMemoryError)) throw error;
    }
    request.onShortOfMemory?.();
    return undefined;
  };
  const picked = samplePairs(selection, assumed.vertices, Math.min(MAX_SAMPLES, sources));
  const options = { cell, radius, samples, sources: picked.sources };
  const fewTargets = !nearest && assumed.targets ** 2 < assumed.vertices;
  const [survey, meeting, toNearest] = await Promise.all([
    sample(searchBytes(assumed), () => addon().surveyGraph(graph, options)),
    fewTargets
      ? sample(searchBytes(assumed) + twoWaySearchBytes(assumed), () =>
          addon().surveyMeetings(graph, { ...options, ...picked }),
        )
      : undefined,
    nearest &&
      sample(2 * searchBytes(assumed), () =>
        addon().surveyNearest(graph, { ...options, ...nearest, samples: MAX_SAMPLES }),
      ),
  ]);
  const searches = { ...survey, meeting, nearest: assumed.nearest && { ...assumed.nearest, ...toNearest } };
  return { ...assumed, ...searches, ...batchLimits(request, assumed.vertices, survey?.settled) };
}
