// What earlier releases left behind, which this and every later one must open and finish. Never make these files again.
//
// cluster-state-1.tar.gz holds, all of format 1:
//   ring.csv           the graph of every job
//   lone/              a data directory with a finished "sssp" job, and a job of pages with paths that has one chunk and
//                      its checkpoints
//   with-nats/         a data directory with three of the ten batches of a job, and its hierarchy
//   nats-messages.txt  that job's record and the dead leader's lease, each after its subject
//
// cluster-state-2.tar.gz holds ring.csv and lone/, which is bound to its state and has copies of its records. Its job of
// pages has one stamped chunk and checkpoints of format 2. Its other job was cancelled on a full disk.
//
// cluster-state-3.tar.gz holds lone/, with three jobs on a ring whose edges all weigh 0.25. The first two are finished:
//   format 3   --along of 3 for each edge, --harmonic, and --opportunities of 2 for each vertex with --decay step:1
//   format 2   --sources v09,v03 --targets v20,v05,v04 --keep-order --no-through v05
//   format 3   --sources v01,v68 --targets v10,v00,v40 --nearest 2, which has no plan yet
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { connect } from "nats";
import { expect, test } from "vitest";
import { withCoordinator } from "../../client/remote/coordinator.js";
import { fetchJob } from "../../client/remote/fetch.js";
import { openStored, verify } from "../../client/stored.js";
import { packageRoot } from "../../common/package.js";
import { checksumBytes, crc32c } from "../../results/checksum.js";
import { AgentService, JobService } from "../../rpc/services.js";
import { channelTo, endOf, idleAgent, upload } from "./support/calls.js";
import { jobsOf } from "./support/library.js";
import { Cluster, until } from "./support/processes.js";
import { NEVER } from "./support/rig.js";

const fixture = (name) => join(packageRoot, "test", "releases", name);
const FLAGS = ["--retention", "100000d", "--agent-timeout", NEVER];

const VERTICES = Array.from({ length: 70 }, (_, vertex) => vertex);
const name = (vertex) => `v${String(vertex % 70).padStart(2, "0")}`;

/** Each edge of the ring weighs 0.25, but for the one from v00, which weighs -0.5. */
function distance(source, target) {
  const hops = (target - source + 70) % 70;
  return hops / 4 - (hops > (70 - source) % 70 ? 0.75 : 0);
}

function unpacked(directory, archive = "cluster-state-1.tar.gz") {
  const cluster = Cluster.forTest();
  execFileSync("tar", ["-xzf", fixture(archive), "-C", cluster.folder]);
  cluster.data = join(cluster.folder, directory);
  return cluster;
}

async function fetched(cluster, id, file, perSource = undefined) {
  const output = join(cluster.folder, file);
  const connection = { address: cluster.address };
  await withCoordinator({ connection }, (coordinator) =>
    fetchJob(coordinator, id, { output, perSource, force: false }),
  );
  return output;
}

async function expectRing(cluster, id) {
  const output = await fetched(cluster, id, "ring.zarr");
  const result = await openStored(output);
  for (const source of VERTICES) {
    expect([...(await result.row(name(source)))]).toEqual(VERTICES.map((target) => distance(source, target)));
  }
  await verify(output, join(cluster.folder, "ring.csv"));
  return result;
}

test("a data directory of format 1 gives its finished job, and finishes the other", async () => {
  const cluster = unpacked("lone");
  const before = cluster.stored();
  const coordinator = await cluster.coordinator(FLAGS);
  const [finished, unfinished] = await jobsOf(cluster);
  expect([finished.state, unfinished.state]).toEqual(["finished", "running"]);
  const rows = VERTICES.map((vertex) => `${name(vertex)},${distance(0, vertex)},${vertex ? name(vertex - 1) : ""}\n`);
  const text = readFileSync(await fetched(cluster, finished.id, "from.csv"), "utf8");
  expect(text).toBe(`vertex,distance,predecessor\n${rows.join("")}`);

  await cluster.agent();
  const result = await expectRing(cluster, unfinished.id);
  expect(await result.path("v68", "v01")).toEqual(["v68", "v69", "v00", "v01"]);
  expect(cluster.writtenAgainSince(before)).toEqual([]);
  const steps = coordinator.logged("task done").filter(({ task }) => task === "diagonal" || task === "relax");
  expect(steps.length, "the steps that the checkpoints did not spare").toBeLessThan(4);

  const [path] = [...before.keys()].filter((found) => found.includes(finished.id));
  const chunk = Buffer.from(readFileSync(path, "latin1").replace('"version":1', '"version":9'), "latin1");
  const footer = chunk.subarray(-12 - chunk.readUInt32LE(chunk.length - 12), -12);
  chunk.set(checksumBytes(crc32c(footer)), chunk.length - 8);
  writeFileSync(path, chunk);
  await expect(fetched(cluster, finished.id, "newer.csv")).rejects.toThrow(/newer minplus\. Upgrade/);
});

test("a job with stamps, and checkpoints of format 2, goes on from them", async () => {
  const cluster = unpacked("lone", "cluster-state-2.tar.gz");
  const before = cluster.stored();
  const coordinator = await cluster.coordinator(FLAGS);
  const [unfinished, cancelled] = await jobsOf(cluster);
  expect([unfinished.state, cancelled.state]).toEqual(["running", "cancelled"]);
  await cluster.agent();
  await expectRing(cluster, unfinished.id);
  expect([before.size, cluster.writtenAgainSince(before)]).toEqual([1, []]);
  const steps = coordinator.logged("task done").filter(({ task }) => task === "diagonal" || task === "relax");
  expect(steps.length, "the steps that the checkpoints did not spare").toBeLessThan(4);
});

test("records of formats 2 and 3 keep their questions, and lost chunks are computed from their plans", async () => {
  const cluster = unpacked("lone", "cluster-state-3.tar.gz");
  const lost = [...cluster.stored().keys()].filter((path) => path.endsWith("/0.chunk"));
  for (const path of lost) rmSync(path);
  const before = cluster.stored();
  await cluster.coordinator(FLAGS);
  await cluster.agent();
  const [folds, zones, nearest] = await jobsOf(cluster);
  const rowsOf = (path) => readFileSync(path, "utf8").trim().split("\n").slice(1);

  const perSource = join(cluster.folder, "sources.csv");
  const cells = VERTICES.flatMap((from) =>
    VERTICES.filter((to) => to !== from).map((to) => {
      const hops = (to - from + 70) % 70;
      return `${name(from)},${name(to)},${hops / 4},${3 * hops}`;
    }),
  );
  expect(rowsOf(await fetched(cluster, folds.id, "folds.csv", perSource))).toEqual(cells);
  const harmonic = VERTICES.slice(1).reduce((sum, hops) => sum + 4 / hops, 0);
  const sums = rowsOf(perSource).map((row) => row.split(",").slice(4).map(Number));
  expect(sums).toEqual(VERTICES.map(() => [expect.closeTo(harmonic, 10), 2 * 5]));

  const inOrder = ["v09,v20,2.75", "v09,v05,16.5", "v09,v04,16.25", "v03,v05,0.5", "v03,v04,0.25"];
  expect(rowsOf(await fetched(cluster, zones.id, "zones.csv"))).toEqual(inOrder);
  const closest = ["v01,v10,2.25", "v01,v40,9.75", "v68,v00,0.5", "v68,v10,3"];
  expect(rowsOf(await fetched(cluster, nearest.id, "nearest.csv"))).toEqual(closest);
  expect([lost.length, before.size, cluster.writtenAgainSince(before)]).toEqual([2, 9, []]);
});

/** A NATS server with the messages of the first release. `change` may alter the job's record. */
async function natsOfRelease(cluster, change = (record) => record) {
  const { url } = await cluster.nats();
  const connection = await connect({ servers: url });
  const { streams } = await connection.jetstreamManager();
  await streams.add({ name: "MINPLUS_STATE", subjects: ["minplus.state.>"], max_msgs_per_subject: 1 });
  const messages = readFileSync(join(cluster.folder, "nats-messages.txt"), "utf8");
  for (const [, subject, text] of messages.matchAll(/(\S+) (.*)/g)) {
    const isRecord = subject.includes("jobs");
    await connection.jetstream().publish(subject, isRecord ? JSON.stringify(change(JSON.parse(text))) : text);
  }
  await connection.close();
  return url;
}

test("a job whose record in NATS is of format 1 is finished, and an empty NATS is refused", async () => {
  const cluster = unpacked("with-nats");
  const before = cluster.stored();
  const empty = await cluster.nats({ name: "empty" });
  const refused = await cluster.refusedCoordinator(["--nats", empty.url]);
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining("--replace-state") });

  const url = await natsOfRelease(cluster);
  const coordinator = await cluster.coordinator([...FLAGS, "--nats", url, "--lease", NEVER]);
  await cluster.agent(["--data-dir", cluster.data]);
  await expectRing(cluster, (await jobsOf(cluster))[0].id);
  expect(await coordinator.metric("minplus_tasks_completed_total")).toBe(7);
  expect(cluster.writtenAgainSince(before)).toEqual([]);
});

test("a job of format 1 whose plan NATS has lost takes nothing from that plan, or from whoever still has it", async () => {
  const cluster = unpacked("with-nats");
  const [oldPath] = cluster.stored().keys();
  const oldChunk = readFileSync(oldPath);
  const url = await natsOfRelease(cluster, ({ planning, request, ...record }) => {
    const tuning = { ...request.tuning, batchSize: JSON.parse(planning.planned.plan).batches.size + 3 };
    return { ...record, state: "queued", request: { ...request, tuning } };
  });
  const coordinator = await cluster.coordinator([...FLAGS, "--nats", url, "--lease", NEVER]);
  await coordinator.waitFor("leading");
  const channel = channelTo(cluster.address);
  await idleAgent(channel).then((leave) => coordinator.waitFor("job running").then(leave));
  const [{ id }] = await jobsOf(cluster);

  const plannedAnew = { message: expect.stringContaining("planned anew") };
  const header = { stored: { job: id, area: "chunks", index: 0 }, size: oldChunk.length };
  expect(await endOf(channel, AgentService.PutStored, { header })).toMatchObject(plannedAnew);
  expect(await endOf(channel, JobService.FetchChunks, { jobId: id })).toMatchObject(plannedAnew);
  expect(await endOf(channel, JobService.FetchChunks, { jobId: id, stamp: "0".repeat(32) })).toMatchObject(plannedAnew);
  await cluster.agent(["--data-dir", cluster.data]);
  await coordinator.waitFor("job finished");
  mkdirSync(dirname(oldPath), { recursive: true });
  writeFileSync(oldPath, oldChunk);
  await expectRing(cluster, id);
  await channel.unary(JobService.DescribeResult, { jobId: id });
  expect(await endOf(channel, JobService.FetchChunks, { jobId: id })).toBe("ok");
});

test("work of format 1 that has no record is kept, with its input, for as long as its job would have been", async () => {
  const cluster = unpacked("lone");
  const state = join(cluster.data, "state");
  const forgotten = readdirSync(state).find((name) =>
    /"state":"running"/.test(readFileSync(join(state, name), "utf8")),
  );
  rmSync(join(state, forgotten));
  const files = () => ["jobs", "blobs"].flatMap((name) => readdirSync(join(cluster.data, name), { recursive: true }));
  const age = (hours) => {
    const then = new Date(Date.now() - hours * 3600_000);
    for (const name of readdirSync(cluster.data, { recursive: true })) utimesSync(join(cluster.data, name), then, then);
  };
  const before = files();
  age(2);
  const patient = await cluster.coordinator(FLAGS);
  await patient.waitFor("keeping the data of a job that has no record");
  await upload(channelTo(cluster.address), Uint8Array.of(1));
  expect(files()).toEqual(expect.arrayContaining(before));
  await patient.signal("SIGKILL");

  const hasty = await cluster.coordinator(["--retention", "1h"]);
  const key = `jobs/${forgotten.replace(".json", "")}`;
  await until(() => hasty.logged("removing data").some((line) => line.key === key && /no record/.test(line.reason)));
});

test("the contract breaks no client that was made from the first release's", () => {
  const buf = join(packageRoot, "node_modules", ".bin", "buf");
  const args = ["breaking", join(packageRoot, "proto"), "--against", fixture("cluster-contract-1.binpb.gz")];
  expect(spawnSync(buf, args, { encoding: "utf8" })).toMatchObject({ status: 0, stdout: "" });
});
