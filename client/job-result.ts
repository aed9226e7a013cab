// What the library's calls return, which is also what the commands print as JSON.
import type { StoredType } from "../common/number-types.js";
import type { Plan, Problem } from "../job/job.js";
import { outputType } from "../results/formats.js";
import { forestOf, hopsOf, type Summary } from "../results/summary.js";

export interface GraphSize {
  vertices: number;
  /** Loops dropped, parallel edges merged, an undirected edge once. */
  edges: number;
  directed: boolean;
}

export interface JobReport extends GraphSize {
  method: string;
  /** Names joined by "+" when different devices ran different kernels. */
  kernel: string;
  dtype: StoredType;
  /** The devices that took part. An emulated one says "emulated". */
  devices: string[];
  seconds: { read: number; plan: number; compute: number; total: number };
  /** With `publish`: the path or URL of the result, as the coordinator sees it. */
  output?: string;
  /** Signs that the input may mean something else, each with the option that settles it. */
  warnings: string[];
}

/** Over the reachable pairs of different vertices. With integer weights the distances are bigints. */
export interface DistanceResult extends JobReport, Summary {
  /** With `harmonic`: the mean of 1/d over all the pairs of different vertices asked for, reached or not. */
  globalEfficiency?: number;
  /** With `opportunities`: the cutoff that the summary follows, which a decay may have set. */
  cutoff?: number;
}

export interface ClosureResult extends JobReport {
  reachablePairs: number;
}

export interface ForestResult extends JobReport {
  weight: bigint | number;
  treeEdges: number;
}

export interface ConnectedResult extends JobReport {
  connected: boolean;
  /** The fewest edges on a path, or null without one. */
  hops: number | null;
}

export interface ResultOf {
  apsp: DistanceResult;
  sssp: DistanceResult;
  bfs: DistanceResult;
  closure: ClosureResult;
  connected: ConnectedResult;
  mst: ForestResult;
}

export type JobResult = ResultOf[Problem];

/** A finished job, from this machine or from a coordinator. */
export interface FinishedJob {
  graph: GraphSize;
  plan: Plan;
  summary: Summary;
  devices: string[];
  kernels: string[];
  seconds: JobReport["seconds"];
  published?: string | undefined;
  warnings?: string[];
}

function distances(report: JobReport, summary: Summary, { folds, decay }: Plan): DistanceResult {
  const { harmonicSum } = summary;
  return {
    ...report,
    ...summary,
    ...(harmonicSum !== undefined && { globalEfficiency: folds?.pairs ? harmonicSum / folds.pairs : 0 }),
    ...(decay && folds?.cutoff && { cutoff: Number(folds.cutoff) }),
  };
}

const ANSWERS: { [P in Problem]: (report: JobReport, summary: Summary, plan: Plan) => ResultOf[P] } = {
  apsp: distances,
  sssp: distances,
  bfs: distances,
  closure: (report, { reachablePairs }) => ({ ...report, reachablePairs }),
  connected: (report, summary) => ({ ...report, connected: hopsOf(summary) !== null, hops: hopsOf(summary) }),
  mst: (report, summary) => ({ ...report, ...forestOf(summary) }),
};

/** The kernels that a plan names. They are reported when no task ran, as for a result that was complete already. */
export function plannedKernels({ pages, batches, whole }: Plan): string[] {
  return [...new Set([pages, batches, whole].flatMap((part) => Object.values(part?.kernels ?? {})))];
}

export function jobResult<P extends Problem>(problem: P, job: FinishedJob, output?: string): ResultOf[P] {
  const { graph, plan, devices, kernels, seconds } = job;
  const report: JobReport = {
    vertices: graph.vertices,
    edges: graph.edges,
    directed: graph.directed,
    method: plan.method,
    kernel: (kernels.length > 0 ? kernels : plannedKernels(plan)).join("+"),
    dtype: outputType(plan, output),
    devices,
    seconds,
    ...(job.published !== undefined && { output: job.published }),
    warnings: job.warnings ?? [],
  };
  return ANSWERS[problem](report, job.summary, plan);
}
