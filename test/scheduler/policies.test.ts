// What the scheduler decides, with devices that take a set time for each task.
import { describe, expect, it } from "vitest";
import { Timeline } from "../../bench/simulator/timeline.js";
import { Scheduler } from "../../coordinator/scheduler/scheduler.js";
import { batchPlan, offer, pagePlan } from "./plans.js";

function chunksOf(task) {
  const batches = Array.from({ length: task.span ?? 1 }, (_, place) => task.batch + place);
  const indexes = task.kind === "batch" ? batches : (task.chunks ?? []);
  return indexes.map((index) => ({ index, totals: { reached: 0, sum: 0n, max: null } }));
}

class Bench {
  readonly timeline = new Timeline();
  readonly scheduler = new Scheduler();
  readonly runs = [];
  readonly sent = [];
  /** For each job that has ended, its last instruction and the time. */
  readonly ended = new Map();
  private readonly agents = [];

  constructor() {
    const tick = () => {
      this.feed({ type: "tick" });
      this.timeline.at(this.timeline.now + 0.1, tick);
    };
    tick();
  }

  /** `answer` may return a failure for an order. A device runs its tasks one after another. */
  join({ seconds = () => 0.01, answer = () => undefined, bulk = false, ...device } = {}): number {
    const agent = this.agents.push({ seconds, answer, freeAt: 0 }) - 1;
    this.say(agent, { type: "hello", name: `agent ${agent}`, address: `at-${agent}`, devices: [offer(device)], bulk });
    return agent;
  }

  say(agent: number, message): void {
    this.feed({ type: "message", agent, message });
  }

  submit(id: string, plan, { waitsForResources = true, finished = [], fresh = false } = {}): void {
    this.feed({ type: "submit", spec: { id, plan, finished, fresh, waitsForResources } });
  }

  until(time: number): void {
    this.timeline.runWhile(() => this.timeline.now < time);
  }

  end(id: string) {
    this.timeline.runWhile(() => !this.ended.has(id) && this.timeline.now < 2000);
    return this.ended.get(id);
  }

  count(matches): number {
    return this.runs.filter(matches).length;
  }

  feed(stimulus): void {
    const at = this.timeline.now;
    for (const instruction of this.scheduler.handle(stimulus, at)) {
      const { type, agent, message } = instruction;
      if (type === "finish" || type === "fail") this.ended.set(instruction.job, { ...instruction, at });
      if (type === "send") this.sent.push({ agent, at, delay: instruction.maxDelaySeconds, ...message });
      if (type !== "send" || message.type !== "run") continue;
      this.runs.push({ agent, at, job: message.job, ...message.task });
      const device = this.agents[agent];
      const seconds = device.seconds(message) * (message.task.span ?? 1);
      device.freeAt = Math.max(device.freeAt, at) + seconds;
      const failure = device.answer(message);
      const report = failure
        ? { type: "failed", page: 0, message: "it broke", ...failure }
        : { type: "done", version: 0, changed: true, chunks: chunksOf(message.task), seconds };
      this.timeline.at(device.freeAt, () => this.say(agent, { ...report, lease: message.lease }));
    }
  }
}

describe("batches", () => {
  it("go to devices in proportion to their speed", () => {
    const bench = new Bench();
    bench.join({ seconds: () => 0.01 });
    bench.join({ seconds: () => 0.04, slots: 16 });
    bench.submit("a", batchPlan(500, 1));
    expect(bench.end("a").at).toBeLessThan(4.1);
    expect(bench.count(({ agent }) => agent === 0)).toBeGreaterThan(390);
  });

  it("run a second time when the first run is slow, and the loser is cancelled", () => {
    const bench = new Bench();
    bench.join();
    bench.join({ seconds: () => 1000, slots: 1 });
    bench.submit("a", batchPlan(20, 1));
    expect(bench.end("a").at).toBeLessThan(1);
    expect(bench.runs).toHaveLength(21);
    expect(bench.sent.filter(({ type }) => type === "cancel")).toMatchObject([{ agent: 1 }]);
  });

  it("are shared by time, between a job of long tasks and a later one of short tasks", () => {
    const bench = new Bench();
    bench.join({ seconds: ({ job }) => (job === "long" ? 0.1 : 0.01), slots: 1 });
    bench.submit("long", batchPlan(1000, 1));
    bench.until(20);
    bench.submit("short", batchPlan(500, 1));
    expect(bench.end("short").at - 20).toBeCloseTo(10, 0);
  });

  it("that hold their slots waiting for a slow store leave another job its share", () => {
    const bench = new Bench();
    // A report that has the fields of `answer` replaces the usual one.
    const waited = ({ job, task }) => job === "stored" && { type: "done", chunks: chunksOf(task), seconds: 1e-4 };
    bench.join({ seconds: () => 0.1, answer: waited });
    bench.submit("stored", batchPlan(10_000, 1));
    bench.submit("computed", batchPlan(10_000, 1));
    bench.until(10);
    expect(bench.count(({ job }) => job === "computed")).toBeGreaterThan(40);
  });
});

describe("spans", () => {
  const spansOf = (bench, agent) => bench.runs.filter((run) => run.agent === agent).map(({ span = 1 }) => span);

  it("are sized by each device's measured time, and shrink so that all devices finish together", () => {
    const bench = new Bench();
    for (const seconds of [0.005, 0.05, 2])
      bench.join({ bulk: true, seconds: () => seconds, slots: seconds < 1 ? 2 : 1 });
    bench.join({ seconds: () => 0.05 });
    bench.submit("a", batchPlan(5000, 1));
    expect(bench.end("a").at).toBeLessThan((1.02 * 5000) / (200 + 20 + 0.5 + 20));
    const [fast, medium, slow, old] = [0, 1, 2, 3].map((agent) => spansOf(bench, agent));
    expect(fast.length).toBeLessThan(100);
    expect(medium[medium.length >> 1]).toBeGreaterThan(7);
    expect(medium[medium.length >> 1]).toBeLessThan(13);
    expect(new Set([...slow, ...old])).toEqual(new Set([1]));
  });

  it("stay short where chunks are large", () => {
    const bench = new Bench();
    bench.join({ bulk: true });
    bench.submit("a", batchPlan(2 ** 14, 64));
    bench.end("a");
    expect(Math.max(...spansOf(bench, 0))).toBe(2);
  });

  it("are taken back from an agent that has stopped, and shared out", () => {
    const bench = new Bench();
    bench.join({ bulk: true });
    bench.join({ bulk: true, seconds: () => (bench.timeline.now < 2 ? 0.01 : 1000) });
    bench.submit("a", batchPlan(1000, 1));
    expect(bench.end("a")).toMatchObject({ type: "finish", at: expect.toSatisfy((at) => at < 11) });
  });

  it("end in the name of the one batch that keeps failing", () => {
    const bench = new Bench();
    const answer = ({ task: { batch, span = 1 } }) => batch <= 500 && batch + span > 500 && { fault: "other" };
    bench.join({ bulk: true, answer });
    bench.submit("a", batchPlan(1000, 1));
    expect(bench.end("a").message).toMatch(/^batch 500 keeps failing/);
  });

  it("leave two jobs equal shares of a device", () => {
    const bench = new Bench();
    bench.join({ bulk: true, seconds: ({ job }) => (job === "long" ? 0.1 : 0.005) });
    bench.submit("long", batchPlan(1000, 1));
    bench.until(5);
    bench.submit("short", batchPlan(4000, 1));
    expect(bench.end("short").at - 5).toSatisfy((seconds) => Math.abs(seconds - 40) < 3);
  });
});

describe("pages", () => {
  const plan = pagePlan(16 * 64, 64);
  const share = (bench, agent: number, from = 0) =>
    bench.count((run) => run.agent === agent && run.at >= from) / bench.count((run) => run.at >= from);

  it("with short steps get a backlog, which a job of long tasks cannot fill", () => {
    const bench = new Bench();
    bench.join({ bulk: true, seconds: ({ job }) => (job === "long" ? 10 : 0.002) });
    bench.submit("short", plan);
    bench.until(2);
    expect(bench.scheduler.gauges().runningTasks).toBeGreaterThan(10);
    bench.submit("long", batchPlan(100, 1));
    bench.until(5);
    expect(bench.count(({ job }) => job === "long")).toBe(2);
  });

  it("have their orders wait for others while the device has a backlog, except on the chain of diagonal pages", () => {
    const bench = new Bench();
    bench.join({ bulk: true, seconds: () => 0.1 });
    bench.submit("a", pagePlan(6 * 64, 64));
    bench.end("a");
    const delayed = bench.sent.filter(({ type, delay }) => type === "run" && delay > 0);
    expect(delayed.length).toBeGreaterThan(100);
    expect(delayed.filter(({ task }) => task.critical || task.kind !== "relax")).toEqual([]);
    expect(bench.count(({ critical }) => critical)).toBe(5 * 4 + 1);
  });

  it("of a fresh job are looked for among the checkpoints only once they have been lost", () => {
    const bench = new Bench();
    const [lost] = [bench.join(), bench.join()];
    bench.submit("a", plan, { fresh: true });
    bench.until(5);
    bench.feed({ type: "leave", agent: lost });
    bench.end("a");
    const loads = (fresh: boolean) => bench.count((run) => run.kind === "load" && run.fresh === fresh);
    expect([loads(true), loads(false)]).toEqual([256, 128]);
  });

  it("are owned in proportion to what the devices offer", () => {
    const bench = new Bench();
    bench.join({ threads: 3, seconds: () => 0.01 });
    bench.join({ threads: 1, seconds: () => 0.03 });
    bench.submit("a", plan);
    bench.end("a");
    expect(share(bench, 0)).toBeCloseTo(0.75, 2);
  });

  it("move to the device that turns out faster", () => {
    const bench = new Bench();
    bench.join({ seconds: () => 0.01 });
    bench.join({ seconds: () => 0.04 });
    bench.submit("a", plan);
    expect(share(bench, 0, 0.6 * bench.end("a").at)).toBeCloseTo(0.8, 1);
  });

  it.each([
    ["move for their last step to a device that has run out of steps", 256, 4, 0.35, true],
    ["stay for their last step if moving would take longer than the step", 16_384, 4, 0.35, false],
    ["stay for their last step if steps are short", 256, 12, 0.02, false],
  ])("%s", (_, size, count, stepSeconds, moves) => {
    const bench = new Bench();
    for (const seconds of [1.14, 1]) {
      bench.join({
        bulk: true,
        slots: 3,
        seconds: ({ task }) => (task.priority === undefined ? 0.001 : stepSeconds * seconds),
      });
    }
    bench.submit("job", pagePlan(count * size, size));
    expect(bench.end("job").type).toBe("finish");
    const cancelled = bench.sent.filter(({ type }) => type === "cancel");
    expect(cancelled.length > 0).toBe(moves);
    for (const { agent, lease } of cancelled) {
      const { target } = bench.sent.find((sent) => sent.type === "run" && sent.lease === lease).task;
      expect([agent, target.version]).toEqual([0, 3]);
      expect(bench.count((run) => run.agent === 1 && run.kind === "emit" && run.target.page === target.page)).toBe(1);
    }
  });

  it("move to an agent that joins", () => {
    const bench = new Bench();
    bench.join();
    bench.submit("a", plan);
    bench.until(10);
    bench.join();
    bench.end("a");
    expect(share(bench, 1, 10)).toBeCloseTo(0.5, 1);
  });

  it("start the next round before this one has ended", () => {
    const bench = new Bench();
    bench.join();
    bench.submit("a", plan);
    bench.end("a");
    const nextDiagonal = bench.runs.findIndex(({ kind, target }) => kind === "diagonal" && target.version === 5);
    const afterwards = bench.runs.slice(nextDiagonal).filter(({ target }) => target.version === 4);
    expect(afterwards.length).toBeGreaterThan(128);
  });

  it("reach each of 16 agents from only a quarter of a round's row and column", () => {
    const bench = new Bench();
    for (let agent = 0; agent < 16; agent++) bench.join();
    bench.submit("a", plan);
    bench.end("a");
    // Of the 4 + 4 pages that an agent reads in a round, it owns each with one chance in four.
    expect(bench.sent.filter(({ type }) => type === "prefetch").length).toBeLessThanOrEqual(16 * 16 * 6);
  });

  it("are handed on by a draining agent, with no step taken twice", () => {
    const bench = new Bench();
    bench.join();
    bench.join();
    bench.submit("a", plan);
    bench.until(5);
    bench.say(1, { type: "draining" });
    bench.timeline.runWhile(() => bench.sent.at(-1).type !== "drained");
    bench.feed({ type: "leave", agent: 1 });
    expect(bench.end("a").type).toBe("finish");
    expect(bench.count(({ kind }) => kind === "relax" || kind === "diagonal")).toBe(16 ** 3);
  });

  it("are squared again if one is lost after the passes have ended", () => {
    const bench = new Bench();
    bench.join({ answer: ({ task }) => task.kind === "relax" && { type: "done", chunks: [], changed: false } });
    bench.submit("a", pagePlan(256, 64, { squaring: true }));
    bench.timeline.runWhile(() => bench.runs.at(-1).kind !== "emit");
    const { target } = bench.runs.at(-1);
    bench.say(0, { type: "lost", job: "a", pages: [target.page] });
    bench.end("a");
    const emit = bench.runs.findLast((run) => run.kind === "emit" && run.target.page === target.page);
    expect(emit.target.version).toBeGreaterThan(target.version);
  });

  it("fail their job when agents cannot reach each other", () => {
    const bench = new Bench();
    const answer =
      (own: string) =>
      ({ task }) => {
        const far = [task.target, task.left, task.right].find((ref) => ref && ref.from[0] !== own);
        return far && { fault: "page", page: far.page, message: "connection refused" };
      };
    bench.join({ answer: answer("at-0") });
    bench.join({ answer: answer("at-1") });
    bench.submit("a", pagePlan(256, 64));
    expect(bench.end("a").message).toMatch(/cannot get pages from each other: connection refused/);
  });
});

describe("failures", () => {
  const failing = (fault: string, when = ({ task }) => task.batch === 3) => ({
    answer: (order) => when(order) && { fault },
  });

  it("end the job with the cause when a task keeps failing, and spare other jobs", () => {
    const bench = new Bench();
    for (let agent = 0; agent < 3; agent++)
      bench.join(failing("other", ({ job, task }) => job === "a" && task.batch === 3));
    bench.submit("a", batchPlan(50, 1));
    bench.submit("b", batchPlan(50, 1));
    expect(bench.end("a")).toMatchObject({ input: false, message: expect.stringMatching(/^batch 3 .*it broke$/) });
    expect(bench.end("b").type).toBe("finish");
  });

  it("end the job at once for bad input", () => {
    const bench = new Bench();
    bench.join(failing("input"));
    bench.submit("a", batchPlan(50, 1));
    expect(bench.end("a")).toMatchObject({ input: true, message: "it broke" });
    expect(bench.count(({ batch }) => batch === 3)).toBe(1);
  });

  it("wait out a full disk on a cluster, and end a local run", () => {
    const bench = new Bench();
    bench.join(failing("disk-full", () => bench.timeline.now < 600));
    bench.submit("cluster", batchPlan(5, 1));
    bench.submit("local", batchPlan(5, 1), { waitsForResources: false });
    expect(bench.end("local")).toMatchObject({ type: "fail", input: false });
    expect(bench.end("cluster").type).toBe("finish");
  });

  it.each([
    ["batches", batchPlan(200, 1)],
    ["pages", pagePlan(512, 64)],
  ])("of one broken agent do not end a job of %s", (_, plan) => {
    const bench = new Bench();
    bench.join();
    bench.join({ ...failing("other", () => true), seconds: () => 0.0001 });
    bench.submit("a", plan);
    expect(bench.end("a").type).toBe("finish");
  });

  it("end a job whose task takes down one agent after another", () => {
    const bench = new Bench();
    bench.submit("a", batchPlan(1, 1));
    for (let agents = 0; agents < 100 && !bench.ended.has("a"); agents++) {
      bench.feed({ type: "leave", agent: bench.join() });
    }
    expect(bench.ended.get("a").message).toMatch(/keeps failing.*agent was lost/);
  });

  it("include a report of the wrong chunks", () => {
    const bench = new Bench();
    bench.join({ seconds: () => 5 });
    bench.submit("a", batchPlan(1, 1));
    bench.say(0, {
      type: "done",
      lease: bench.sent.at(-1).lease,
      version: 0,
      changed: false,
      chunks: chunksOf({ chunks: [7] }),
    });
    expect(bench.end("a").type).toBe("finish");
    expect(bench.runs).toHaveLength(2);
  });
});

it("counts nothing that an agent reports under another's lease", () => {
  const bench = new Bench();
  bench.join({ seconds: () => 5 });
  bench.submit("a", batchPlan(1, 1));
  const { lease, task } = bench.sent.at(-1);
  bench.say(bench.join(), { type: "done", lease, version: 0, changed: false, chunks: chunksOf(task) });
  expect(bench.ended.size).toBe(0);
});

it("holds a job until a device joins, and ends at once one that has nothing left to do", () => {
  const bench = new Bench();
  bench.submit("waiting", batchPlan(3, 1));
  bench.submit("whole", batchPlan(3, 1), { finished: [0, 1, 2] });
  expect([...bench.ended.keys()]).toEqual(["whole"]);
  expect(bench.scheduler.gauges()).toMatchObject({ jobs: 1, readyTasks: 3 });
  bench.join();
  expect(bench.end("waiting").outcome).toEqual({ devices: ["agent 0: 1 threads"], kernels: ["dijkstra"] });
});
