// The page cache of an agent of a cluster, where steps wait for their turn and for other agents.
import { setImmediate as later } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { addon } from "../../native/addon.js";
import { newCounters } from "../../node-agent/counters.js";
import { PageCache } from "../../node-agent/page-cache.js";
import { Slots } from "../../node-agent/slots.js";
import { DeviceClock, TaskRun } from "../../node-agent/task-run.js";
import { CachedPage } from "../../node-agent/tier.js";
import { using } from "../../results/buffers.js";
import { PAGE_BYTES, testPool } from "./jobs.js";

const STEP = { kind: "relax", priority: 0 };
const cellsOf = (byte: number) => new Uint8Array(PAGE_BYTES).fill(byte);

/** A page of ones, and a step that waits for its turn to fill it with twos. */
async function waitingStep() {
  const pool = await testPool({ threads: 1 });
  const [device] = pool.devices;
  const cache = new PageCache(pool, newCounters(), () => {});
  const page = new CachedPage({ cell: "uint32", size: 64, bytes: PAGE_BYTES }, 0);
  onTestFinished(() => cache.dropAll([page]));
  await cache.install(page, 1, cellsOf(1));
  const [slots, cancel] = [new Slots(1), new AbortController()];
  slots.computing.take(STEP, () => {});
  const { signal } = cancel;
  const run = new TaskRun(device, signal, new DeviceClock(), slots);
  const use = { pages: new Map([[page, 1]]), write: { page, version: 2 }, signal };
  const step = cache.use(device, { ...use, inTurn: (work) => run.inTurn(STEP, work) }, (bufferOf) =>
    addon().writePage(bufferOf(page), cellsOf(2)),
  );
  while (slots.computing.backlog === 0) await later();
  const read = async () => {
    const { version, bytes } = await cache.read(page);
    return using(bytes, () => [version, ...new Set(bytes)]);
  };
  return { cache, page, slots, cancel, step, read };
}

test("a page is sent while its next step waits for a turn, and that step leaves the sent cells alone", async () => {
  const { cache, page, slots, step, read } = await waitingStep();
  const { version, bytes } = await cache.read(page);
  slots.computing.giveBack();
  await step;
  expect(await using(bytes, () => [version, ...new Set(bytes)])).toEqual([1, 1]);
  expect(await read()).toEqual([2, 2]);
});

test("a step that is cancelled while it waits frees its page at once, and passes its turn on", async () => {
  const { page, slots, cancel, step, read } = await waitingStep();
  cancel.abort("cancelled");
  await expect(step).rejects.toBe("cancelled");
  expect(page.writing).toBe(false);
  slots.computing.giveBack();
  await new Promise((resolve) => slots.computing.take(STEP, resolve));
  expect(await read()).toEqual([1, 1]);
});

test("pages are filled ahead once, and only as far as they fit", async () => {
  const pool = await testPool({ deviceMemory: 3 * PAGE_BYTES });
  const cache = new PageCache(pool, newCounters(), () => {});
  const filled = [];
  const set = { cell: "uint32", size: 64, bytes: PAGE_BYTES, fill: async (_, index) => filled.push(index) };
  const pages = [0, 1, 2, 3, 4].map((index) => new CachedPage(set, index));
  onTestFinished(() => cache.dropAll(pages));
  for (const page of pages.slice(1)) await cache.install(page, 0);
  for (const page of [...pages, ...pages]) await cache.fillAhead(pool.devices[0], page, new AbortController().signal);
  expect(filled).toEqual([1, 2, 3]);
});
