// A leader as the dashboard sees it: the real scheduler, with made-up agents that compute nothing and made-up records.

import { steps } from "../../common/steps.js";
import type { Session } from "../../coordinator/cluster/agent-sessions.js";
import { QueuedJob } from "../../coordinator/cluster/queued-job.js";
import type { Observed } from "../../coordinator/dashboard/observer.js";
import { Dispatcher } from "../../coordinator/dispatcher.js";
import type { JobRecord } from "../../coordinator/state/job-record.js";
import type { DeviceOffer, Plan } from "../../job/job.js";
import type { Task } from "../../job/messages.js";
import type { Usage } from "../../job/usage.js";

const DEVICE: DeviceOffer = {
  kind: "cpu",
  name: "made-up device",
  memory: 2 ** 40,
  slots: 2,
  kernels: { pages: ["blocked"], sssp: ["dijkstra"], bfs: [], closure: [], connected: [], mst: [] },
  properties: { threads: 1, vectorBytes: 64 },
};

function chunksOf(task: Task): number[] {
  if (task.kind === "batch") return [...steps(task.batch, task.batch + (task.span ?? 1))];
  return task.kind === "emit" ? task.chunks : [];
}

export class MadeUpCluster implements Observed {
  readonly dispatcher = new Dispatcher();
  readonly agents = { all: () => this.sessions };
  readonly jobs = { all: () => this.queue, describe: (job: QueuedJob) => job.toMessage("") };
  /** What the agent of that name answers when it is asked. */
  usageOf: (name: string) => Usage = () => ({ uptime: process.uptime(), jobs: [], busySeconds: [0] });
  private readonly sessions: Session[] = [];
  private readonly queue: QueuedJob[] = [];
  private readonly reports: (() => void)[] = [];
  private readonly stopped = new AbortController();

  addAgent(name: string, device: Partial<DeviceOffer> = {}): void {
    const address = `made-up-${this.sessions.length}:7071/1`;
    const link = this.dispatcher.connect((order) => {
      if (order.type !== "run") return;
      const chunks = chunksOf(order.task).map((index) => ({ index, totals: { reached: 0, sum: 0n, max: null } }));
      const report = { type: "done", lease: order.lease, version: 0, changed: true, chunks, seconds: 1 } as const;
      this.reports.push(() => link.receive(report));
    });
    link.receive({ type: "hello", name, address, devices: [{ ...DEVICE, ...device }] });
    const send = () => {
      session.usage = this.usageOf(name);
    };
    const session: Session = { name, address, diskFull: false, send, end: link.close };
    this.sessions.push(session);
  }

  addRecord(id: string, state: JobRecord["state"], vertices = 1000): QueuedJob {
    const request = { graph: { edges: { vertices } }, question: { problem: "apsp" } } as JobRecord["request"];
    const position = this.queue.length;
    const job = new QueuedJob({ id, position, state, requestId: "", request, submittedAt: Date.now(), plannings: 0 });
    if (state !== "queued" && state !== "running") job.record.endedAt = Date.now() + position;
    this.queue.push(job);
    return job;
  }

  /** `finished` are the chunks of an earlier run. */
  run(id: string, plan: Plan, finished: Iterable<number> = []): void {
    const job = this.addRecord(id, "running", plan.vertices);
    const { signal } = this.stopped;
    const onProgress = (progress: QueuedJob["progress"]) => {
      job.progress = progress;
    };
    this.dispatcher.run({ id, plan, finished, waitsForResources: true, signal, onProgress }).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
  }

  /** Every agent finishes the tasks that it holds. */
  finishTasks(): void {
    for (const report of this.reports.splice(0)) report();
  }

  stop(): void {
    this.stopped.abort();
  }
}
