// From a graph, a question and the devices at hand to a plan.
import { InputError } from "../common/errors.js";
import { requireMemory } from "../common/memory.js";
import { givenValues } from "../common/option.js";
import type { Graph } from "../graph/graph.js";
import { scaleWeights } from "../graph/weights.js";
import type { DeviceOffer, JobInput, Plan, Question, Tuning } from "../job/job.js";
import { withoutUnsetLaterOptions } from "../job/option-protocols.js";
import { PLAN_OPTIONS, type PlanOptionName } from "../job/options.js";
import { addon } from "../native/addon.js";
import type { BatchSurface } from "../native/surface/batches.js";
import { planAlong } from "./along.js";
import type { HostAllowance } from "./batch-request.js";
import { withFolds } from "./folds.js";
import { chooseWithGpus, type GpuUse, type OptionalGpus } from "./gpu-choice.js";
import type { KeptPreparations } from "./kept-preparations.js";
import { chooseKernels, descriptorIn, withDescribedKernels } from "./kernel-choice.js";
import { WHOLE_KERNELS } from "./kernels/catalog.js";
import type { MethodRequest } from "./method.js";
import { fixedNeeds, type Needs } from "./needs.js";
import { planOnSplitGraph } from "./no-through.js";
import { chooseNumbers } from "./number-type.js";
import { reweightingBytes, scalingBytes } from "./planning-memory.js";
import { checkQuestion, countSources } from "./question.js";

export interface PlanRequest {
  graph: Graph;
  question: Question;
  tuning: Tuning;
  devices: readonly DeviceOffer[];
  /** Further devices of this machine, which the plan uses only if they repay their opening. */
  gpus?: OptionalGpus | undefined;
  /** Whether the devices are a cluster's, where each task costs messages and pages cross a network. */
  remote?: boolean;
  signal?: AbortSignal;
  /** The plan of an interrupted run. If that computed in floats, this one does too, so that its chunks still fit. */
  earlier?: Plan | undefined;
  /** Stands in for the addon's function, so that a hierarchy can be kept from an earlier job. */
  prepareHierarchy?: BatchSurface["prepareHierarchy"] | undefined;
  /** Those of a graph that the caller has loaded. */
  kept?: KeptPreparations | undefined;
  /** Told if the plan goes without a sample or a preparation for lack of memory. */
  onShortOfMemory?: (() => void) | undefined;
  /** Sees the plan before its method is chosen, which can take long, and may throw to refuse the job. */
  screen?: (draft: PlanDraft) => Promise<void>;
  /** For a job on this machine: what its limit on memory leaves to the job now. */
  allowance?: (draft: PlanDraft) => HostAllowance;
}

export type PlanDraft = Pick<PlannedJob, "plan" | "input">;

export interface PlannedJob {
  plan: Plan;
  input: JobInput;
  /** Why each choice was made, a line each. */
  reasons: string[];
  needs: Needs;
  /** An estimate of the time to compute. */
  seconds: number;
  gpuUse?: GpuUse | undefined;
}

/** What a plan has whatever computes it. */
function outline({ graph, question, tuning }: PlanRequest) {
  const { vertices, arcs } = addon().describeGraph(graph.csr);
  const { problem, keep, perSource, sources, targets, pairs, sourceOrder, targetOrder } = question;
  const rows = countSources(question, vertices);
  const columns = targets?.length ?? vertices;
  const options = withoutUnsetLaterOptions(givenValues(PLAN_OPTIONS, question)) as Pick<Question, PlanOptionName>;
  const dtypeChosen = tuning.dtype !== undefined;
  const ordered = sourceOrder || targetOrder ? { ordered: true } : {};
  return {
    plan: { problem, vertices, arcs, rows, columns, keep, ...options, perSource, dtypeChosen, ...ordered },
    selection: { sources, targets, pairs, sourceOrder, targetOrder },
  };
}

async function planWhole(request: PlanRequest, problem: "connected" | "mst"): Promise<PlannedJob> {
  const { plan, selection } = outline(request);
  const { csr } = request.graph;
  if (problem === "mst") requireMemory("scaling the weights", scalingBytes(addon().describeGraph(csr)));
  const { graph, decimals } =
    problem === "mst" ? await scaleWeights(csr, request.signal) : { graph: addon().withoutWeights(csr), decimals: 0 };
  const facts = addon().describeGraph(graph);
  const kernels = chooseKernels(request.devices, problem, request.tuning.kernel);
  const chosen = request.devices.flatMap(({ kind }) =>
    kernels[kind] ? descriptorIn(WHOLE_KERNELS, kind, kernels[kind]) : [],
  );
  const fractional = facts.weightType === "float64";
  const integral = !fractional && decimals === 0;
  return {
    plan: {
      ...plan,
      method: chosen[0]?.name ?? problem,
      cell: fractional ? "float64" : "uint64",
      dtype: problem === "connected" ? "uint32" : integral ? "int64" : "float64",
      decimals,
      integral,
      cutoff: null,
      pages: null,
      batches: null,
      whole: { kernels },
    },
    input: { ...selection, graph },
    reasons: ["one task"],
    needs: fixedNeeds(plan.vertices, Math.max(0, ...chosen.map((kernel) => kernel.hostBytes(facts))), 0),
    seconds: 0,
  };
}

async function numbersFor({ graph, question, tuning, earlier, signal }: PlanRequest, rows: number) {
  const { problem, cutoff } = question;
  const sources = question.sources ?? question.pairs?.filter((_, place) => place % 2 === 0);
  const hopsOnly = problem === "closure" || problem === "bfs";
  const read = hopsOnly ? { ...graph, csr: addon().withoutWeights(graph.csr), negativeLoop: null } : graph;
  const facts = addon().describeGraph(read.csr);
  requireMemory("preparing the weights", scalingBytes(facts) + reweightingBytes(facts));
  const unscaled = earlier?.cell === "float64";
  if (problem !== "closure")
    return chooseNumbers({ graph: read, rows, sources, cutoff, dtype: tuning.dtype, unscaled, signal });
  const bits = { cell: "bit", dtype: "bool", decimals: 0, integral: true, cutoff: null, radius: null } as const;
  return {
    ...bits,
    graph: read.csr,
    potentials: undefined,
    signedWeights: undefined,
    reason: "bool, computed in bits",
  };
}

async function planRows(request: PlanRequest): Promise<PlannedJob> {
  const { plan, selection } = outline(request);
  const numbers = await numbersFor(request, plan.rows);
  const { cell, dtype, decimals, integral, cutoff, graph, potentials, signedWeights } = numbers;
  const along = await planAlong(request.graph, graph, request.signal);
  const draft = {
    ...plan,
    ...along.plan,
    method: "",
    cell,
    dtype,
    decimals,
    integral,
    cutoff,
    pages: null,
    batches: null,
    whole: null,
  };
  const drafted = { plan: draft, input: { ...selection, graph, potentials } };
  await request.screen?.(drafted);
  const allowance = request.allowance?.bind(undefined, drafted);
  const methodRequest: MethodRequest = {
    ...request,
    ...numbers,
    rows: plan.rows,
    allowance,
    reweighted: potentials !== undefined,
    alongType: draft.along?.type,
  };
  const { pages, batches, ...choice } = await chooseWithGpus(methodRequest, request.gpus);
  const method = plan.problem === "bfs" ? "bfs" : choice.method;
  const reweighting = potentials ? ["negative weights removed by Johnson's reweighting"] : [];
  return {
    plan: { ...draft, method, pages, batches },
    input: { ...selection, graph, potentials, signedWeights, prepared: choice.prepared, ...along.input },
    reasons: [...choice.reasons, numbers.reason, ...reweighting],
    needs: choice.needs,
    seconds: choice.seconds,
    gpuUse: choice.gpuUse,
  };
}

/** Throws an InputError for a job that cannot be done as asked, and a NegativeCycleError for one with no answer. */
export async function planJob(request: PlanRequest): Promise<PlannedJob> {
  const { question, tuning } = request;
  checkQuestion(question, tuning, request.graph.vertices);
  const devices = request.devices
    .filter((device) => device.kind === (tuning.device ?? device.kind))
    .map((device) => withDescribedKernels(device, request.remote ?? false, tuning.kernel));
  if (devices.length === 0) throw new InputError(`there is no ${tuning.device ?? "usable"} device to run the job on.`);
  const { problem, noThrough } = question;
  const planFor = (graph: Graph, question: Question) => {
    const asked = { ...request, graph, question, devices };
    return problem === "connected" || problem === "mst" ? planWhole(asked, problem) : planRows(asked);
  };
  const planned = await (noThrough
    ? planOnSplitGraph(request.graph, { ...question, noThrough }, planFor)
    : planFor(request.graph, question));
  request.signal?.throwIfAborted();
  return withFolds(planned, question, request.graph.vertices);
}
