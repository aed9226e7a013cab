// Real agents plan a large job, keep its hierarchy, and pass its inputs to each other.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { afterAll, beforeAll, expect, test } from "vitest";
import { withCoordinator } from "../../client/remote/coordinator.js";
import { solve } from "../../client/solve.js";
import { sumOf } from "../../common/maps.js";
import { DataDirectory } from "../../coordinator/cluster/data-directory.js";
import { decodeRecord } from "../../coordinator/state/job-record.js";
import { openDevices } from "../../node-agent/device-pool.js";
import { carryOut } from "../../planner/cluster/planning.js";
import { blobsOf } from "../../rpc/job-schemas.js";
import { seeded } from "../support/reference.js";
import { range } from "../support/shapes.js";
import { Cluster, type Server, until } from "./support/processes.js";
import { Relay } from "./support/relay.js";
import { fromNow, NEVER } from "./support/rig.js";

// A narrow grid, which contracts quickly. Its streets have one length all the way across, so a distance is the
// difference of coordinates.
const [WIDTH, LENGTH] = [3, 12_000];
const random = seeded(5);
const coordinates = (count) => range(count).map((place) => 20 * place + Math.floor(19 * random()));
const [XS, YS] = [coordinates(WIDTH), coordinates(LENGTH)];
const xOf = (vertex) => XS[vertex % WIDTH];
const yOf = (vertex) => YS[Math.floor(vertex / WIDTH)];
const distance = (a, b) => Math.abs(xOf(a) - xOf(b)) + Math.abs(yOf(a) - yOf(b));
const ARCS = range(WIDTH * LENGTH).flatMap((vertex) =>
  [vertex % WIDTH < WIDTH - 1 && vertex + 1, vertex < WIDTH * (LENGTH - 1) && vertex + WIDTH]
    .filter(Boolean)
    .flatMap((next) => [
      [vertex, next],
      [next, vertex],
    ]),
);
const GRAPH = {
  sources: Uint32Array.from(ARCS, ([source]) => source),
  targets: Uint32Array.from(ARCS, ([, target]) => target),
  weights: Int32Array.from(ARCS, ([source, target]) => distance(source, target)),
};

const cluster = new Cluster();
let coordinator: Server;
let door: Relay;
let agents: Server[];

async function startCoordinator() {
  coordinator = await cluster.coordinator(["--agent-timeout", NEVER]);
  door.leadTo(coordinator, coordinator.address);
}

beforeAll(async () => {
  door = await Relay.open(cluster);
  cluster.address = door.address;
  await startCoordinator();
  agents = await Promise.all(range(3).map((place) => cluster.agent(["--name", String(place)])));
});
afterAll(() => cluster.stop());

async function solveFrom(count) {
  const sources = range(count).map((place) => place * 47);
  const along = (axis, at) => sumOf(axis, (other) => Math.abs(other - at));
  const sum = sumOf(sources, (source) => LENGTH * along(XS, xOf(source)) + WIDTH * along(YS, yOf(source)));
  const answer = await solve("apsp", GRAPH, {
    sources,
    kernel: "hierarchy",
    batchSize: 4,
    coordinator: cluster.address,
  });
  expect(answer.distanceSum).toBe(BigInt(sum));
}

function lastPlanned() {
  const folder = join(cluster.data, "records");
  const paths = readdirSync(folder).map((name) => join(folder, name));
  const records = paths
    .filter((path) => !path.endsWith(".tmp"))
    .map((path) => decodeRecord(readFileSync(path, "utf8"), path));
  return records
    .filter(({ planning }) => planning)
    .sort((a, b) => a.position - b.position)
    .at(-1);
}

/** Compares the last job's plan with one that this process makes from nothing. */
async function expectUsualPlan() {
  const { request, planning } = lastPlanned();
  const pool = await openDevices({ device: "cpu", threads: 1 });
  pool.close();
  const { blobs } = await DataDirectory.open(cluster.data, pino({ enabled: false }));
  const { planned } = await carryOut(blobs, { request, devices: agents.flatMap(() => pool.offers) });
  expect(planning.planned).toEqual(planned);
}

const sizeOf = (message) => blobsOf(message).reduce((sum, { size }) => sum + size, 0);
const sent = () => coordinator.metric('minplus_coordinator_transferred_bytes_total{transfer="download"}');
const received = (agent, from) => agent.metric(`minplus_agent_input_received_bytes_total{from="${from}"}`);
const lastPlanning = () => coordinator.logged("job planned").at(-1);

/** Resolves with the process that takes the next order, which is stopped so that it cannot finish. */
async function nextPlanner(orders, place) {
  const agent = agents[(await until(() => orders()[place])).agent];
  const pid = await agent.childRunning("planning-process");
  process.kill(pid, "SIGSTOP");
  return { agent, pid };
}

test("an agent plans, and the coordinator sends one copy of the graph for all", async () => {
  const orders = fromNow(coordinator, "planning on an agent");
  const solved = solveFrom(96);
  const { pid } = await nextPlanner(orders, 0);
  // The arcs spread while the job is still being planned.
  const hasArcs = async (agent) =>
    (await received(agent, "peer")) + (await received(agent, "coordinator")) > 4 * ARCS.length;
  for (const agent of agents) await until(() => hasArcs(agent));
  process.kill(pid, "SIGCONT");
  await solved;
  expect(lastPlanning()).toMatchObject({ by: "agent", preparation: "made" });
  const { request, planning } = lastPlanned();
  const selection = sizeOf(planning.planned.selection);
  expect(await sent()).toBeLessThanOrEqual(sizeOf(request) + agents.length * selection);
  // The agent that planned may finish the job before the others have the hierarchy.
  const fromPeers = sumOf(await Promise.all(agents.map((agent) => received(agent, "peer"))), (bytes) => bytes);
  expect(fromPeers).toBeGreaterThan((agents.length - 1) * 4 * ARCS.length);
  expect(fromPeers).toBeLessThanOrEqual((agents.length - 1) * (sizeOf(planning.planned) - selection));
  await expectUsualPlan();
});

test("after a restart, the same job is not planned again, and another prepares nothing", async () => {
  await coordinator.signal("SIGKILL");
  await startCoordinator();
  await coordinator.waitFor("agent joined", agents.length);
  await solveFrom(96);
  expect(lastPlanning()).toMatchObject({ by: "earlier-job" });
  expect(await sent()).toBeLessThan(1.1 * lastPlanned().planning.planned.prepared.size);
  await solveFrom(48);
  expect(lastPlanning()).toMatchObject({ by: "agent", preparation: "kept" });
  expect(await coordinator.metric('minplus_preparations_total{outcome="made"}')).toBe(0);
  await expectUsualPlan();
});

test("cancelling a job ends its planning", async () => {
  const orders = fromNow(coordinator, "planning on an agent");
  const solved = solveFrom(10).catch((error) => error);
  const { pid } = await nextPlanner(orders, 0);
  await withCoordinator({ connection: { address: cluster.address } }, (client) => client.cancel(orders()[0].job));
  await until(() => !existsSync(`/proc/${pid}`));
  expect((await solved).message).toMatch(/cancelled/);
  expect(orders()).toHaveLength(1);
});

test("planning outlives a killed process, a dead agent and a draining one, and a damaged hierarchy is made again", async () => {
  const { sha256, size } = lastPlanned().planning.hierarchy.blob;
  writeFileSync(join(cluster.data, "blobs", sha256), Buffer.alloc(size));
  const orders = fromNow(coordinator, "planning on an agent");
  const solved = solveFrom(40);
  const first = await nextPlanner(orders, 0);
  process.kill(first.pid, "SIGKILL");
  const second = await nextPlanner(orders, 1);
  void second.agent.signal("SIGKILL");
  // Its process is left without an agent, and must end by itself.
  process.kill(second.pid, "SIGCONT");
  const third = await nextPlanner(orders, 2);
  expect(await third.agent.signal("SIGTERM")).toMatchObject({ code: 0 });
  await solved;
  await second.agent.ended;
  expect(lastPlanning()).toMatchObject({ by: "coordinator", preparation: "made" });
  expect(coordinator.logged("an agent could not plan")[0].cause).toMatch(/SIGKILL.*the agent more memory/);
});
