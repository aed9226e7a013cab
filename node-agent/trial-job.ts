// A job in miniature: a small graph and question with the number types, kernels and selection of a real one.
import { bitsOf, isFloat } from "../common/number-types.js";
import type { JobInput, Plan } from "../job/job.js";
import { addon } from "../native/addon.js";
import type { CsrArrays, GraphFacts } from "../native/surface/core.js";
import type { Kernels } from "../native/surface/devices.js";

export const TRIAL_VERTICES = 300;
/** A weight is up to this many units, and no distance in any trial reaches MAX_UNITS. */
const HEAVIEST_UNITS = 7;
const MAX_UNITS = 128;
const CUTOFF_UNITS = { weighted: 9, equal: 3 };
/** Whole numbers this small add up exactly in floats, in any order. */
const FLOAT_UNITS = { float32: 3, float64: 2 ** 20 + 1 };

type PlanTrait =
  | "problem"
  | "cell"
  | "dtype"
  | "decimals"
  | "cutoff"
  | "keep"
  | "paths"
  | "perSource"
  | "folds"
  | "pages"
  | "batches"
  | "whole";

/** All that decides which code a job runs on a GPU. */
export interface Traits extends Pick<GraphFacts, "directed" | "weightType"> {
  plan: Pick<Plan, PlanTrait>;
  equalWeights: boolean;
  reweighted: boolean;
  /** The job has one vertex in this many as a source, and as a target. */
  sourceStride: number;
  targetStride: number;
}

export function traitsOf(plan: Plan, { graph, sources, targets, pairs, noThrough, potentials }: JobInput): Traits {
  const { directed, weightType, lightest, heaviest } = addon().describeGraph(graph);
  // A GPU picks out a few targets itself, and leaves many to the host.
  const manyTargets = targets ? 4 * targets.length > plan.vertices : noThrough && !pairs;
  return {
    plan,
    directed,
    weightType,
    equalWeights: lightest === heaviest,
    reweighted: potentials !== undefined,
    sourceStride: (sources ?? pairs) ? 2 : 1,
    targetStride: manyTargets ? 2 : (targets ?? pairs) ? 9 : 1,
  };
}

/** All pairs of a weighted graph, by pages with the default kernel, and by batches. */
export function commonTraits({ pages: [paged] }: Kernels): Traits {
  const plan: Traits["plan"] = {
    problem: "apsp",
    cell: "uint32",
    dtype: "uint32",
    decimals: 0,
    cutoff: null,
    keep: true,
    paths: false,
    perSource: false,
    whole: null,
    pages: { size: 128, count: 2, symmetric: false, squaring: false, kernels: { cuda: paged } },
    batches: { size: 8, count: 1, firstChunk: 0, radius: null, kernels: {}, settings: {} },
  };
  const graph = { directed: true, weightType: "int32", equalWeights: false, reweighted: false } as const;
  return { plan, ...graph, sourceStride: 1, targetStride: 1 };
}

/** Units of weight that make the distances need 8, 16, 32 and 64 bits, as far as the job's own could. */
export function unitsFor({ plan: { cell, dtype, whole }, weightType }: Traits): number[] {
  if (weightType === "unit" || whole) return [1];
  if (isFloat(cell)) return [FLOAT_UNITS[cell]];
  const maxBits = Math.min(bitsOf(cell), isFloat(dtype) ? 64 : bitsOf(dtype));
  const maxUnit = Math.floor((weightType === "int32" ? 2 ** 31 - 1 : 2 ** 46) / HEAVIEST_UNITS);
  return [8, 16, 32, 64]
    .filter((bits) => bits <= maxBits)
    .map((bits) => Math.min(maxUnit, Math.max(1, 2 ** (bits - 1) / MAX_UNITS - 1)));
}

/** A scrambled graph, with zero weights and, if it is directed, dead ends. */
function arraysOf({ directed, weightType, equalWeights }: Traits, vertices: number, unit: number): CsrArrays {
  const neighbours = Array.from({ length: vertices }, () => new Set<number>());
  for (const [vertex, targets] of neighbours.entries()) {
    for (const factor of vertex % 17 === 16 ? [] : [2, 7, 31, 101]) {
      const target = (vertex * factor + 3) % vertices;
      if (target === vertex) continue;
      targets.add(target);
      if (!directed) neighbours[target]?.add(vertex);
    }
  }
  const rows = neighbours.map((targets) => [...targets].sort((a, b) => a - b));
  const offsets = new Uint32Array(vertices + 1);
  for (const [vertex, row] of rows.entries()) offsets[vertex + 1] = (offsets[vertex] ?? 0) + row.length;
  const unitsOf = (from: number, to: number) =>
    equalWeights ? 1 : ((from * to + from + to) % 11) % (HEAVIEST_UNITS + 1);
  const values = rows.flatMap((row, vertex) => row.map((target) => unit * unitsOf(vertex, target)));
  const weights = {
    unit: () => null,
    int32: () => Int32Array.from(values),
    int64: () => BigInt64Array.from(values, BigInt),
    float64: () => Float64Array.from(values),
  }[weightType]();
  return { offsets, targets: Uint32Array.from(rows.flat()), weights, directed };
}

function every(stride: number, vertices: number): Uint32Array | undefined {
  if (stride === 1) return undefined;
  return Uint32Array.from({ length: Math.ceil(vertices / stride) }, (_, place) => place * stride);
}

export interface TrialJob {
  /** Its `pages`, `batches` and `whole` are null. */
  plan: Plan;
  /** The caller releases the graph. */
  input: JobInput;
}

export async function trialJob(traits: Traits, vertices: number, unit: number): Promise<TrialJob> {
  const { problem, cell, dtype, decimals, cutoff, keep, paths, perSource } = traits.plan;
  const arrays = arraysOf(traits, vertices, unit);
  const [sources, targets] = [every(traits.sourceStride, vertices), every(traits.targetStride, vertices)];
  const input: JobInput = { graph: await addon().createGraph(arrays), sources, targets };
  if (traits.reweighted) {
    input.potentials = isFloat(cell) ? new Float64Array(vertices) : new BigInt64Array(vertices);
    if (isFloat(cell) && arrays.weights instanceof Float64Array) input.signedWeights = arrays.weights;
  }
  // Whole amounts under a step add up exactly, in any order.
  const fold = { name: "", curve: "step", parameter: unit * CUTOFF_UNITS.equal, column: 0 };
  if (traits.plan.folds) input.opportunities = Float64Array.from({ length: vertices }, (_, vertex) => vertex % 5);
  const plan: Plan = {
    problem,
    method: "",
    cell,
    dtype,
    dtypeChosen: false,
    integral: true,
    keep,
    paths,
    perSource,
    folds: traits.plan.folds && { list: [fold], pairs: 0 },
    vertices,
    arcs: arrays.targets.length,
    rows: sources?.length ?? vertices,
    columns: targets?.length ?? vertices,
    // An integer type holds only whole distances.
    decimals: isFloat(dtype) ? decimals : 0,
    cutoff: cutoff === null ? null : String(unit * CUTOFF_UNITS[traits.equalWeights ? "equal" : "weighted"]),
    pages: null,
    batches: null,
    whole: null,
  };
  return { plan, input };
}
