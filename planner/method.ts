// Chooses between pages and batches, and sizes whichever it takes.
import { InputError } from "../common/errors.js";
import { sumOf } from "../common/maps.js";
import { bytesOf, type Cell, type StoredType } from "../common/number-types.js";
import { formatSeconds } from "../common/units.js";
import type { BatchPlan, DeviceOffer, JobInput, Method, PagePlan, Question, Tuning } from "../job/job.js";
import { addon } from "../native/addon.js";
import type { BatchSurface } from "../native/surface/batches.js";
import type { GraphHandle } from "../native/surface/core.js";
import { chooseBatches, type Study } from "./batch-choice.js";
import type { HostAllowance } from "./batch-request.js";
import { foldLoadOf } from "./folds.js";
import type { KeptPreparations } from "./kept-preparations.js";
import { chooseKernels, descriptorIn, hasKernel, type KernelList, requireKernel } from "./kernel-choice.js";
import { PAGE_KERNELS } from "./kernels/catalog.js";
import { nearestTargets } from "./nearest.js";
import { fixedNeeds, type Needs } from "./needs.js";
import { choosePages } from "./page-choice.js";

export interface MethodRequest {
  /** With no negative weight. */
  graph: GraphHandle;
  cell: Cell;
  radius: number | null;
  rows: number;
  question: Question;
  tuning: Tuning;
  devices: readonly DeviceOffer[];
  allowance?: (() => HostAllowance) | undefined;
  reweighted: boolean;
  alongType?: StoredType | undefined;
  potentials?: JobInput["potentials"];
  remote?: boolean | undefined;
  prepareHierarchy?: BatchSurface["prepareHierarchy"] | undefined;
  kept?: KeptPreparations | undefined;
  onShortOfMemory?: (() => void) | undefined;
  signal?: AbortSignal | undefined;
  study?: Study;
}

export interface MethodChoice {
  method: Method;
  pages: PagePlan | null;
  batches: BatchPlan | null;
  prepared?: Uint8Array;
  needs: Needs;
  /** An estimate. */
  seconds: number;
  reasons: string[];
}

/** Predecessors and the totals of --along both come from a walk over whole rows. */
const followsPaths = ({ paths, along }: Question): boolean => paths || along !== undefined;

function byPages(request: MethodRequest, method: Method): MethodChoice {
  const { cell, tuning } = request;
  const { vertices, directed } = addon().describeGraph(request.graph);
  const kernels = chooseKernels(request.devices, "pages", tuning.kernel);
  const shape = { symmetric: !directed, squaring: method === "squaring" };
  const devices = request.devices.filter((device) => kernels[device.kind]);
  const { size, seconds, reason } = choosePages({
    hostMemory: request.allowance?.().deviceMemory,
    ...shape,
    vertices,
    cell,
    devices,
    kernels,
    remote: request.remote,
    pageSize: tuning.pageSize,
    keep: request.question.keep,
  });
  const count = Math.ceil(vertices / size);
  const pageBytes = bytesOf(cell, size ** 2);
  const hostBytes = sumOf(devices, (device) =>
    descriptorIn(PAGE_KERNELS, device.kind, kernels[device.kind]).hostBytes(device, cell, size),
  );
  const pages = pageBytes * (shape.symmetric ? (count * (count + 1)) / 2 : count ** 2);
  return {
    method,
    pages: { ...shape, size, count, kernels },
    batches: null,
    needs: {
      ...fixedNeeds(
        vertices,
        hostBytes,
        sumOf(devices, ({ properties }) => properties.threads ?? 1),
      ),
      pages,
      pageBytes,
    },
    seconds,
    reasons: [reason],
  };
}

async function byBatches(request: MethodRequest, pageSeconds?: number): Promise<MethodChoice> {
  const { question, tuning, radius, rows } = request;
  const choice = await chooseBatches({
    ...request,
    sources: rows,
    selection: question,
    targets: question.pairs ? Math.ceil(question.pairs.length / 2 / Math.max(1, rows)) : question.targets?.length,
    paths: followsPaths(question),
    predecessors: question.paths,
    nearest: nearestTargets(question, addon().describeGraph(request.graph).vertices, request.potentials),
    pairs: question.pairs !== undefined,
    keep: question.keep,
    folds: foldLoadOf(question),
    compress: question.compress,
    kernel: tuning.kernel,
    batchSize: tuning.batchSize,
    pageSeconds,
  });
  const { size, kernels, races } = choice;
  const settings = { ...choice.settings };
  if (tuning.streams !== undefined) settings.streams = tuning.streams;
  if (tuning.coarsening !== undefined) settings.coarsening = tuning.coarsening;
  return {
    method: "sssp",
    pages: null,
    batches: { size, count: Math.ceil(rows / size), firstChunk: 0, radius, kernels, settings, ...(races && { races }) },
    prepared: choice.prepared,
    needs: { ...choice.needs, pages: 0, pageBytes: 0 },
    seconds: choice.seconds,
    reasons: [choice.reason],
  };
}

/** Predecessors come from whole rows, which no page holds. So batches find them beside the pages. */
async function withPredecessors(request: MethodRequest, paged: MethodChoice): Promise<MethodChoice> {
  const rows = await byBatches({ ...request, tuning: { ...request.tuning, kernel: undefined } });
  const { pages, pageBytes } = paged.needs;
  const sharedBytes = paged.needs.kernel.sharedBytes + rows.needs.kernel.sharedBytes;
  return {
    ...paged,
    batches: rows.batches && { ...rows.batches, firstChunk: (paged.pages?.count ?? 0) ** 2 },
    prepared: rows.prepared,
    needs: { ...rows.needs, pages, pageBytes, kernel: { ...rows.needs.kernel, sharedBytes } },
    seconds: paged.seconds + rows.seconds,
    reasons: [...paged.reasons, `predecessors from batches: ${rows.reasons.join(", ")}`],
  };
}

function batchLists({ graph, cell, question }: MethodRequest): KernelList[] {
  if (cell === "bit") return ["closure"];
  if (question.problem === "bfs") return ["bfs"];
  return addon().describeGraph(graph).weightType === "unit" ? ["sssp", "bfs"] : ["sssp"];
}

/** The method that the question or the user's options leave no choice about. */
function settledMethod(request: MethodRequest): Method | undefined {
  const { question, tuning, devices } = request;
  const oneSource = question.problem === "sssp" || question.problem === "bfs";
  const method = oneSource ? "sssp" : tuning.method;
  if (tuning.kernel !== undefined) {
    const pageLists: KernelList[] = method === "sssp" ? [] : ["pages"];
    requireKernel(devices, [...pageLists, ...(method && method !== "sssp" ? [] : batchLists(request))], tuning.kernel);
    return method ?? (hasKernel(devices, pageLists, tuning.kernel) ? "floyd-warshall" : "sssp");
  }
  if (method) return method;
  if (followsPaths(question)) return "sssp";
  // A CPU closes a graph over its strong components, far below the cost of any matrix method.
  if (question.problem === "closure" && devices.some((device) => device.kind === "cpu")) return "sssp";
  return undefined;
}

function pagesIfTheyFit(request: MethodRequest): MethodChoice | undefined {
  try {
    return byPages(request, "floyd-warshall");
  } catch (error) {
    if (error instanceof InputError && request.tuning.pageSize === undefined) return undefined;
    throw error;
  }
}

export async function chooseMethod(request: MethodRequest): Promise<MethodChoice> {
  const settled = settledMethod(request);
  if (settled === "sssp") return byBatches(request);
  if (settled) {
    const paged = byPages(request, settled);
    return request.question.paths ? withPredecessors(request, paged) : paged;
  }
  const paged = pagesIfTheyFit(request);
  // Reachability costs a GPU one bit a cell, so pages serve any closure of the whole graph.
  if (paged && request.cell === "bit" && !request.question.sources) return paged;
  // The sink of a page that holds only part of a row has to search for the nearest targets itself.
  if (request.question.nearest !== undefined && paged?.pages?.count !== 1) return byBatches(request);
  const batched = await byBatches(request, paged?.seconds);
  if (!paged) return batched;
  const best = paged.seconds < batched.seconds ? paged : batched;
  const comparison = `estimated ${formatSeconds(paged.seconds)} by floyd-warshall and ${formatSeconds(batched.seconds)} by sssp`;
  return { ...best, reasons: [`${best.method}: ${comparison}`, ...best.reasons] };
}
