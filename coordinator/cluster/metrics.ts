// A coordinator's Prometheus metrics. No label takes a value that a user or an agent chooses.
import { Counter, Histogram, Registry } from "prom-client";
import { TASK_FAULTS } from "../../job/messages.js";
import { addMetrics, type MetricRow, type Sample, samplesBy } from "../../monitoring/metric-table.js";
import type { Conversation } from "../../rpc/conversation.js";
import { jobStateName } from "../../rpc/job-schemas.js";
import type { Store } from "../../storage/store.js";
import type { Dispatcher, SchedulerEvent } from "../dispatcher.js";
import type { PlanningEvent } from "./job-planner.js";
import type { JobQueue } from "./job-queue.js";
import type { QueuedJob } from "./queued-job.js";

const TRANSFERS = ["upload", "download", "store", "fetch"] as const;
export type Transfer = (typeof TRANSFERS)[number];

const PLANNERS: PlanningEvent["by"][] = ["agent", "coordinator", "earlier-job"];
const PREPARATIONS: PlanningEvent["preparation"][] = ["made", "kept"];

type TaskDone = Extract<SchedulerEvent, { type: "taskDone" }>;
const MAX_UNTIMED = 256;

const TASK_SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300];
/** Of a run that failed. Bad input and negative cycles have others, and are no fault of the cluster. */
const RUN_FAILED = 1;

/** Undefined on a standby, whose gauges are 0. */
type Lead = { dispatcher: Dispatcher; jobs: JobQueue } | undefined;

const jobsOf = (lead: Lead) => lead?.jobs.all() ?? [];

/** The dispatcher has at most --max-running jobs, which bounds the label. */
function ofRunningJobs(read: (job: QueuedJob) => Sample): (lead: Lead) => Sample[] {
  return (lead) =>
    jobsOf(lead)
      .filter((job) => lead?.dispatcher.isRunning(job.workId))
      .map((job) => {
        const [labels, value] = read(job);
        return [{ job_id: job.id, ...labels }, value];
      });
}

function lastFailureSeconds(lead: Lead): number {
  const failed = jobsOf(lead).filter(({ record }) => record.failure?.exitCode === RUN_FAILED);
  return failed.reduce((last, { record }) => Math.max(last, record.endedAt ?? 0), 0) / 1000;
}

const LEADERSHIP: MetricRow<Lead>[] = [
  ["minplus_leader", "Whether this coordinator leads.", (lead) => (lead ? 1 : 0)],
  ["minplus_agents", "Agents that are connected.", (lead) => lead?.dispatcher.gauges().agents ?? 0],
  ["minplus_devices", "Devices that take tasks.", (lead) => lead?.dispatcher.gauges().devices ?? 0],
  ["minplus_tasks_running", "Tasks that agents hold.", (lead) => lead?.dispatcher.gauges().runningTasks ?? 0],
  ["minplus_tasks_ready", "Tasks that wait only for a device.", (lead) => lead?.dispatcher.gauges().readyTasks ?? 0],
  [
    "minplus_jobs",
    "Jobs that the coordinator holds, by state.",
    (lead) =>
      jobStateName.options.map((state) => [{ state }, jobsOf(lead).filter((job) => job.record.state === state).length]),
    ["state"],
  ],
  [
    "minplus_job_info",
    "Always 1. The labels describe a running job.",
    ofRunningJobs(({ plan }) => [{ problem: plan?.problem ?? "", method: plan?.method ?? "" }, 1]),
    ["job_id", "problem", "method"],
  ],
  [
    "minplus_job_progress_ratio",
    "How much of a running job is done, from 0 to 1.",
    ofRunningJobs(({ progress }) => [{}, progress.done / (progress.total || 1)]),
    ["job_id"],
  ],
  ["minplus_last_job_failure_timestamp_seconds", "When a job last failed with exit code 1, or 0.", lastFailureSeconds],
];

/** Nothing for object storage, or for a disk that reports no size, as some network file systems do. */
function ofDisk(which: "free" | "total"): (store: Store) => Promise<number | undefined> {
  return async (store) => {
    const bytes = (await store.space())[which];
    return Number.isFinite(bytes) ? bytes : undefined;
  };
}

const DISK: MetricRow<Store>[] = [
  ["minplus_data_available_bytes", "Free space on the data directory's disk.", ofDisk("free")],
  ["minplus_data_size_bytes", "The size of the data directory's disk.", ofDisk("total")],
];

export class CoordinatorMetrics {
  readonly registry = new Registry();
  private completed = 0;
  private readonly failed = this.counter(
    "minplus_tasks_failed_total",
    "Tasks that failed, by fault.",
    "fault",
    TASK_FAULTS,
  );
  private readonly revoked = this.counter(
    "minplus_tasks_revoked_total",
    "Tasks taken back from a lost agent or device.",
  );
  private readonly duplicated = this.counter(
    "minplus_tasks_duplicated_total",
    "Slow tasks that were given a second run.",
  );
  private readonly lost = this.counter("minplus_pages_lost_total", "Pages that had to restart from a checkpoint.");
  private readonly moved = this.counter("minplus_pages_moved_total", "Pages that were given to another owner.");
  private readonly bytes = this.counter(
    "minplus_coordinator_transferred_bytes_total",
    "Bytes of inputs, chunks and checkpoints that passed through the coordinator.",
    "transfer",
    TRANSFERS,
  );
  private readonly plannings = this.counter("minplus_plannings_total", "Jobs planned, by what.", "by", PLANNERS);
  private readonly planningSeconds = this.counter("minplus_planning_seconds_total", "Time that planning took.");
  private readonly preparations = this.counter(
    "minplus_preparations_total",
    "Hierarchies that plannings asked for, by outcome.",
    "outcome",
    PREPARATIONS,
  );
  private readonly messages = { received: 0, sent: 0 };
  /** Tasks that are not in `durations` yet. Entering many at once costs far less than entering each as it ends. */
  private readonly untimed: TaskDone[] = [];
  private readonly durations = new Histogram({
    name: "minplus_task_duration_seconds",
    help: "Time from handing a task out to its report, by kind of task and of device. A span's is shared out.",
    labelNames: ["task", "kind"],
    buckets: TASK_SECONDS,
    registers: [this.registry],
    collect: () => this.enterDurations(),
  });

  constructor(current: () => Lead, dataDirectory: Store) {
    addMetrics(this.registry, current, LEADERSHIP);
    addMetrics(this.registry, () => dataDirectory, DISK);
    addMetrics(this.registry, () => this, [
      ["minplus_tasks_completed_total", "Tasks whose results were accepted.", () => this.completed],
      [
        "minplus_session_messages_total",
        "Messages from and to agents. A bundle counts once.",
        () => samplesBy("direction", this.messages),
        ["direction"],
      ],
    ]);
  }

  observe(event: SchedulerEvent): void {
    switch (event.type) {
      case "taskDone":
        this.completed += event.count;
        if (this.untimed.push(event) === MAX_UNTIMED) this.enterDurations();
        break;
      case "taskFailed":
        this.failed.inc({ fault: event.fault });
        break;
      case "taskRevoked":
        this.revoked.inc();
        break;
      case "taskDuplicated":
        this.duplicated.inc();
        break;
      case "pagesLost":
        this.lost.inc(event.count);
        break;
      case "pagesMoved":
        this.moved.inc(event.count);
        break;
    }
  }

  planned({ by, preparation, seconds }: PlanningEvent): void {
    this.plannings.inc({ by });
    this.planningSeconds.inc(seconds);
    if (preparation !== "none") this.preparations.inc({ outcome: preparation });
  }

  /** Passes a session's messages on, and counts them. */
  counted<Sent>({ write, listen }: Conversation<Sent>): Conversation<Sent> {
    const { messages } = this;
    return {
      write(message, taken) {
        messages.sent++;
        write(message, taken);
      },
      listen: (receive, signal) =>
        listen((message) => {
          messages.received++;
          return receive(message);
        }, signal),
    };
  }

  transferred(transfer: Transfer, bytes: number): void {
    this.bytes.inc({ transfer }, bytes);
  }

  private enterDurations(): void {
    for (const { task, device: kind, seconds, count } of this.untimed.splice(0)) {
      for (let left = count; left > 0; left--) this.durations.observe({ task, kind }, seconds / count);
    }
  }

  /** Each series starts at 0, since a rate would miss the increase that made it appear. */
  private counter(name: string, help: string, label?: string, values: readonly string[] = []): Counter {
    const counter = new Counter({ name, help, labelNames: label ? [label] : [], registers: [this.registry] });
    if (label) for (const value of values) counter.inc({ [label]: value }, 0);
    return counter;
  }
}
