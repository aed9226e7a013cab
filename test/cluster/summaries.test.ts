// Jobs whose chunks come inline in the agents' reports, and are stored in the coordinator's log.
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { apsp } from "../../client/index.js";
import { withCoordinator } from "../../client/remote/coordinator.js";
import { fetchJob } from "../../client/remote/fetch.js";
import { graphFile } from "./support/jobs.js";
import { FEW_PAGES, jobsOf } from "./support/library.js";
import { until } from "./support/processes.js";
import { fromNow, Rig } from "./support/rig.js";

const BATCHES = { options: { method: "sssp", batchSize: 1 }, tasks: 400, midway: 100 };
const rig = new Rig({ agents: ["sharing", "streaming"] });
const { cluster } = rig;
afterAll(() => cluster.stop());

const inFolder = (name) => join(cluster.folder, name);
const lastJob = async () => (await jobsOf(cluster)).at(-1);
const totalsOf = ({ reachablePairs, distanceSum, maxDistance }) => [reachablePairs, distanceSum, maxDistance];
const local = await apsp(graphFile(cluster), { perSource: inFolder("local.csv") });

function expectPerSource(name) {
  expect(readFileSync(inFolder(name), "utf8")).toBe(readFileSync(inFolder("local.csv"), "utf8"));
}

async function solve({ options }, name) {
  const result = await apsp(graphFile(cluster), {
    ...options,
    coordinator: cluster.address,
    perSource: inFolder(name),
  });
  expect(totalsOf(result)).toEqual(totalsOf(local));
  expectPerSource(name);
}

function filesOf({ id }) {
  const folder = join(cluster.data, "jobs", id, "chunks");
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
}

test("a summary takes no file, call or message for each task, and what is damaged of it is computed again", async () => {
  const { leader } = await rig.repair();
  await solve(BATCHES, "batches.csv");
  const job = await lastJob();
  expect(await leader.metric("minplus_tasks_completed_total")).toBeGreaterThanOrEqual(BATCHES.tasks);
  expect(await leader.metric('minplus_session_messages_total{direction="received"}')).toBeLessThan(BATCHES.tasks / 2);
  const files = filesOf(job).sort();
  expect(files.length).toBeLessThan(4);
  const received = await leader.metric('minplus_coordinator_transferred_bytes_total{transfer="store"}');
  expect(received).toBeGreaterThan(0);
  expect(received).toBeLessThanOrEqual(files.reduce((sum, path) => sum + statSync(path).size, 0));

  const bytes = readFileSync(files[0]);
  bytes[20] ^= 1;
  writeFileSync(files[0], bytes);
  const tasks = fromNow(leader, "task done");
  const options = { perSource: inFolder("again.csv"), force: false };
  await withCoordinator({ connection: { address: cluster.address } }, (client) => fetchJob(client, job.id, options));
  expectPerSource("again.csv");
  await until(() => tasks().length > 0);
  expect(tasks()).toHaveLength(1);
});

test("a job that keeps only its summary counts the chunks that it did not store, and can be watched again", async () => {
  await rig.repair();
  const result = await apsp(graphFile(cluster), { ...BATCHES.options, coordinator: cluster.address });
  expect(totalsOf(result)).toEqual(totalsOf(local));
  const { id } = await lastJob();
  const fetch = (client) => fetchJob(client, id, { force: false });
  const { summary } = await withCoordinator({ connection: { address: cluster.address } }, fetch);
  expect(totalsOf(summary).map(Number)).toEqual(totalsOf(local).map(Number));
});

test("the summary of pages is stored in the log too", async () => {
  await rig.repair();
  await solve(FEW_PAGES, "pages.csv");
  expect(filesOf(await lastJob()).filter((path) => !path.endsWith(".log"))).toEqual([]);
});

test("progress that a coordinator has shown survives its death, and it shows none that a full disk keeps it from storing", async () => {
  const { leader } = await rig.repair();
  const tasks = fromNow(leader, "task done");
  const held = rig.holdMidway(BATCHES);
  const solved = solve(BATCHES, "killed.csv");
  const release = await held;
  const shown = await until(async () => {
    const { done } = (await lastJob()).progress;
    return done === tasks().length && done;
  });
  leader.limitFiles(0);
  release();
  await until(async () => tasks().length >= BATCHES.tasks && /disk space/.test((await lastJob()).waitingFor));
  expect(await lastJob()).toMatchObject({ state: "running", progress: { done: shown } });
  await leader.signal("SIGKILL");
  await rig.repair();
  await solved;
  expect((await lastJob()).progress.resumed).toBe(shown);
});

test("a log that cannot be written is tried again, and then fails its job with the cause", async () => {
  const { leader } = await rig.repair();
  const [tasks, retries] = [fromNow(leader, "task done"), fromNow(leader, "cannot store the job's chunks")];
  const held = rig.holdMidway(BATCHES);
  const solved = apsp(graphFile(cluster), {
    ...BATCHES.options,
    coordinator: cluster.address,
    perSource: inFolder("failed.csv"),
  });
  const release = await held;
  await until(async () => (await lastJob()).progress.done === tasks().length);
  const log = join(cluster.data, "jobs", (await lastJob()).id, "chunks", "log");
  rmSync(log, { recursive: true });
  writeFileSync(log, "a file where the folder was");
  release();
  await expect(solved).rejects.toMatchObject({ exitCode: 1, message: expect.stringMatching(/EEXIST|ENOTDIR/) });
  expect(retries()).toHaveLength(5);
});

test("a coordinator that drains stores every chunk that was reported", async () => {
  const { leader } = await rig.repair();
  const tasks = fromNow(leader, "task done");
  const held = rig.holdMidway(BATCHES);
  const solved = solve(BATCHES, "drained.csv");
  const release = await held;
  const ended = leader.signal("SIGTERM");
  await leader.waitFor("draining");
  release();
  await ended;
  await rig.repair();
  await solved;
  expect((await lastJob()).progress.resumed).toBe(tasks().length);
});
