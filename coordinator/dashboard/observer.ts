// Reads a leader's jobs and agents into the dashboard's status. It has no timer, and works only when it is asked.
import { entryOf } from "../../common/maps.js";
import { version } from "../../common/package.js";
import type { DeviceOffer, JobProgress } from "../../job/job.js";
import { progressMeter } from "../../job/progress.js";
import type { PhaseSeconds } from "../../job/usage.js";
import { dialledPart, formatAddress } from "../../rpc/address.js";
import { hasEnded } from "../../rpc/job-schemas.js";
import { verticesOf } from "../../rpc/packing.js";
import type { AgentSessions } from "../cluster/agent-sessions.js";
import type { JobQueue } from "../cluster/job-queue.js";
import type { QueuedJob } from "../cluster/queued-job.js";
import type { Dispatcher } from "../dispatcher.js";
import type { Worker } from "../scheduler/state.js";
import { pictureOf } from "./picture.js";
import type { AgentStatus, DeviceStatus, JobState, JobStatus, Status, Waits } from "./status.js";
import { UsageHistory } from "./usage-history.js";
import { waitsOf } from "./waits.js";

const MAX_LISTED = { running: 100, queued: 20, ended: 20, devices: 2000 };

export interface Observed {
  dispatcher: Dispatcher;
  agents: Pick<AgentSessions, "all">;
  jobs: Pick<JobQueue, "all" | "describe">;
}

const NO_JOBS: Record<JobState, number> = { queued: 0, running: 0, finished: 0, failed: 0, cancelled: 0 };

export const STANDBY: Status = {
  version,
  role: "standby",
  counts: { ...NO_JOBS, agents: 0, devices: 0, runningTasks: 0, readyTasks: 0 },
  jobs: [],
  agents: [],
};

function kindOf({ kind, properties }: DeviceOffer): DeviceStatus["kind"] {
  if (kind === "cpu") return "CPU";
  return properties.emulated ? "emulated GPU" : "GPU";
}

function listed(jobs: readonly QueuedJob[]): QueuedJob[] {
  const first = (state: "running" | "queued") =>
    jobs.filter(({ record }) => record.state === state).slice(0, MAX_LISTED[state]);
  const ended = jobs.filter(({ record }) => hasEnded(record));
  ended.sort((a, b) => (b.record.endedAt ?? 0) - (a.record.endedAt ?? 0));
  return [...first("running"), ...first("queued"), ...ended.slice(0, MAX_LISTED.ended)];
}

/** Estimates the time left as the command's progress bar does, from the progress at each look. */
function timeLeftMeter(): (progress: JobProgress) => number | null {
  let secondsLeft: number | null = null;
  const measure = progressMeter(0, (estimate) => {
    secondsLeft = estimate.secondsLeft;
  });
  return (progress) => {
    // Fetching the graph and loading pages come before any progress, and say nothing of the rate.
    if (progress.done > progress.resumed) measure(progress);
    return secondsLeft;
  };
}

export class Observer {
  private readonly usage = new UsageHistory();
  private readonly deviceIds = new WeakMap<Worker, number>();
  private nextDeviceId = 0;
  /** Of the jobs that the scheduler had at the last look. */
  private meters = new Map<string, ReturnType<typeof timeLeftMeter>>();
  private phases = new Map<string, PhaseSeconds>();

  constructor(private readonly observed: Observed) {}

  /** The status without a shown job. Each call asks agents for the figures that the next will use. */
  overview(): Status {
    const { dispatcher, agents, jobs } = this.observed;
    this.usage.poll(agents.all(), process.uptime());
    this.phases = this.usage.phases();
    this.meters = new Map([...this.meters].filter(([id]) => dispatcher.isRunning(id)));
    const all = jobs.all();
    const counts = { ...dispatcher.gauges(), ...NO_JOBS };
    for (const { record } of all) counts[record.state]++;
    return { version, role: "leader", counts, jobs: listed(all).map(this.jobStatus), agents: this.agentStatuses() };
  }

  /** Undefined if there is no such job. */
  detail(id: string | undefined): Status["shown"] {
    const { dispatcher, jobs } = this.observed;
    const job = jobs.all().find((each) => each.id === id);
    if (!job) return undefined;
    const view = dispatcher.view();
    const scheduled = view.jobs.get(job.workId);
    const workers = [...view.members.values()].flatMap((member) => member.workers);
    return { job: this.jobStatus(job), picture: scheduled && pictureOf(scheduled, workers, this.idOf) };
  }

  private readonly idOf = (worker: Worker): number => {
    const id = this.deviceIds.get(worker) ?? this.nextDeviceId++;
    this.deviceIds.set(worker, id);
    return id;
  };

  private readonly jobStatus = (job: QueuedJob): JobStatus => {
    const { id, workId, progress } = job;
    const { state, request, submittedAt, endedAt = Date.now(), failure } = job.record;
    const computes = this.observed.dispatcher.isRunning(workId);
    return {
      id,
      state,
      problem: request.question.problem,
      method: job.plan?.method,
      vertices: verticesOf(request.graph),
      publish: request.publish,
      fraction: state === "finished" ? 1 : progress.done / (progress.total || 1),
      seconds: Math.max(0, endedAt - submittedAt) / 1000,
      secondsLeft: computes ? entryOf(this.meters, workId, timeLeftMeter)(progress) : null,
      waitingFor: this.observed.jobs.describe(job).waitingFor ?? "",
      waits: this.waits(workId),
      failure: failure?.message,
    };
  };

  private waits(workId: string): Waits | undefined {
    const seconds = this.phases.get(workId);
    const workers = this.observed.dispatcher.view().jobs.get(workId)?.seats.keys();
    if (!seconds || !workers) return undefined;
    return waitsOf(
      seconds,
      [...workers].flatMap(({ member, device }) => this.usage.busy(member.address, device) ?? []),
    );
  }

  private agentStatuses(): AgentStatus[] {
    const { dispatcher, agents } = this.observed;
    const full = new Set(agents.all().flatMap(({ address, diskFull }) => (diskFull ? [address] : [])));
    const statuses: AgentStatus[] = [];
    let room = MAX_LISTED.devices;
    for (const { name, address, draining, workers } of dispatcher.view().members.values()) {
      room -= Math.max(1, workers.length);
      if (room < 0) break;
      statuses.push({
        name,
        address: formatAddress(dialledPart(address)),
        state: full.has(address) ? "disk full" : draining ? "draining" : "ready",
        devices: workers.map((worker) => ({
          id: this.idOf(worker),
          name: worker.offer.name,
          kind: kindOf(worker.offer),
          memory: worker.offer.memory,
          tasks: worker.leases.size,
          busy: this.usage.busy(address, worker.device),
          retired: worker.retired,
        })),
      });
    }
    return statuses;
  }
}
