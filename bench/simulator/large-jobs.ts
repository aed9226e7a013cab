// Jobs too large for this machine, as the planner would plan them, with the time to plan them and to spread their graph.
//
// Planning is timed on a sample: a random graph of the same degree, with about as many times fewer vertices as it has
// fewer GPUs. Planning and computing then stand in the same proportion as in the large job, so the planner makes the
// same choices. Its time is scaled by the arcs, which leaves out the further cache misses of a large graph.
import { usableCores, usableMemory } from "../../common/machine.js";
import { graphHash } from "../../graph/hash.js";
import { readGraph } from "../../graph/read.js";
import type { Plan, Question, Tuning } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import type { GraphHandle } from "../../native/surface/core.js";
import { PLANNING_PROCESS } from "../../node-agent/cluster/inputs/agent-planner.js";
import { HeldBlob } from "../../node-agent/cluster/inputs/held-blob.js";
import { serveChild } from "../../node-agent/cluster/inputs/process-blobs.js";
import { assignKernels, rateOf } from "../../planner/assignment.js";
import type { BatchRequest } from "../../planner/batch-request.js";
import { batchLimits, chooseBatchSize } from "../../planner/batch-size.js";
import { inOwnProcess } from "../../planner/cluster/own-process.js";
import { descriptorIn } from "../../planner/kernel-choice.js";
import { PAGE_KERNELS } from "../../planner/kernels/catalog.js";
import { choosePages } from "../../planner/page-choice.js";
import { planJob } from "../../planner/planner.js";
import { assumedLoad, measuredLoad } from "../../planner/workload.js";
import type { Blob } from "../../rpc/job-schemas.js";
import { blobOf, packCsr, packQuestion, unpackCsr } from "../../rpc/packing.js";
import type { SpreadCosts } from "../cluster/spread.js";
import { generatedGraph } from "../harness/graphs.js";
import { fastest } from "../harness/process.js";
import { endingSeconds } from "./ending.js";
import type { Hardware, Job } from "./model.js";
import { batchPlan, pagePlan } from "./plans.js";
import { SIMULATED_GPU } from "./simulate.js";

export const DEGREE = 20;
const MAX_WEIGHT = 1e6;
/** Each agent passes the graph on to two others. */
const READERS = 2;
const ALL_PAIRS: Question = { problem: "apsp", keep: true, paths: false, perSource: false };

const gpus = (count: number) => Array.from({ length: count }, () => SIMULATED_GPU);
const gpusOf = (hardware: Hardware) => gpus(hardware.agents * hardware.devicesPerAgent);
const graphBytes = (vertices: number) => 4 * vertices + 8 * DEGREE * vertices;

/** The time in which the process that plans gets the graph from its agent and checks it, and in which an agent loads it. */
async function loadingSeconds(csr: GraphHandle): Promise<Record<"handOver" | "load", number>> {
  const held = new Map<string, HeldBlob>();
  const put = async (bytes: Uint8Array) => {
    const blob = await blobOf(bytes);
    const memory = new HeldBlob(blob);
    await memory.append(bytes);
    held.set(blob.sha256, memory);
    return blob;
  };
  let began: number | undefined;
  const get = async ({ sha256 }: Blob) => {
    began ??= performance.now();
    return (held.get(sha256) as HeldBlob).view();
  };
  const timed = (work: () => Promise<unknown>) =>
    fastest(async () => {
      began = undefined;
      await work();
      return { seconds: (performance.now() - (began ?? 0)) / 1000 };
    });
  const graph = await packCsr(put, addon().graphArrays(csr));
  const request = { graph, question: await packQuestion(put, ALL_PAIRS) };
  const child = { entry: PLANNING_PROCESS, args: [], budget: usableMemory(), threads: usableCores(), advice: "" };
  const onRequest = serveChild(get, () => {});
  const handOver = await timed(() => inOwnProcess({ ...child, onRequest }, { request }, new AbortController().signal));
  const load = await timed(async () => addon().release(await unpackCsr(get, addon(), graph)));
  return { handOver: handOver.seconds, load: load.seconds };
}

/** The sample of a job that one agent of the cluster would get, and its times for each vertex. */
async function planSample(hardware: Hardware, about: number, asked: Partial<Question>, tuning: Tuning) {
  addon().setSharedThreads(usableCores());
  const vertices = Math.round(about / hardware.agents);
  const graph = await readGraph((await generatedGraph("random", vertices, DEGREE, MAX_WEIGHT)).path, {});
  const question: Question = { ...ALL_PAIRS, ...asked };
  const { seconds: planning, plan } = await fastest(async () => {
    const began = performance.now();
    const devices = gpus(hardware.devicesPerAgent);
    const [{ plan }] = await Promise.all([
      planJob({ graph, question, tuning, devices, remote: true }),
      graphHash(graph),
    ]);
    return { seconds: (performance.now() - began) / 1000, plan };
  });
  const { handOver, load } = await loadingSeconds(graph.csr);
  return { graph: graph.csr, plan, planning: (handOver + planning) / vertices, load: load / vertices };
}

/** The graph goes to the agent that plans, and from there down a binary tree while it plans. Then each agent loads it. */
function startOf(
  hardware: Hardware,
  spread: SpreadCosts,
  vertices: number,
  perVertex: Record<"planning" | "load", number>,
) {
  const hopAt = (rate: number) => graphBytes(vertices) / Math.min(rate, hardware.linkRate);
  const levels = Math.log2(hardware.agents) * (spread.hopSeconds + 2 * hardware.latencySeconds);
  const [planning, load] = [vertices * perVertex.planning, vertices * perVertex.load];
  return {
    planningSeconds: hopAt(spread.coordinatorRate) + planning,
    distributionSeconds: Math.max(0, READERS * hopAt(spread.peerRate) + levels - planning) + load,
  };
}

/** Floyd-Warshall in uint32, with the whole matrix published. */
export async function largePages(hardware: Hardware, spread: SpreadCosts, vertices: number): Promise<Job> {
  const sample = await planSample(hardware, vertices, {}, { method: "floyd-warshall", dtype: "uint32" });
  const request = { vertices, cell: "uint32", symmetric: false, squaring: false, keep: true, remote: true } as const;
  const { size } = choosePages({ ...request, devices: gpusOf(hardware) });
  const rate = descriptorIn(PAGE_KERNELS, "cuda", undefined).relaxationsPerSecond(SIMULATED_GPU, "uint32", size);
  addon().release(sample.graph);
  const plan = { ...pagePlan(vertices, size), keep: true };
  return {
    plan,
    endingSeconds: await endingSeconds(plan),
    unitSeconds: size ** 3 / rate,
    ...startOf(hardware, spread, vertices, sample),
  };
}

export interface BatchesWanted {
  /** How long the GPUs' work is to take at the planner's rates. The graph is sized for that. */
  seconds: number;
  /** A guess at that size, for the sample. */
  aboutVertices: number;
  targets: number;
}

/** A search from every vertex, with its distances to some targets published. */
export async function largeBatches(hardware: Hardware, spread: SpreadCosts, wanted: BatchesWanted) {
  const { seconds, aboutVertices, targets } = wanted;
  const asked = { targets: Uint32Array.from({ length: targets }, (_, target) => target) };
  const { graph, plan: small, ...times } = await planSample(hardware, aboutVertices, asked, {});
  const { cell, dtype } = small;
  const devices = gpusOf(hardware);
  const requestFor = (sources: number): BatchRequest => ({
    ...{ graph, cell, dtype, devices, targets, sources },
    ...{ pairs: false, radius: null, keep: true, remote: true },
  });
  const sampled = await measuredLoad(requestFor(aboutVertices), assumedLoad(requestFor(aboutVertices)));
  const planFor = (vertices: number) => {
    const [request, scale] = [requestFor(vertices), vertices / sampled.vertices];
    const [arcs, settled, scanned] = [sampled.arcs * scale, sampled.settled * scale, sampled.scanned * scale];
    const sizes = { vertices, sources: vertices, arcs, settled, scanned };
    const load = { ...sampled, ...sizes, ...batchLimits(request, vertices, settled) };
    const assignments = assignKernels(request, load);
    const [first] = assignments;
    if (!first || first.kernel.name !== small.batches?.kernels.cuda) throw new Error("the sample got another kernel");
    const size = chooseBatchSize(request, load, assignments);
    return { size, unitSeconds: 1 / rateOf(first), setupSeconds: first.cost.setupSeconds };
  };
  // Both the sources and the time of each grow with the vertices.
  const guessed = (aboutVertices * planFor(aboutVertices).unitSeconds) / devices.length;
  const vertices = Math.round(aboutVertices * Math.sqrt(seconds / guessed));
  const { size, unitSeconds, setupSeconds } = planFor(vertices);
  addon().release(graph);
  const plan: Plan = { ...batchPlan(vertices, size), cell, dtype, columns: targets, keep: true };
  const { planningSeconds, distributionSeconds } = startOf(hardware, spread, vertices, times);
  const job: Job = {
    plan,
    endingSeconds: await endingSeconds(plan),
    unitSeconds,
    planningSeconds,
    distributionSeconds: distributionSeconds + setupSeconds,
  };
  // A coordinator keeps the plan, and the agents keep the graph.
  return { job, again: { ...job, planningSeconds: 0, distributionSeconds: setupSeconds } };
}
