// What a simulation is given: a cluster, the costs that costs.ts measures, and a job. Rates are in bytes a second.
import { usableCores } from "../../common/machine.js";
import type { Plan } from "../../job/job.js";
import type { PageRates } from "../cluster/transport.js";

export interface Hardware {
  agents: number;
  devicesPerAgent: number;
  /**
   * The cores of each agent for moving, filling and writing cells, beside one for its event loop. With `oneMachine`,
   * all the cores that the agents and the coordinator have between them.
   */
  cores: number;
  oneMachine: boolean;
  /** What pages may take of each agent's memory. */
  hostMemory: number;
  /** Between an agent's memory and each of its devices. */
  busRate: number;
  /** Of each agent, in each direction. */
  linkRate: number;
  /** One way, on top of what a call takes on loopback. */
  latencySeconds: number;
}

/** Stand-ins on this machine. Their pages are in the host's memory, and loopback has no speed of its own. */
export function thisMachine(agents: number): Hardware {
  const unlimited = { hostMemory: Infinity, busRate: Infinity, linkRate: Infinity };
  return { agents, devicesPerAgent: 1, cores: usableCores(), oneMachine: true, latencySeconds: 0, ...unlimited };
}

/** Seconds of a process's processor time. */
export interface ProcessCosts {
  /** To send or receive one message on the wire, however much it holds. */
  message: number;
  /** For a lease and its report. */
  task: number;
  /** For each batch within a lease. */
  batch: number;
}

export interface WriteCosts {
  /** Processor time to fill a page from the graph, or to fold cells into a chunk. */
  cellSecondsPerByte: number;
  /** Processor time to publish a chunk. */
  writeSecondsPerByte: number;
  /** How fast the store takes one agent's chunks. */
  writeRate: number;
  /** What the coordinator spends on each published chunk as it is reported. */
  checkSeconds: number;
}

export interface Costs extends WriteCosts {
  coordinator: ProcessCosts;
  /** Of those, what falls on its event loop. On a machine of its own, its other threads hold up nothing. */
  loop: ProcessCosts;
  agent: ProcessCosts;
  /** The processor time of all processes, for each agent that opens a job and gets a small graph from its peers. */
  openingSeconds: number;
  pages: Omit<PageRates, "socketRate" | "pageRate"> & {
    /** The processor time of both agents for a fetch, beside that for its bytes. */
    fetchSeconds: number;
  };
}

export interface Job {
  /** It is published if it keeps its cells. */
  plan: Plan;
  /** What a device takes for a step of a page, or for one source of a batch. */
  unitSeconds: number;
  /** Before the first task is leased. */
  planningSeconds: number;
  /** From then until the agents have the graph and their devices are set up. */
  distributionSeconds: number;
  /** Whether the agents have yet to get its graph, which is small, from each other. */
  newGraph?: boolean | undefined;
  /** From the last report of a job that is published until its result is whole. */
  endingSeconds?: number;
}
