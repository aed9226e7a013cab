// Decides whether ordering or contracting the graph will pay for itself, and does it if so.
// kernels/descriptor.ts says where the coefficients come from.
import { OutOfMemoryError } from "../common/errors.js";
import { sumOf } from "../common/maps.js";
import { requireMemory, spareMemory } from "../common/memory.js";
import { addon, interruptible } from "../native/addon.js";
import type { HierarchyEffort } from "../native/surface/batches.js";
import type { GraphFacts } from "../native/surface/core.js";
import { assignKernels, type Prepared, secondsOf, usableKernels } from "./assignment.js";
import { type BatchRequest, SOURCES_PER_SAMPLE, TRIVIAL_SECONDS } from "./batch-request.js";
import { isOutgrown, type Preparing } from "./kept-preparations.js";
import {
  CACHE_LINE,
  hasEqualWeights,
  missFactor,
  NANOSECOND,
  type Rates,
  total,
  workersOf,
} from "./kernels/cost-model.js";
import type { Preparation, SweepCounts, Workload } from "./kernels/descriptor.js";
import { guessCounts } from "./kernels/sweep-counts.js";
import { preparationBytes } from "./planning-memory.js";

/** Pruning the arcs and ordering the vertices. */
const ORDERING: Rates = { vertex: 300, arc: 20 };
/** For each arc that a trial sweep pulls. Half is for the sweeps from the landmarks of pruning. */
const TRIAL_NANOSECONDS = 2;
/** The least that a useful contraction takes for each arc, up to this degree, and its time for each arc scanned. */
const CONTRACTION = { arcNanoseconds: 250, maxDegree: 10, scanNanoseconds: 5, usualOverLeast: 2 };
/** Contraction may fail. It must promise to take at most this share of the time without any preparation. */
const MAX_SHARE_AFTER_CONTRACTION = 0.6;
/** It is stopped once it has taken the best other plan's time, divided by this. */
const CONTRACTION_TIME_DIVISOR = 3;
/** With equal weights and fewer hops than this, bits beat even a good hierarchy, unless the graph is nearly a forest. */
const SHALLOW = { maxHops: 24, minDegree: 2.5 };
/**
 * A graph with more arcs than this for each vertex, and fewer hops than this for each doubling of its vertices, is like a
 * random one, which hardly contracts. Roads have hops in proportion to the square root of their vertices.
 */
const EXPANDER = { minDegree: 6, maxHopsPerDoubling: 4 };
/** A hierarchy with more downward arcs than this for each upward one has hardly been contracted. */
const MAX_DOWN_PER_UP_ARC = 20;

interface Effort {
  preparation: Preparation;
  /** Contraction stops after scanning this many arcs. */
  work?: number;
}

export const orderingSeconds = ({ vertices, arcs }: GraphFacts): number => total(ORDERING, vertices, arcs) * NANOSECOND;

const contractionSeconds = ({ vertices, arcs }: GraphFacts): number =>
  Math.min(arcs, CONTRACTION.maxDegree * vertices) * CONTRACTION.arcNanoseconds * NANOSECOND;

/** The arcs that contraction may scan, for a job that would take this long without it. */
export const contractionWork = (seconds: number): number =>
  seconds / CONTRACTION_TIME_DIVISOR / (CONTRACTION.scanNanoseconds * NANOSECOND);

const trialSeconds = ({ work, core }: SweepCounts): number =>
  TRIAL_NANOSECONDS * work * missFactor(core * CACHE_LINE) * NANOSECOND;

function mayGainFromContraction({ devices }: BatchRequest, load: Workload): boolean {
  // One pass settles a graph without cycles. Only a GPU gains from its having fewer levels.
  if (load.acyclic && devices.every((device) => device.kind === "cpu")) return false;
  return !(hasEqualWeights(load) && load.hops < SHALLOW.maxHops && load.arcs > SHALLOW.minDegree * load.vertices);
}

const isExpander = ({ vertices, arcs, hops }: Workload): boolean =>
  arcs > EXPANDER.minDegree * vertices && hops < EXPANDER.maxHopsPerDoubling * Math.log2(vertices);

function worthwhileEffort(request: BatchRequest, load: Workload): Effort | undefined {
  const guessedSeconds = (preparation: Preparation) => {
    const counts = guessCounts(load, preparation);
    const running = secondsOf(load, assignKernels(request, load, { preparation, counts }));
    return orderingSeconds(load) + trialSeconds(counts) + running;
  };
  const unprepared = Math.min(secondsOf(load, assignKernels(request, load)), request.pageSeconds ?? Infinity);
  if (unprepared < TRIVIAL_SECONDS || request.sources < SOURCES_PER_SAMPLE) return undefined;
  const fits = (preparation: Preparation) => {
    const fitting = preparationBytes(load, preparation) <= spareMemory();
    if (!fitting) request.onShortOfMemory?.();
    return fitting;
  };
  if (!fits("ordering")) return undefined;
  const uncontracted = Math.min(unprepared, guessedSeconds("ordering"));
  const toBeat = Math.min(uncontracted, MAX_SHARE_AFTER_CONTRACTION * unprepared);
  // A contraction that fails leaves an ordering. Where no kernel gains from that, all its time is lost.
  const tooRisky = uncontracted === unprepared && isExpander(load);
  if (
    !tooRisky &&
    mayGainFromContraction(request, load) &&
    guessedSeconds("contraction") + contractionSeconds(load) < toBeat &&
    fits("contraction")
  ) {
    return { preparation: "contraction", work: contractionWork(uncontracted) };
  }
  return uncontracted < unprepared ? { preparation: "ordering" } : undefined;
}

/** What the kernel that was asked for needs. */
function requiredEffort(request: BatchRequest, load: Workload): Effort | undefined {
  const kernels = request.devices.flatMap((device) => usableKernels(request, load, device));
  const preparation = kernels.find((kernel) => kernel.preparation)?.preparation;
  if (!preparation) return undefined;
  const work = `preparing the graph for the kernel ${request.kernel}`;
  requireMemory(work, preparationBytes(load, preparation), "Leave out --kernel, or use a machine with more memory.");
  return { preparation };
}

/**
 * One machine prunes, and all of them gain by it. So pruning is worth only what it saves on that machine's share of the
 * sources. The largest CPU counts as one machine, and so does each GPU.
 */
function machinesOf({ devices, remote }: BatchRequest): number {
  if (!remote) return 1;
  const threads = devices.filter(({ kind }) => kind === "cpu").map(workersOf);
  return devices.length - threads.length + sumOf(threads, (count) => count / Math.max(...threads));
}

function optionsOf(request: BatchRequest, { farthest }: Workload, { preparation, work }: Effort): HierarchyEffort {
  const { cell, radius } = request;
  const sources = Math.ceil(request.sources / machinesOf(request));
  return { contract: preparation === "contraction", work: work ?? null, cell, radius, sources, farthest };
}

/** What an agent would have to prepare for a runner-up, unless that promises nothing beyond what the planner `made`. */
export function lateOption(
  request: BatchRequest,
  load: Workload,
  preparation: Preparation,
  made: Prepared | undefined,
): (Prepared & { effort: HierarchyEffort; seconds: number; bytes: number }) | undefined {
  const contract = preparation === "contraction";
  const known = made?.preparation === preparation;
  const promising = contract ? !made?.failed && mayGainFromContraction(request, load) && !isExpander(load) : !made;
  if (!known && !promising) return undefined;
  const counts = known ? made.counts : guessCounts(load, preparation);
  const contracting = contract ? CONTRACTION.usualOverLeast * contractionSeconds(load) : 0;
  return {
    preparation,
    counts,
    effort: optionsOf(request, load, { preparation }),
    seconds: orderingSeconds(load) + contracting + trialSeconds(counts),
    bytes: preparationBytes(load, preparation),
  };
}

/** What an earlier call prepared. It costs nothing, so it is offered even to a job that would not pay for its own. */
async function keptFor(
  request: BatchRequest,
  load: Workload,
  wanted?: HierarchyEffort,
): Promise<Preparing | undefined> {
  const { graph, cell, radius, kept, kernel } = request;
  if (!kept || (kernel !== undefined && !wanted)) return undefined;
  const find = async (contract: boolean) => {
    const found = await kept.find(graph, { cell, contract });
    return found && wanted && isOutgrown(found, wanted) ? undefined : found;
  };
  const contracted = kernel === undefined || wanted?.contract ? await find(true) : undefined;
  const found = contracted ?? (wanted?.contract ? undefined : await find(false));
  if (!found || found.effort.radius === radius || load.weightType === "float64") return found;
  // Its trial sweep chose the lanes for another radius.
  return { ...found, hierarchy: { ...found.hierarchy, laneBytes: guessCounts(load, "ordering").laneBytes } };
}

async function makeFor(request: BatchRequest, effort: HierarchyEffort): Promise<Preparing | undefined> {
  const { graph, prepareHierarchy = addon().prepareHierarchy } = request;
  const hierarchy = await interruptible(prepareHierarchy(graph, effort), request.signal).catch((error) => {
    if (request.kernel !== undefined || !(error instanceof OutOfMemoryError)) throw error;
    request.onShortOfMemory?.();
  });
  if (!hierarchy) return undefined;
  await request.kept?.keep(graph, { effort, hierarchy });
  return { effort, hierarchy };
}

export async function prepare(
  request: BatchRequest,
  load: Workload,
): Promise<(Prepared & { bytes: Uint8Array }) | undefined> {
  if (request.cell === "bit" || load.vertices === 0) return undefined;
  const required = request.kernel !== undefined;
  // The totals of --along take as long with any kernel, and would hide what share a preparation saves.
  const effort = (required ? requiredEffort : worthwhileEffort)(request, { ...load, along: false });
  const wanted = effort && optionsOf(request, load, effort);
  const made = (await keptFor(request, load, wanted)) ?? (wanted && (await makeFor(request, wanted)));
  if (!made) return undefined;
  const { prepared: bytes, ...counts } = made.hierarchy;
  const { contract } = made.effort;
  const contracted = required ? contract : counts.upArcs * MAX_DOWN_PER_UP_ARC > counts.downArcs;
  return { preparation: contracted ? "contraction" : "ordering", counts, bytes, failed: contract && !contracted };
}
