// A coordinator stays small, whatever the size of a graph, a matrix or a chunk.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { withCoordinator } from "../../client/remote/coordinator.js";
import { detach, solve } from "../../client/solve.js";
import { CheckedChunk } from "../../coordinator/cluster/checked-chunk.js";
import { checkChunkSize, MAX_PIECES } from "../../planner/cluster/planning.js";
import { ChunkStore } from "../../results/chunk-store.js";
import { AgentService, JobService } from "../../rpc/services.js";
import { FolderStore } from "../../storage/folder-store.js";
import { scratchFolder } from "../support/command.js";
import { channelTo, idleAgent, upload } from "./support/calls.js";
import { jobsOf } from "./support/library.js";
import { Cluster, type Server, until } from "./support/processes.js";
import { fromNow, NEVER } from "./support/rig.js";

const cluster = new Cluster();
let coordinator: Server;
beforeAll(async () => {
  coordinator = await cluster.coordinator(["--agent-timeout", NEVER]);
  await coordinator.waitFor("leading");
});
afterAll(() => cluster.stop());

const about = (file) => readFileSync(`/proc/${coordinator.child.pid}/${file}`, "utf8");
const peakBytes = () => 1024 * Number(/VmHWM:\s*(\d+)/.exec(about("status"))[1]);
const graphProcess = () => coordinator.childRunning("graph-process");
const jobOf = async (id) => (await jobsOf(cluster)).find((job) => job.id === id);
const cancel = (id) => withCoordinator({ connection: { address: cluster.address } }, (client) => client.cancel(id));

/** A summary of a million vertices with one edge. */
async function submitVast(channel, tuning) {
  const [sources, targets] = [await upload(channel, Uint32Array.of(0)), await upload(channel, Uint32Array.of(1))];
  const request = { graph: { edges: { vertices: 1e6, sources, targets } }, question: { problem: "apsp" }, tuning };
  return (await channel.unary(JobService.SubmitJob, request)).job.id;
}

test("vast jobs are cut into a bounded number of pieces, and take turns", async () => {
  const channel = channelTo(cluster.address);
  const leave = await idleAgent(channel);
  const ids = [];
  for (let job = 0; job < 2; job++) ids.push(await submitVast(channel, { method: "floyd-warshall" }));
  const waiting = async () => (await jobsOf(cluster)).filter((job) => job.waitingFor === "its turn");
  const last = await until(async () => (await waiting())[0]?.id);
  const { planned } = await channel.unary(AgentService.GetJobInput, { job: last });
  const { count, size } = JSON.parse(planned.plan).pages;
  expect(count ** 2).toBeLessThanOrEqual(MAX_PIECES);
  expect(count * size).toBeGreaterThanOrEqual(1e6);
  await cancel(ids.find((id) => id !== last));
  await until(async () => (await waiting()).length === 0);
  expect(peakBytes()).toBeLessThan(300e6);

  await leave();
  await idleAgent(channel, 2 ** 20);
  await until(async () => /the memory, that it was planned for/.test((await jobOf(last)).waitingFor));
  for (const id of ids) await cancel(id);
});

test.each([
  [{ method: "floyd-warshall", pageSize: 64 }, /--page-size 64 .* Pass 3165 or more/],
  [{ method: "sssp", kernel: "dijkstra", batchSize: 1 }, /--batch-size 1 .* Pass 10 or more/],
])("%j is refused for its many pieces", async (tuning, says) => {
  const channel = channelTo(cluster.address);
  await idleAgent(channel);
  const id = await submitVast(channel, tuning);
  const failure = await until(async () => (await jobOf(id)).failure);
  expect(failure).toMatchObject({ exitCode: 2, message: expect.stringMatching(says) });
});

test("a large graph's process takes only its job down with it, and goes when the job is cancelled", async () => {
  const channel = channelTo(cluster.address);
  const ids = [await submitVast(channel, {}), await submitVast(channel, {})];
  await idleAgent(channel);
  const failures = fromNow(coordinator, "job failed");
  const first = await graphProcess();
  process.kill(first, "SIGKILL");
  await until(() => failures().length > 0);
  expect(failures()).toMatchObject([{ failure: expect.stringMatching(/SIGKILL.*more memory/) }]);
  const second = await graphProcess();
  process.kill(second, "SIGSTOP");
  await cancel(ids.find((id) => id !== failures()[0].job));
  await until(() => !existsSync(`/proc/${second}`));
});

function ring(vertices, weight) {
  const sources = new Uint32Array(vertices).map((_, vertex) => vertex);
  return {
    sources,
    targets: sources.map((vertex) => (vertex + 1) % vertices),
    weights: Float64Array.from(sources, weight),
  };
}

test("large graphs and large chunks pass through", async () => {
  await cluster.agent();
  const there = { coordinator: cluster.address };
  const around = await solve(
    "sssp",
    ring(200_000, () => 2),
    { ...there, sources: [0] },
  );
  expect(around).toMatchObject({ reachablePairs: 199_999, maxDistance: 399_998n });
  const sinking = ring(200_000, () => 1);
  sinking.targets[2] = 0;
  sinking.weights[2] = -3;
  const cycle = await solve("sssp", sinking, { ...there, sources: [0] }).catch((error) => error.cycle);
  expect(cycle.toSorted()).toEqual(["0", "1", "2"]);

  const oneChunk = { method: "sssp", batchSize: 4096, dtype: "int64", keep: true };
  const { id: jobId } = await detach(
    "apsp",
    ring(4096, () => 1),
    { ...oneChunk, coordinator: { address: cluster.address } },
  );
  const readers = [0, 1, 2].map(() => channelTo(cluster.address).read(JobService.ReadDistances, { jobId }));
  for (const { value } of await Promise.all(readers.map((reader) => reader.next()))) {
    expect(new Float64Array(new Uint8Array(value.distances).buffer)).toEqual(
      new Float64Array(4096).map((_, hops) => hops),
    );
  }
  expect(peakBytes()).toBeLessThan(300e6);
  await Promise.all(readers.map((reader) => reader.return(undefined)));
});

test("a chunk that goes bad after it was checked gives out none of its new bytes", async () => {
  const store = new ChunkStore(new FolderStore(scratchFolder()), "");
  await store.put({ index: 0, totals: { reached: 0, sum: 0, max: null }, parts: { distance: new Uint8Array(64) } });
  const chunk = await CheckedChunk.open(store, 0);
  writeFileSync(store.locate(0), readFileSync(store.locate(0)).fill(1, 0, 1));
  await expect(chunk.readFrom(0).take(8)).rejects.toThrow(/changed while it was read/);
  rmSync(store.locate(0));
  await expect(chunk.readFrom(0).take(8)).rejects.toThrow(/changed while it was read/);
});

test("a chunk too large for a cluster is refused", () => {
  const shape = { problem: "apsp", vertices: 1e5, rows: 1e5, columns: 1e5, dtype: "uint16", cutoff: null };
  const plan = { ...shape, keep: true, pages: null, batches: { size: 2e4 }, whole: null };
  expect(() => checkChunkSize(plan, undefined)).toThrow(/Lower --batch-size/);
});
