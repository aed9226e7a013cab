import { describe, expect, it } from "vitest";
import { batchPlan, pagePlan } from "../../bench/simulator/plans.js";
import { simulate } from "../../bench/simulator/simulate.js";

const PAGE_BYTES = 4 * 64 ** 2;
const hardware = {
  agents: 4,
  devicesPerAgent: 2,
  cores: 4,
  oneMachine: false,
  hostMemory: 0,
  busRate: Infinity,
  linkRate: Infinity,
  latencySeconds: 0,
};
const nothing = { message: 0, task: 0, batch: 0 };
const free = {
  coordinator: nothing,
  loop: nothing,
  agent: nothing,
  pages: {
    connectionRate: Infinity,
    sendSecondsPerByte: 0,
    receiveSecondsPerByte: 0,
    callSeconds: 0,
    fetchSeconds: 0,
    hopSeconds: 0,
  },
  cellSecondsPerByte: 0,
  writeSecondsPerByte: 0,
  writeRate: Infinity,
  checkSeconds: 0,
};
// The devices are so slow that the scheduler's measured time is of no account, even on a loaded machine.
const batches = { plan: batchPlan(8000, 100), unitSeconds: 1, planningSeconds: 0, distributionSeconds: 0 };
const pages = { ...batches, plan: pagePlan(8 * 64, 64), unitSeconds: 2 };

describe("the simulator", () => {
  it("takes the time that the work needs, after planning and distribution", () => {
    const { seconds, tasks } = simulate({ ...batches, planningSeconds: 300, distributionSeconds: 200 }, hardware, free);
    expect([tasks, Math.floor(seconds / 100)]).toEqual([80, 15]);
  });

  it("starts each agent once the graph has come down the tree to it", () => {
    const job = { ...batches, plan: batchPlan(8000, 10), newGraph: true };
    const { seconds } = simulate(job, hardware, { ...free, openingSeconds: 200 });
    // The four agents start after 200, 400, 400 and 600 s, and have 1,000 s of work each.
    expect(seconds / 1400).toBeCloseTo(1, 1);
  });

  it("is held back by a slow link, and moves no page because of it", () => {
    const slow = simulate(pages, { ...hardware, linkRate: PAGE_BYTES / 20 }, free);
    expect(slow.seconds).toBeGreaterThan((20 * slow.bytesBetweenAgents) / PAGE_BYTES / hardware.agents);
    expect(slow.pagesMoved).toBe(0);
    expect(simulate(pages, hardware, free).efficiency).toBeGreaterThan(2 * slow.efficiency);
  });

  it("is held back by a coordinator that is slow with messages", () => {
    const { seconds, messages } = simulate(pages, hardware, { ...free, loop: { ...nothing, message: 2 } });
    expect(seconds).toBeGreaterThan(1.9 * messages);
    expect(seconds).toBeGreaterThan(2 * simulate(pages, hardware, free).seconds);
  });

  it("has the agents of one machine share its cores", () => {
    const costs = { ...free, pages: { ...free.pages, receiveSecondsPerByte: 4 / PAGE_BYTES } };
    const shared = simulate(pages, { ...hardware, cores: 1, oneMachine: true }, costs);
    expect(shared.seconds).toBeGreaterThan((4 * shared.bytesBetweenAgents) / PAGE_BYTES);
    expect(shared.seconds).toBeGreaterThan(1.5 * simulate(pages, { ...hardware, cores: 1 }, costs).seconds);
  });

  it("counts the writing of a result, and the coordinator's check of it", () => {
    const published = { ...pages, plan: { ...pages.plan, keep: true }, endingSeconds: 3200 };
    const costs = { ...free, writeRate: PAGE_BYTES / 100 };
    const extra = simulate(published, hardware, costs).seconds - simulate(pages, hardware, costs).seconds;
    // Each agent writes 16 of the 64 pages.
    expect(extra / (16 * 100 + 3200)).toBeCloseTo(1, 1);
    const checked = simulate(published, hardware, { ...costs, checkSeconds: 50 });
    expect((checked.coordinatorSeconds - 3200) / (64 * 50)).toBeCloseTo(1, 1);
  });

  it("stores pages while others are still computed, if the agents have the memory for that", () => {
    const size = 16_384;
    const job = { ...pages, plan: { ...pagePlan(16 * size, size), keep: true } };
    const costs = { ...free, writeRate: (4 * size ** 2) / 3 };
    const endingWith = (hostMemory) => simulate(job, { ...hardware, hostMemory }, costs).endingSeconds;
    expect(endingWith(1e12)).toBeLessThan(0.7 * endingWith(0));
  });
});
