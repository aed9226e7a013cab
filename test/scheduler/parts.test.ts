import { readdirSync, readlinkSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { pagePlan } from "../../bench/simulator/plans.js";
import { runLocally } from "../../client/local-run.js";
import { Heap } from "../../common/heap.js";
import { Budget } from "../../common/synchronization.js";
import { partition, quotasOf, scatter } from "../../coordinator/scheduler/layout.js";
import { PageSteps } from "../../coordinator/scheduler/page-steps.js";
import { CheckpointPace } from "../../node-agent/checkpoint-pace.js";
import { scratchFolder } from "../support/command.js";
import { firstDifference, matrixOf, memoryWriter, PAGE_BYTES, sampleGraph, testPool } from "./jobs.js";

afterEach(() => vi.unstubAllEnvs());

it("pops a heap in order", () => {
  const sorts = fc.property(fc.array(fc.integer()), (keys) => {
    const heap = new Heap();
    for (const key of keys) heap.push(key, key);
    expect(keys.map(() => heap.pop())).toEqual(keys.toSorted((a, b) => a - b));
  });
  fc.assert(sorts, { seed: 1 });
});

it("finishes the lagging pages one by one, those with the fewest steps left first", () => {
  const steps = new PageSteps(pagePlan(5 * 64, 64).pages, 5 * 64);
  const lagging = steps.pages.filter((page) => steps.lastRead(page) < 5);
  const keyOf = (page) => steps.priority(page, 4, 5);
  const left = lagging.toSorted((a, b) => keyOf(a) - keyOf(b)).map((page) => 5 - steps.lastRead(page));
  expect(left).toEqual(left.toSorted());
  expect(new Set(lagging.map(keyOf)).size).toBe(16);
  for (const page of lagging) expect(steps.priority(page, steps.lastRead(page), 5)).toBe(keyOf(page));
});

describe("the layout", () => {
  const all = (count: number) => [...Array(count ** 2).keys()];

  it("is block-cyclic for equal agents", () => {
    expect(partition(all(4), 4, [4, 4, 4, 4])).toEqual([
      [0, 2, 8, 10],
      [4, 6, 12, 14],
      [1, 3, 9, 11],
      [5, 7, 13, 15],
    ]);
  });

  it("scatters an agent's pages so that its devices share each row and column", () => {
    for (const part of scatter(all(8), 8, new Array(8).fill(8))) {
      const [rows, columns] = [part.map((page) => page >> 3), part.map((page) => page & 7)];
      expect(Math.min(new Set(rows).size, new Set(columns).size)).toBeGreaterThanOrEqual(6);
    }
  });

  it("leaves each device as many pages that later rounds read", () => {
    const parts = scatter(all(8), 8, new Array(8).fill(8));
    for (let round = 0; round < 8; round++) {
      const counts = parts.map((part) => part.filter((page) => Math.max(page >> 3, page & 7) >= round).length);
      expect(Math.max(...counts) - Math.min(...counts)).toBeLessThanOrEqual(1);
    }
  });

  it.each([partition, scatter])("gives every page to one owner, each near its share", (split) => {
    const speeds = fc.array(fc.integer({ min: 1, max: 10 }), { minLength: 1, maxLength: 30 });
    const covers = fc.property(fc.integer({ min: 1, max: 20 }), speeds, (count, given) => {
      const shares = given.map((speed) => speed / given.reduce((a, b) => a + b));
      const parts = split(all(count), count, quotasOf(count ** 2, shares));
      expect(parts.flat().sort((a, b) => a - b)).toEqual(all(count));
      for (const [owner, part] of parts.entries())
        expect(part.length).toBeGreaterThan(shares[owner] * count ** 2 - 1.01);
    });
    fc.assert(covers, { seed: 1 });
  });
});

it("paces checkpoints to a twentieth of the time on a slow disk", () => {
  const pace = new CheckpointPace(1e6);
  let [now, saving] = [0, 0];
  for (let step = 0; step < 200_000; step++) {
    now += 0.1;
    if (!pace.stepped(step % 50, now)) continue;
    pace.saved(step % 50, 0.5);
    saving += 0.5;
    now += 0.5;
  }
  expect(saving / now).toBeCloseTo(0.05, 2);
});

it("saves no page that is about to be final", () => {
  const savesOver = (rounds: number) => {
    const pace = new CheckpointPace(1e6);
    return [...Array(rounds).keys()].filter((round) => pace.stepped(0, round, rounds - round - 1)).length;
  };
  expect([savesOver(14), savesOver(20) > 0]).toEqual([0, true]);
});

it("holds chunks in flight to their budget", async () => {
  const budget = new Budget(100);
  let [held, most] = [0, 0];
  const hold = async () => {
    most = Math.max(most, ++held);
    await new Promise(setImmediate);
    held--;
  };
  await Promise.all(Array.from({ length: 20 }, () => budget.spend(30, new AbortController().signal, hold)));
  expect(most).toBe(3);
});

it.runIf(process.platform === "linux")("restarts pages that are corrupt in the spill file", async () => {
  const folder = scratchFolder();
  vi.stubEnv("MINPLUS_HOST_MEMORY", String(4 * PAGE_BYTES));
  vi.stubEnv("MINPLUS_SPILL_DIR", folder);
  const { input, expected } = await sampleGraph(300);
  const plan = { ...pagePlan(300, 64), keep: true };
  const writer = memoryWriter();
  let damaged = false;
  // The file has no name, so it is reached through this process's descriptors.
  const onProgress = ({ done, total }) => {
    if (damaged || done < total / 2) return;
    for (const path of readdirSync("/proc/self/fd").map((name) => `/proc/self/fd/${name}`)) {
      if (!targetOf(path).startsWith(folder)) continue;
      writeFileSync(path, new Uint8Array(10 * PAGE_BYTES), { flag: "r+" });
      damaged = true;
    }
  };
  const { stats } = await runLocally({ plan, input, pool: await testPool(), writer, onProgress });
  expect(firstDifference(matrixOf(plan, writer.finished), expected)).toBeNull();
  expect(stats.relaxations).toBeGreaterThan(5 ** 3 * 64 ** 3);
});

function targetOf(link: string): string {
  try {
    return readlinkSync(link);
  } catch {
    return "";
  }
}
