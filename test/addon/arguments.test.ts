// Whatever the addon is handed, it throws or rejects. A crash would take the test's process with it.
import { Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import { InputError } from "../../common/errors.js";
import { packageRoot } from "../../common/package.js";
import { addon } from "../../native/addon.js";
import { csrArrays, nativeGraph } from "../support/csr.js";
import { randomEdges, seeded } from "../support/reference.js";

const native = addon();
const EDGES = randomEdges(1, 70, 200, (unit) => Math.ceil(unit * 9));

test("every function survives arguments of the wrong kind, size and range", async () => {
  const cpu = native.openCpu(2, "");
  const graph = await nativeGraph(70, EDGES);
  const released = await nativeGraph(70, EDGES);
  native.release(released);
  const batch = {
    kernel: "dijkstra",
    cell: "uint32",
    batchSize: 4,
    radius: null,
    memory: null,
    prepared: null,
    settings: {},
  };
  const handles = [
    ...[cpu, graph, released, await nativeGraph(2, [[0, 1, -0.5]]), await nativeGraph(0, [])],
    ...[await native.allocatePage(cpu, "uint32", 64), await native.allocatePage(cpu, "bit", 128)],
    await native.prepareBatches(cpu, graph, batch),
  ];
  const values = [
    ...[undefined, null, true, 0, 1, 64, -1, 0.5, 2 ** 32, Number.NaN, 5n, Symbol(), [], {}, () => {}],
    ...["", "uint32", "bit", "blocked", "boruvka", "bidirectional", batch, { ...batch, kernel: "hierarchy" }],
    ...[new Uint8Array(0), new Uint8Array(99).fill(255), Uint32Array.of(3, 2 ** 32 - 1), Uint32Array.of(1, 2)],
  ];
  // These change the process for the rest of the test, or take as long as they are told to.
  const spared = [
    "release",
    "setErrorFactory",
    "setSharedThreads",
    "keepFreedMemory",
    "limitMemory",
    "returnFreedMemory",
    "registerPeak",
  ];
  const notErrors = new Set();
  const random = seeded(11);
  const pick = (list) => list[Math.floor(random() * list.length)];
  for (const name of Object.keys(native).filter((key) => !spared.includes(key))) {
    for (let round = 0; round < 1500; round++) {
      const given = Array.from({ length: 6 }, (_, place) => pick(random() < 0.8 / (1 + place) ? handles : values));
      await (async () => native[name](...given))().catch((error) => error instanceof Error || notErrors.add(name));
    }
  }
  expect([...notErrors]).toEqual([]);
  expect(native.describeGraph(graph).vertices).toBe(70);
});

test.each([
  ["no offsets", { offsets: new Uint32Array(0) }],
  ["falling offsets", { offsets: Uint32Array.of(0, 3, 1, 2) }],
  ["offsets past the arcs", { offsets: Uint32Array.of(0, 1, 2, 9) }],
  ["a target out of range", { targets: Uint32Array.of(1, 3) }],
  ["a loop", { targets: Uint32Array.of(0, 2) }],
  ["too few weights", { weights: Int32Array.of(1) }],
  ["an infinite weight", { weights: Float64Array.of(1, Infinity) }],
  ["one direction of an undirected edge", { directed: false }],
])("a graph with %s is refused", async (_, fault) => {
  const arrays = {
    ...csrArrays(3, [
      [0, 1, 1],
      [1, 2, 1],
    ]),
    ...fault,
  };
  await expect(native.createGraph(arrays)).rejects.toBeInstanceOf(InputError);
});

test("a handle may be released while a call uses it", async () => {
  const graph = await nativeGraph(70, EDGES);
  const want = await native.distanceBound(graph);
  const running = native.distanceBound(graph);
  native.release(graph);
  expect(await running).toBe(want);
  expect(() => native.describeGraph(graph)).toThrow(/released/);
});

test("a worker thread may end in the middle of a job", async () => {
  const job = `
    const { parentPort, workerData } = require("node:worker_threads");
    import(${JSON.stringify(`${packageRoot}/dist/client/index.js`)}).then(({ apsp }) =>
      apsp(workerData, { method: "floyd-warshall", pageSize: 128, onProgress: () => parentPort.postMessage("running") }));`;
  const workerData = { sources: Uint32Array.of(0), targets: Uint32Array.of(4000), vertices: 4001 };
  const worker = new Worker(job, { eval: true, workerData });
  await new Promise((resolve, reject) => worker.once("message", resolve).once("error", reject));
  expect(await worker.terminate()).toBe(1);
});
