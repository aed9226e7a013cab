// Drives the real scheduler with simulated agents, from a job's planning to its published result.
//
// The coordinator does one thing at a time. Its measured cost for a task includes the scheduler's share, but on a small
// cluster. So the time that the scheduler really takes here, on the large one, is counted on top.
import { sumOf } from "../../common/maps.js";
import { bytesOf } from "../../common/number-types.js";
import type { Stimulus } from "../../coordinator/scheduler/events.js";
import { Scheduler } from "../../coordinator/scheduler/scheduler.js";
import type { DeviceOffer } from "../../job/job.js";
import type { FromAgent, ToAgent } from "../../job/messages.js";
import { EventLoop, Outbox } from "./event-loop.js";
import { Machine, SLOTS, type Surroundings } from "./machine.js";
import type { Costs, Hardware, Job, ProcessCosts } from "./model.js";
import { Cores, Timeline } from "./timeline.js";

const TICK_SECONDS = 0.1;
/** Work that took less than this has not waited for a core. */
const UNDISTURBED_SECONDS = 200e-6;

/** An A100 of 40 GB, as the planner sees it. */
export const SIMULATED_GPU: DeviceOffer = {
  kind: "cuda",
  name: "simulated GPU",
  memory: 40e9,
  kernels: { pages: ["blocked"], sssp: ["near-far", "hierarchy"], bfs: [], closure: [], connected: [], mst: [] },
  properties: { multiprocessors: 108 },
  slots: SLOTS,
};

export interface Simulation {
  seconds: number;
  /** The time that the devices would need for the work alone, as a share of `seconds`. Padding counts as a loss. */
  efficiency: number;
  /** From the end of the last computation until the result is whole. */
  endingSeconds: number;
  tasks: number;
  /** On the wire, from and to the coordinator. */
  messages: number;
  /** Times that a page changed owners. */
  pagesMoved: number;
  /** The coordinator's processor time. */
  coordinatorSeconds: number;
  bytesBetweenAgents: number;
  /** The processor time that sending and receiving pages took of the busiest agent. */
  transferSeconds: number;
}

export function idealSeconds({ plan, unitSeconds }: Pick<Job, "plan" | "unitSeconds">, devices: number): number {
  const { pages, vertices, rows } = plan;
  const units = pages ? (vertices / pages.size) ** 3 / (pages.symmetric ? 2 : 1) : rows;
  return (units * unitSeconds) / devices;
}

/** The clock counts whatever else the machine runs, and processor time the other threads. So the lesser is taken. */
function timed<Result>(work: () => Result): [Result, number] {
  const [usage, began] = [process.cpuUsage(), performance.now()];
  const result = work();
  const seconds = (performance.now() - began) / 1000;
  if (seconds < UNDISTURBED_SECONDS) return [result, seconds];
  const { user, system } = process.cpuUsage(usage);
  return [result, Math.min(seconds, (user + system) / 1e6)];
}

class Cluster {
  private readonly timeline = new Timeline();
  private readonly scheduler = new Scheduler();
  private readonly loop: EventLoop;
  private readonly machines: Machine[] = [];
  private readonly outboxes: Outbox<ToAgent>[] = [];
  private readonly counts = { tasks: 0, messages: 0, pagesMoved: 0 };
  private readonly ownCosts: ProcessCosts;
  private finished = false;

  constructor(
    private readonly job: Job,
    private readonly hardware: Hardware,
    private readonly costs: Costs,
  ) {
    const { timeline } = this;
    const { latencySeconds, hostMemory } = hardware;
    const shared = hardware.oneMachine ? new Cores(hardware.cores) : undefined;
    const pageBytes = bytesOf(job.plan.cell, (job.plan.pages?.size ?? 0) ** 2);
    const around: Surroundings = {
      hardware,
      costs,
      job,
      timeline,
      pageBytes,
      deviceMemory: SIMULATED_GPU.memory,
      peers: [],
    };
    const devices = Array.from({ length: hardware.devicesPerAgent }, () => SIMULATED_GPU);
    this.loop = new EventLoop(timeline, shared);
    this.ownCosts = shared ? costs.coordinator : costs.loop;
    for (let agent = 0; agent < hardware.agents; agent++) {
      const loop = new EventLoop(timeline, shared);
      const report = (bundle: FromAgent[]) => this.receive(agent, bundle);
      const outbox = new Outbox(loop, { messageSeconds: costs.agent.message, latencySeconds, deliver: report });
      const source = this.machines[(agent - 1) >> 1];
      const machine = new Machine(around, loop, shared ?? new Cores(hardware.cores), outbox, source);
      const deliver = (bundle: ToAgent[]) => machine.receive(bundle);
      this.machines.push(machine);
      around.peers.push(machine.transfers);
      this.outboxes.push(new Outbox(this.loop, { messageSeconds: this.ownCosts.message, latencySeconds, deliver }));
      const [name, address] = [String(agent), String(agent)];
      const hello = { type: "hello", name, address, devices, bulk: true, hostMemory } as const;
      this.scheduler.handle({ type: "message", agent, message: hello }, 0);
    }
  }

  run(): Simulation {
    const { timeline, job, hardware, machines, counts } = this;
    const { plan } = job;
    const tick = () => {
      this.feed({ type: "tick" });
      timeline.at(timeline.now + TICK_SECONDS, tick);
    };
    timeline.at(job.planningSeconds, () => {
      this.feed({ type: "submit", spec: { id: "simulated", plan, finished: [], waitsForResources: false } });
      tick();
    });
    timeline.runWhile(() => !this.finished);
    const seconds = this.loop.spend(job.endingSeconds ?? 0);
    return {
      ...counts,
      seconds,
      efficiency: idealSeconds(job, hardware.agents * hardware.devicesPerAgent) / seconds,
      endingSeconds: seconds - Math.max(...machines.map(({ computedAt }) => computedAt)),
      messages: counts.messages + sumOf(this.outboxes, ({ sent }) => sent),
      coordinatorSeconds: this.loop.busySeconds,
      bytesBetweenAgents: sumOf(machines, ({ transfers }) => transfers.bytesFetched),
      transferSeconds: Math.max(...machines.map(({ transfers }) => transfers.processorSeconds)),
    };
  }

  private receive(agent: number, bundle: FromAgent[]): void {
    const costs = this.ownCosts;
    const { keep, pages } = this.job.plan;
    const chunks = sumOf(bundle, (one) => (one.type === "done" ? one.chunks.length : 0));
    const ofChunk = keep ? this.costs.checkSeconds : pages ? 0 : costs.batch;
    this.counts.messages++;
    this.loop.spend(costs.message + bundle.length * costs.task + chunks * ofChunk);
    for (const message of bundle) this.feed({ type: "message", agent, message });
  }

  private feed(stimulus: Stimulus): void {
    const [instructions, seconds] = timed(() => this.scheduler.handle(stimulus, this.loop.idleAt));
    this.loop.spend(seconds);
    for (const instruction of instructions) {
      if (instruction.type === "send") {
        if (instruction.message.type === "run") this.counts.tasks++;
        this.outboxes[instruction.agent]?.send(instruction.message, instruction.maxDelaySeconds);
      } else if (instruction.type === "report" && instruction.event.type === "pagesMoved") {
        this.counts.pagesMoved += instruction.event.count;
      } else if (instruction.type === "finish") this.finished = true;
      else if (instruction.type === "fail") throw new Error(instruction.message);
    }
  }
}

export function simulate(job: Job, hardware: Hardware, costs: Costs): Simulation {
  return new Cluster(job, hardware, costs).run();
}
