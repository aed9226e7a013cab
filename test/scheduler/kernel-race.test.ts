import { afterEach, describe, expect, test, vi } from "vitest";
import { distanceMatrix, generateGraph } from "../../client/index.js";
import { OutOfMemoryError } from "../../common/errors.js";
import { progressMeter } from "../../job/progress.js";
import { addon } from "../../native/addon.js";
import { KernelRace } from "../../node-agent/kernel-race.js";
import { planJob } from "../../planner/planner.js";
import { planText } from "../../rpc/job-schemas.js";
import { range } from "../support/shapes.js";
import { testPool } from "./jobs.js";
import { offer } from "./plans.js";

afterEach(() => vi.restoreAllMocks());

describe("a race", () => {
  const ESTIMATES = { first: 0.01, second: 0.02, third: 0.05, absent: 0.001 };
  const contenders = Object.entries(ESTIMATES).map(([kernel, seconds]) => ({
    ...{ kernel, seconds },
    ...{ settings: {}, setupSeconds: 0.1, bytes: 0, preparation: null },
  }));
  const device = { ...offer(), kernels: { ...offer().kernels, sssp: ["first", "second", "third"] } };

  /** The kernels in the order that they ran. */
  function run(secondsOf, { sources = 1000, share = 1, fits = () => true } = {}) {
    const race = new KernelRace(contenders[0], { share, turn: 10, contenders }, device, fits);
    const order = ["first"];
    for (let left = sources - 10; left >= 0; left -= 10) {
      const seconds = 10 * secondsOf(race.current.kernel, left);
      if (race.record({ sources: 10, turns: 1, seconds }, left)) order.push(race.current.kernel);
    }
    return order.join(" ");
  }

  test.each([
    ["keeps to a kernel on a machine that is slow for all", { first: 0.03, second: 0.06, third: 0.15 }, "first"],
    ["stays with a runner-up that is faster", { first: 1, second: 0.03 }, "first second"],
    ["goes on past one that is as far behind", { first: 1, second: 1, third: 0.05 }, "first second third"],
    ["returns if the runners-up are slower", { first: 1, second: 3, third: 2 }, "first second third first"],
  ])("%s", (_, rates, order) => expect(run((kernel) => rates[kernel])).toBe(order));

  test("notices sources that become slow, but not one stall", () => {
    expect(run((kernel, left) => (kernel === "first" && left < 600 ? 1 : ESTIMATES[kernel]))).toBe("first second");
    expect(run((kernel, left) => (left === 600 ? 100 : ESTIMATES[kernel]))).toBe("first");
  });

  test.each([{ sources: 20 }, { share: 0.001 }, { fits: () => false }])("tries nothing with %o", (limits) => {
    expect(run(() => 1, limits)).toBe("first");
  });
});

describe("a job whose searches are far slower than estimated", async () => {
  const graph = await generateGraph({ kind: "random", vertices: 20_000, degree: 3, seed: 1 });
  const job = { sources: range(1024).map((v) => v + 1), targets: range(200).map((v) => v + 1), cutoff: 150 };
  const options = { ...job, device: "cpu", threads: 1 } as const;
  const expected = await distanceMatrix(graph, { ...options, kernel: "dijkstra" });

  /** Only the work of kernels moves the clock: 1 s for each source of a single search, and 1 ms in lanes. */
  function slowSearches(refused?: RegExp) {
    const native = addon();
    const { prepareBatches, solveFirst } = native;
    const kernels = new Map();
    let now = process.uptime();
    vi.spyOn(process, "uptime").mockImplementation(() => now);
    vi.spyOn(native, "prepareBatches").mockImplementation(async (device, csr, given) => {
      if (refused?.test(given.kernel)) throw new OutOfMemoryError("no room");
      const solver = await prepareBatches(device, csr, given);
      kernels.set(solver, given.kernel);
      return solver;
    });
    vi.spyOn(native, "solveFirst").mockImplementation(async (solver, sources, sink, count) => {
      await solveFirst(solver, sources, sink, count);
      now += count * (/lanes|hierarchy/.test(kernels.get(solver)) ? 0.001 : 1);
    });
  }

  test("ends in lanes that the agent prepares, with the same distances", async () => {
    slowSearches();
    const { kernel, distances } = await distanceMatrix(graph, { ...options, batchSize: 16 });
    expect(kernel).toMatch(/^(dijkstra|delta-stepping)\+.*(lanes|hierarchy)/);
    expect(Buffer.from(distances.buffer).equals(Buffer.from(expected.distances.buffer))).toBe(true);
  });

  test("goes on without a runner-up that runs out of memory", async () => {
    slowSearches(/lanes|hierarchy/);
    const { kernel, distanceSum } = await distanceMatrix(graph, { ...options, batchSize: 16 });
    expect(kernel).not.toMatch(/lanes|hierarchy/);
    expect(distanceSum).toBe(expected.distanceSum);
  });

  test("has its runners-up in a plan for a cluster, unless the kernel was asked for", async () => {
    const question = { problem: "apsp", keep: false, paths: false, perSource: false, cutoff: "150" } as const;
    const request = { graph, question, devices: (await testPool()).offers, remote: true };
    const { plan } = await planJob({ ...request, tuning: {} });
    expect(plan.batches.races.cpu.contenders.length).toBeGreaterThan(2);
    expect(planText.parse(JSON.stringify(plan)).batches).toEqual(plan.batches);
    expect((await planJob({ ...request, tuning: { kernel: "dijkstra" } })).plan.batches.races).toBeUndefined();
  });
});

test("the time left follows a change of the rate", () => {
  let [now, done, secondsLeft] = [0, 0, null];
  vi.spyOn(performance, "now").mockImplementation(() => now);
  const meter = progressMeter(1, (progress) => {
    secondsLeft = progress.secondsLeft;
  });
  const advance = (tasks: number, milliseconds: number) => {
    for (const end = done + tasks; done < end; now += milliseconds) meter({ done: ++done, total: 1000, resumed: 0 });
  };
  advance(100, 1000);
  expect(secondsLeft).toBeCloseTo(900);
  advance(400, 20);
  expect(secondsLeft).toBeCloseTo(10);
});
