import { existsSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withCoordinator } from "../../client/remote/coordinator.js";
import { detach, solve } from "../../client/solve.js";
import { AgentService, JobService } from "../../rpc/services.js";
import { channelTo, idleAgent, upload } from "./support/calls.js";
import { apsp, expectExact, graphFile } from "./support/jobs.js";
import { FEW_BATCHES, fetchThere, jobsOf, solveThere } from "./support/library.js";
import { Cluster, until } from "./support/processes.js";
import { Relay } from "./support/relay.js";

const says = (code, text) => ({ code, stderr: expect.stringMatching(text) });

test("jobs wait for an agent and for their turn, through a restart, and can be cancelled and removed", async () => {
  const cluster = Cluster.forTest();
  const door = await Relay.open(cluster);
  cluster.address = door.address;
  const startCoordinator = async () => {
    const server = await cluster.coordinator(["--max-running", "1", "--agent-timeout", "10m"]);
    await server.waitFor("leading");
    door.leadTo(server, server.address);
    return server;
  };
  const first = await startCoordinator();
  const client = cluster.start(apsp(cluster, FEW_BATCHES));
  await until(() => client.output.stderr.includes("waiting for an agent"));
  const { id: unwanted } = await detach("apsp", graphFile(cluster), {
    coordinator: { address: cluster.address },
    keep: true,
  });
  const summary = (await cluster.json([...apsp(cluster, FEW_BATCHES).slice(0, -2), "--detach", "--summary-only"])).id;
  await first.signal("SIGKILL");
  const second = await startCoordinator();
  expect((await cluster.json(["jobs", "list"])).jobs).toMatchObject([
    { state: "queued", waitingFor: "an agent", vertices: 400 },
    { id: unwanted, state: "queued", waitingFor: "its turn" },
    { id: summary, state: "queued", waitingFor: "its turn" },
  ]);
  expect(await cluster.run(["jobs", "remove", unwanted])).toMatchObject(says(2, /Cancel it first/));
  expect(await cluster.json(["jobs", "cancel", unwanted])).toMatchObject({ state: "cancelled" });
  expect(await cluster.run(["jobs", "watch", unwanted])).toMatchObject(says(1, /was cancelled/));

  await cluster.agent();
  await expectExact(cluster, client);
  expect(await cluster.json(["jobs", "watch", summary])).toMatchObject({ vertices: 400, method: "sssp" });
  expect(await second.metric("minplus_tasks_completed_total")).toBe(2 * FEW_BATCHES.tasks);
  expect(await cluster.run(["jobs", "fetch", summary, "-o", "x.npy"])).toMatchObject(says(2, /only its summary/));
  expect(await cluster.run([...apsp(cluster, FEW_BATCHES, "x.npy"), "--device", "cuda"])).toMatchObject(
    says(2, /no agent has a cuda/),
  );
  await cluster.json(["jobs", "remove", summary]);
  expect(existsSync(join(cluster.data, "jobs", summary))).toBe(false);
  expect(await cluster.run(["jobs", "watch", summary])).toMatchObject(says(2, /no job/));
  expect((await cluster.run(["jobs", "list"])).stdout).toMatch(
    /^ID +STATE.*\n\w{12} +finished +apsp +400 +100%.*\n\w{12} +cancelled/,
  );
});

test("a graph travels once, a damaged copy is replaced, and retention removes it with its jobs", async () => {
  const cluster = Cluster.forTest();
  const coordinator = await cluster.coordinator(["--agent-timeout", "10m", "--keep-delivered"]);
  const agent = await cluster.agent();
  const bytes = (transfer) => coordinator.metric(`minplus_coordinator_transferred_bytes_total{transfer="${transfer}"}`);
  const blobs = () => readdirSync(join(cluster.data, "blobs")).map((name) => join(cluster.data, "blobs", name));
  // A job with only a summary may leave nothing in the data directory.
  const options = { method: "sssp", kernel: "dijkstra", perSource: join(cluster.folder, "sources.csv"), force: true };
  const run = () => solve("apsp", graphFile(cluster), { ...options, coordinator: cluster.address });
  await run();
  const once = [await bytes("upload"), await bytes("download")];
  await run();
  expect([await bytes("upload"), await bytes("download")]).toEqual(once);

  writeFileSync(blobs()[0], readFileSync(blobs()[0]).fill(1, 0, 4));
  await run();
  expect(await bytes("upload")).toBeGreaterThan(once[0]);

  const newest = (await jobsOf(cluster)).at(-1).id;
  await agent.signal("SIGKILL");
  await coordinator.signal("SIGTERM");
  const thrifty = await cluster.coordinator(["--max-ended", "1"]);
  await thrifty.waitFor("job removed", 2);
  expect(readdirSync(join(cluster.data, "jobs"))).toEqual([newest]);
  await thrifty.signal("SIGTERM");
  await (await cluster.coordinator(["--retention", "1s"])).waitFor("job removed");
  expect(readdirSync(join(cluster.data, "jobs"))).toEqual([]);
  const foreign = join(cluster.data, "blobs", "notes.txt");
  writeFileSync(foreign, "not the coordinator's");
  for (const path of blobs()) utimesSync(path, 0, 0);
  await expect.poll(blobs, { timeout: 60_000 }).toEqual([foreign]);
});

test("the chunks go once an attached client has its result, and are computed again for a later fetch", async () => {
  const cluster = Cluster.forTest();
  const coordinator = await cluster.coordinator(["--agent-timeout", "10m"]);
  await cluster.agent();
  const fewChunks = { options: { method: "sssp", batchSize: 100 } };
  const job = solveThere(cluster, fewChunks);
  await job.exact;
  const id = await job.id();
  await until(() => readdirSync(join(cluster.data, "jobs")).length === 0);
  await coordinator.waitFor("removing data");
  expect(coordinator.logged("removing data")).toMatchObject([{ key: `jobs/${id}`, reason: expect.any(String) }]);
  const [{ state, outcome }] = await jobsOf(cluster);
  expect([state, outcome.summary.reached > 0]).toEqual(["finished", true]);
  await fetchThere(cluster, id);
  expect(coordinator.logged("a chunk is damaged")).toEqual([]);

  const there = { address: cluster.address };
  const { id: detached } = await detach("apsp", graphFile(cluster), {
    ...fewChunks.options,
    coordinator: there,
    keep: true,
  });
  await fetchThere(cluster, detached);
  await channelTo(cluster.address).unary(JobService.ReleaseJob, { jobId: detached });
  await fetchThere(cluster, detached);
  expect(await coordinator.metric("minplus_tasks_completed_total")).toBe(3 * 4);
});

test("a client gives up on a coordinator that is not there", async () => {
  const { address } = await Relay.open(Cluster.forTest());
  const listed = withCoordinator({ connection: { address } }, (coordinator) => {
    coordinator.leader.timeoutSeconds = 0;
    return coordinator.list();
  });
  await expect(listed).rejects.toMatchObject({ exitCode: 1, message: expect.stringMatching(/no coordinator serves/) });
});

test("a job that has lost its planned input fails with the cause, and is not taken up again", async () => {
  const cluster = Cluster.forTest();
  const coordinator = await cluster.coordinator(["--agent-timeout", "10m"]);
  await coordinator.waitFor("leading");
  const channel = channelTo(cluster.address);
  const edges = {
    vertices: 2,
    sources: await upload(channel, Uint32Array.of(0)),
    targets: await upload(channel, Uint32Array.of(1)),
  };
  const request = { graph: { edges }, question: { problem: "apsp" }, resume: true };
  const submit = async () => (await channel.unary(JobService.SubmitJob, request)).job.id;
  const leave = await idleAgent(channel);
  const first = await submit();
  await coordinator.waitFor("job running");
  await leave();
  const { planned } = await channel.unary(AgentService.GetJobInput, { job: first });
  rmSync(join(cluster.data, "blobs", planned.graph.csr.offsets.sha256));
  await cluster.agent();
  expect(await coordinator.waitFor("job failed")).toMatchObject({ failure: expect.stringMatching(/no intact blob/) });
  const second = await submit();
  expect(await coordinator.waitFor("job finished")).toMatchObject({ job: second });
  expect(second).not.toBe(first);
});
