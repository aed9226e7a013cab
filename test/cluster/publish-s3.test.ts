// A cluster with no shared disk: its state is in NATS, and its data and results are in object storage.
import { expect, test } from "vitest";
import { apsp, openStored, verify } from "../../client/index.js";
import { readText } from "../../storage/store.js";
import { minplus } from "../support/command.js";
import { S3_SECRETS, testBucket } from "../support/s3.js";
import { ACCESS_DENIED, INTERNAL_ERROR, SLOW_DOWN } from "../support/s3-relay.js";
import { graphFile } from "./support/jobs.js";
import { Cluster, until } from "./support/processes.js";
import { expectPublished } from "./support/publishing.js";

const BATCHES = { method: "sssp", batchSize: 50 };
const putOf =
  (pattern) =>
  ({ method, key }) =>
    method === "PUT" && pattern.test(key);

async function setUp({ nats = false } = {}) {
  const [bucket, cluster] = [await testBucket(), Cluster.forTest()];
  const flags = ["--results", `${bucket.url}/results`, "--lease", "2s"];
  if (nats) {
    cluster.data = `${bucket.url}/data`;
    flags.push("--nats", (await cluster.nats()).url);
  }
  const agents = await bucket.anotherRelay();
  const startCoordinator = () => cluster.coordinator(flags, cluster.address || undefined);
  const startAgent = () => cluster.agent(nats ? ["--data-dir", cluster.data] : [], agents.env);
  const publish = (name, options) =>
    apsp(graphFile(cluster), { coordinator: cluster.address, publish: name, ...options });
  return { bucket, cluster, agents: agents.relay, startCoordinator, startAgent, publish };
}

test("kills of each process in mid-write, throttling, errors and cut connections leave a result that verifies", async () => {
  const { bucket, cluster, agents, startCoordinator, startAgent, publish } = await setUp({ nats: true });
  const servers = [await startCoordinator(), await startAgent()];
  const shard = putOf(/^results\/.*distance\/c\//);
  bucket.relay.pageSize = 3;
  const faults = [SLOW_DOWN, INTERNAL_ERROR, "cut-request", "lose-response"].map((fault) => agents.fail(shard, fault));
  const agentWrite = agents.hold(putOf(/^results\/.*distance\/c\/5\//));
  const sealing = bucket.relay.hold(putOf(/distance\/checksums$/));

  const client = cluster.start([
    "apsp",
    graphFile(cluster),
    "--batch-size",
    "50",
    "--method",
    "sssp",
    "--publish",
    "r.zarr",
  ]);
  await agentWrite.reached;
  client.child.kill("SIGKILL");
  await servers[1].signal("SIGKILL");
  agentWrite.release("cut-request");
  servers.push(await startAgent());
  await sealing.reached;
  expect(await bucket.store.stat("results/r.zarr/zarr.json")).toBeUndefined();
  // The same call takes the job up. It must do so before the job ends, or it would find the name taken.
  const notes = [];
  const again = publish("r.zarr", { ...BATCHES, onNote: (note) => notes.push(note) });
  await until(() => notes.some((note) => note.endsWith("is on the cluster.")));
  await servers[0].signal("SIGKILL");
  sealing.release("cut-request");
  servers.push(await startCoordinator());

  const { output } = await again;
  expect(output).toBe(`${bucket.url}/results/r.zarr`);
  expect(faults.map(({ count }) => count)).toEqual([1, 1, 1, 1]);
  expect(bucket.relay.requests.filter(({ key }) => /distance\/c\//.test(key))).toEqual([]);
  expect(bucket.relay.requests.some(({ query }) => query.has("continuation-token"))).toBe(true);
  await expectPublished(cluster, output);
  expect(await bucket.store.names("results/r.zarr")).not.toContain(".partial");
  expect(await readText(bucket.store, "results/r.zarr/distance/zarr.json")).toContain("sharding_indexed");

  const texts = servers.map((server) => server.output.stderr);
  for await (const { key, size } of bucket.store.list())
    if (size < 10_000) texts.push(await readText(bucket.store, key));
  for (const secret of Object.values(S3_SECRETS)) expect(texts.join()).not.toContain(secret);
});

test("the late writes of a job that was replaced change nothing, whenever they arrive", async () => {
  const { bucket, cluster, agents, startCoordinator, startAgent, publish } = await setUp();
  await startCoordinator();
  const frozen = await startAgent();
  const stop = new AbortController();
  // The first job's two writes stay on their way. One arrives before the second job's own, and one after its end.
  const [early, late] = [0, 1].map((row) => agents.hold(putOf(new RegExp(`distance/c/${row}/`))));
  const first = publish("r.zarr", { ...BATCHES, signal: stop.signal });
  await Promise.all([early.reached, late.reached]);
  stop.abort();
  await first.catch(() => {});
  await frozen.signal("SIGKILL");

  const others = await bucket.anotherRelay();
  const own = others.relay.hold(putOf(/distance\/c\/0\//));
  await cluster.agent([], others.env);
  // Nothing is within this cutoff, so no object needs to be stored for the sake of its cells.
  const second = publish("r.zarr", { ...BATCHES, cutoff: -1, force: true });
  await own.reached;
  early.release();
  await until(() => bucket.store.stat("results/r.zarr/distance/c/0/0"));
  own.release();
  const { output } = await second;
  late.release();
  await until(async () => (await late.reached).received > 0);
  await verify(output, graphFile(cluster), { rows: 400 });
  expect((await openStored(output)).summary.reachablePairs).toBe(0);

  // A whole result is replaced too, here by pages that are not compressed.
  await publish("r.zarr", { method: "floyd-warshall", pageSize: 256, compress: false, force: true });
  await expectPublished(cluster, output);
  expect(await readText(bucket.store, "results/r.zarr/distance/zarr.json")).not.toContain("sharding_indexed");
});

test("a missing bucket stops a server at its start, and refused writes stop a job before any computing", async () => {
  const { bucket, cluster, startCoordinator, publish } = await setUp();
  const serve = ["coordinator", "--listen", "127.0.0.1:0", "--data-dir", cluster.data];
  const missing = await minplus([...serve, "--results", "s3://no-such-bucket/results"]);
  expect([missing.code, missing.stderr]).toEqual([2, expect.stringContaining("no-such-bucket")]);
  await startCoordinator();
  bucket.relay.fail(({ method }) => method === "PUT", ACCESS_DENIED, Infinity);
  await expect(publish("r.zarr", {})).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringMatching(/denied|refused/i),
  });
});
