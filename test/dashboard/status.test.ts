// What the dashboard reads from the real scheduler, with agents whose answers the tests choose.
import { expect, onTestFinished, test, vi } from "vitest";
import { batchPlan, pagePlan } from "../../bench/simulator/plans.js";
import { steps } from "../../common/steps.js";
import { Observer } from "../../coordinator/dashboard/observer.js";
import { StatusCache } from "../../coordinator/dashboard/status-cache.js";
import { UsageHistory } from "../../coordinator/dashboard/usage-history.js";
import { waitsOf } from "../../coordinator/dashboard/waits.js";
import { madeUpCluster } from "./support.js";

const pictureOf = (cluster) => new Observer(cluster).detail("job").picture;
const ownersOf = ({ squares, owners }) => squares.map(([owner]) => owners[owner]?.name.split(":")[0]);
const held = (cluster) =>
  [...cluster.dispatcher.view().members.values()].flatMap(({ name, workers }) =>
    [...workers[0].leases].map(({ task }) => ({ name, task })),
  );

function stopClock() {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => void vi.useRealTimers());
}

test("each batch shows the device that made it or holds it", () => {
  const cluster = madeUpCluster(3);
  cluster.run("job", batchPlan(30, 1), [0, 29]);
  const done = held(cluster);
  cluster.finishTasks();
  const expected = Array.from({ length: 30 }, (_, batch) => [undefined, batch % 29 === 0 ? 100 : 0, 0]);
  for (const { name, task } of done) expected[task.batch] = [name, 100, 0];
  for (const { name, task } of held(cluster)) expected[task.batch] = [name, 0, 1];
  const picture = pictureOf(cluster);
  expect(done).toHaveLength(6);
  expect(picture.squares.map(([, ...rest], place) => [ownersOf(picture)[place], ...rest])).toEqual(expected);
});

test.each([false, true])("each page shows the device that gets its tasks, with symmetric %s", (symmetric) => {
  const cluster = madeUpCluster(3);
  cluster.run("job", pagePlan(6 * 64, 64, { symmetric }));
  let percents = Array(36).fill(0);
  while (cluster.dispatcher.isRunning("job")) {
    const picture = pictureOf(cluster);
    const running = held(cluster).flatMap(({ name, task }) => {
      const page = task.page ?? task.target.page;
      const places = symmetric ? [page, (page % 6) * 6 + Math.floor(page / 6)] : [page];
      for (const place of places) expect(ownersOf(picture)[place]).toBe(name);
      return places;
    });
    expect(new Set(picture.squares.flatMap(([, , runs], place) => (runs ? [place] : [])))).toEqual(new Set(running));
    expect(picture.squares.filter(([, percent], place) => percent < percents[place])).toEqual([]);
    percents = picture.squares.map(([, percent]) => percent);
    cluster.finishTasks();
  }
  expect(Math.min(...percents)).toBe(100);
});

test("a sample of a large job's pages shows every device", () => {
  const cluster = madeUpCluster(2);
  cluster.run("job", pagePlan(96 * 64, 64));
  const owners = ownersOf(pictureOf(cluster));
  expect(owners).toHaveLength(48 * 48);
  expect(owners.filter((name) => name === "agent-0").length / owners.length).toBeCloseTo(0.5, 1);
});

test("the status of 1,000 devices, a million batches and thousands of jobs is small, and counts them all", () => {
  const cluster = madeUpCluster(1000);
  for (const job of steps(0, 2000)) cluster.addRecord(`job-${job}`, job < 500 ? "queued" : "finished");
  cluster.run("job", batchPlan(1e6, 1), steps(0, 250_000));
  const text = new StatusCache(() => cluster, new AbortController().signal).text("no such job");
  const { counts, jobs, agents, shown } = JSON.parse(text);
  expect(text.length).toBeLessThan(300_000);
  expect(counts).toMatchObject({ running: 1, queued: 500, finished: 1500, devices: 1000 });
  expect([jobs.length, agents.length]).toEqual([41, 1000]);
  expect([0, 1, 21].map((place) => jobs[place].id)).toEqual(["job", "job-0", "job-1999"]);
  const { squares } = shown.picture;
  expect(squares.length).toBeLessThanOrEqual(48 * 48);
  expect(squares.filter(([, percent]) => percent === 100).length / squares.length).toBeCloseTo(0.25, 2);
  expect(squares.some(([, , running]) => running)).toBe(true);
});

test("agents are asked only when somebody looks, once for all viewers, and a hundred at a time", () => {
  stopClock();
  const cluster = madeUpCluster(250);
  const asked = vi.spyOn(cluster, "usageOf");
  const statuses = new StatusCache(() => cluster, new AbortController().signal);
  cluster.run("job", batchPlan(1000, 1));
  cluster.finishTasks();
  expect(asked).not.toHaveBeenCalled();
  for (const second of [1, 2, 3]) {
    for (const job of ["", "job", "other", ""]) statuses.text(job);
    expect(asked).toHaveBeenCalledTimes(100 * second);
    vi.advanceTimersByTime(1000);
  }
  expect(new Set(asked.mock.calls.flat()).size).toBe(250);
});

test("the time left follows from the progress between looks", () => {
  stopClock();
  const cluster = madeUpCluster(1);
  cluster.run("job", batchPlan(100, 1), steps(0, 50));
  const observer = new Observer(cluster);
  expect(observer.overview().jobs).toMatchObject([{ fraction: 0.5, secondsLeft: null }]);
  const secondsLeftAfter = (seconds) => {
    vi.advanceTimersByTime(1000 * seconds);
    cluster.finishTasks();
    return observer.overview().jobs[0].secondsLeft;
  };
  expect(secondsLeftAfter(60)).toBe(null);
  expect(secondsLeftAfter(1)).toBeCloseTo(46 / 2);
});

test("a job waits on its tasks' longest phase, unless its devices are kept busy", () => {
  const seconds = { compute: 1, network: 5, disk: 2 };
  expect([[], [1, 0.5], [1, 0.9]].map((busy) => waitsOf(seconds, busy).on)).toEqual(["network", "network", "compute"]);
});

test("phases and busy time are those of the last seconds", () => {
  const history = new UsageHistory();
  const session = { address: "a", usage: undefined, send() {} };
  const answer = (uptime, compute, disk) => {
    session.usage = { uptime, jobs: [{ job: "job", compute, network: 0, disk }], busySeconds: [compute] };
    history.poll([session], uptime);
    const seconds = history.phases().get("job");
    return [seconds?.compute, seconds?.disk, history.busy("a", 0)];
  };
  history.poll([session], 1000);
  expect(answer(1000, 900, 10)).toEqual([900, 10, undefined]);
  expect(answer(1010, 902, 18)).toEqual([2, 8, 0.2]);
  expect(answer(1020, 907, 19)).toEqual([5, 1, 0.5]);
  // No wait has ended since, so the whole job's time stands in.
  expect(answer(1030, 907, 19)).toEqual([907, 19, 0]);
  // The job was opened anew.
  expect(answer(1040, 3, 4).slice(0, 2)).toEqual([3, 4]);
  // Nobody looked for an hour, so this answers a question that old.
  expect(answer(4640, 5, 5)).toEqual([undefined, undefined, undefined]);
});
