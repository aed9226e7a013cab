import { formatCount } from "../../common/units.js";
import { chunkCount } from "../../job/job.js";
import { measureSpread, type SpreadCosts } from "../cluster/spread.js";
import { measurePages } from "../cluster/transport.js";
import type { Figure, Suite } from "../harness/suite.js";
import { measuredCosts } from "../simulator/costs.js";
import { DEGREE, largeBatches, largePages } from "../simulator/large-jobs.js";
import type { Hardware, Job } from "../simulator/model.js";
import { idealSeconds, type Simulation, simulate } from "../simulator/simulate.js";

const PAGE_VERTICES = 1_000_000;
const BATCHES = { seconds: 600, aboutVertices: 16_384_000, targets: 10_000 };

/** Assumed: eight GPUs on PCIe 4 to a machine of 1 TB, of which pages may take 70%, and 100 Gb/s links. */
const CLUSTER: Hardware = {
  agents: 128,
  devicesPerAgent: 8,
  cores: 16,
  oneMachine: false,
  hostMemory: 0.7e12,
  busRate: 25e9,
  linkRate: 12.5e9,
  latencySeconds: 100e-6,
};
const GPUS = CLUSTER.agents * CLUSTER.devicesPerAgent;

let spread: Promise<SpreadCosts> | undefined;

function spreadCosts(): Promise<SpreadCosts> {
  spread ??= measureSpread();
  return spread;
}

const micro = (label: string, seconds: number): Figure => ({ label, value: 1e6 * seconds, unit: "µs" });
const rate = (label: string, bytesPerSecond: number): Figure => ({ label, value: bytesPerSecond / 1e6, unit: "MB/s" });

async function costs(): Promise<Figure[]> {
  const { coordinator, loop, agent, pages, openingSeconds, ...writing } = await measuredCosts();
  return [
    ...Object.entries({ coordinator, "coordinator's event loop": loop, agent }).flatMap(
      ([who, { message, task, batch }]) => [
        micro(`measured: a message, for the ${who}`, message),
        micro(`a task, for the ${who}`, task),
        micro(`a batch within a task, for the ${who}`, batch),
      ],
    ),
    micro("a job and its small graph, for each agent", openingSeconds),
    micro("a fetch, for both agents", pages.fetchSeconds),
    rate("pages on one connection", pages.connectionRate),
    rate("one core sends pages", 1 / pages.sendSecondsPerByte),
    rate("one core receives pages", 1 / pages.receiveSecondsPerByte),
    rate("one core fills or folds cells", 1 / writing.cellSecondsPerByte),
    rate("one core publishes cells", 1 / writing.writeSecondsPerByte),
    rate("the store takes one agent's chunks", writing.writeRate),
    micro("a published chunk, for the coordinator", writing.checkSeconds),
    rate("a graph, from the coordinator to an agent", (await spreadCosts()).coordinatorRate),
    rate("a graph, from one agent to the next", (await spreadCosts()).peerRate),
  ];
}

function figures(job: Job, run: Simulation, atLeast: number): Figure[] {
  return [
    { label: "simulated efficiency", value: 100 * run.efficiency, unit: "%", atLeast },
    { label: "simulated time", value: run.seconds, unit: "s" },
    { label: "of it, the GPUs' work at the planner's rates", value: idealSeconds(job, GPUS), unit: "s" },
    { label: "planning, with the graph's way to the planner", value: job.planningSeconds, unit: "s" },
    { label: "distribution, beyond that", value: job.distributionSeconds, unit: "s" },
    { label: "publishing, after the last computation", value: run.endingSeconds, unit: "s" },
    { label: "of that, the check of the result", value: job.endingSeconds ?? 0, unit: "s" },
    { label: "tasks", value: run.tasks },
    { label: "messages", value: run.messages },
    { label: "chunks", value: chunkCount(job.plan) },
    { label: "the coordinator is busy", value: (100 * run.coordinatorSeconds) / run.seconds, unit: "%" },
  ];
}

async function pages(): Promise<Figure[]> {
  const plain = await measuredCosts();
  const [bare, tls] = [await measurePages({ tls: false }), await measurePages({ tls: true })];
  const job = await largePages(CLUSTER, await spreadCosts(), PAGE_VERTICES);
  const run = simulate(job, CLUSTER, plain);
  const cores = run.transferSeconds / idealSeconds(job, GPUS);
  const perByte = (rates: typeof plain.pages | typeof tls) => rates.sendSecondsPerByte + rates.receiveSecondsPerByte;
  return [
    ...figures(job, run, 85),
    { label: "page size", value: job.plan.pages?.size ?? 0 },
    { label: "fetched by each agent", value: run.bytesBetweenAgents / CLUSTER.agents, unit: "bytes" },
    { label: "cores that the busiest agent needs for transfers", value: cores },
    { label: "the same with TLS", value: cores * (1 + (perByte(tls) - perByte(bare)) / perByte(plain.pages)) },
  ];
}

async function batches(): Promise<Figure[]> {
  const measured = await measuredCosts();
  const { job, again } = await largeBatches(CLUSTER, await spreadCosts(), BATCHES);
  const { efficiency } = simulate(again, CLUSTER, measured);
  return [
    ...figures(job, simulate(job, CLUSTER, measured), 90),
    { label: "vertices", value: job.plan.vertices },
    { label: "batch size", value: job.plan.batches?.size ?? 0 },
    { label: "simulated efficiency with the plan and the graph in place", value: 100 * efficiency, unit: "%" },
  ];
}

export const suite: Suite = {
  about:
    `Simulated, and no GPU result: the real scheduler and planner, ${CLUSTER.agents} agents of ` +
    `${CLUSTER.devicesPerAgent} GPUs at the planner's rates, and costs measured on this machine. The graphs are random, ` +
    `of degree ${DEGREE}. Pages publish the matrix of ${formatCount(PAGE_VERTICES)} vertices, and batches the ` +
    `distances to ${formatCount(BATCHES.targets)} targets from all vertices of a graph that takes ${BATCHES.seconds} s`,
  rows: [
    { name: "costs", run: costs },
    { name: "pages", run: pages },
    { name: "batches", run: batches },
  ],
};
