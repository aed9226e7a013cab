import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { sumOf } from "../../common/maps.js";
import { type Servers, withServers } from "../cluster/servers.js";
import { totalsOf } from "../harness/all-pairs.js";
import { bytesUnder, withScratch } from "../harness/cache.js";
import { loadGraph, shapedGraph } from "../harness/graphs.js";
import { COMMAND, runMinplus } from "../harness/process.js";
import { type Figure, readFlags, type Suite } from "../harness/suite.js";
import { requireSame } from "../peers/peers.js";

const VERTICES = 500_000;
const AGENTS = 8;

async function freeAddress(): Promise<string> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return `127.0.0.1:${port}`;
}

async function startWithMetrics(servers: Servers, args: string[], ready: string) {
  const metrics = await freeAddress();
  const server = await servers.start([COMMAND, ...args, "--metrics", metrics], ready);
  const metric = async (name: string) => {
    const lines = (await (await fetch(`http://${metrics}/metrics`)).text()).split("\n");
    return Number(lines.find((line) => line.startsWith(`${name} `))?.slice(name.length));
  };
  return { ...server, metric };
}

/** A road network, and agents that do not see the data directory. */
async function startCluster(servers: Servers, folder: string, agentCount: number, agentFlags: string[]) {
  const graph = await shapedGraph("road", VERTICES);
  const { ids } = await loadGraph(graph);
  const serve = ["coordinator", "--listen", "127.0.0.1:0", "--data-dir", join(folder, "data")];
  const coordinator = await startWithMetrics(servers, serve, "listening");
  const there = ["--coordinator", coordinator.address];
  const agents = [];
  while (agents.length < agentCount) {
    agents.push(await startWithMetrics(servers, ["agent", ...there, "--device", "cpu", ...agentFlags], "connected"));
  }
  /** Runs a job of that many sources on this machine alone, and then on the cluster. */
  const run = async (count: number, flags: string[] = []) => {
    const sources = join(folder, "sources.txt");
    await writeFile(sources, Array.from({ length: count }, (_, place) => `${ids.idOf(place * 97)}\n`).join(""));
    const args = ["apsp", ...readFlags(graph), "--sources", `@${sources}`, "--kernel", "hierarchy", ...flags];
    const { answer: local } = await runMinplus([...args, "--device", "cpu"]);
    const { answer } = await runMinplus([...args, ...there]);
    requireSame("a local run", totalsOf(answer), totalsOf(local));
    return { local: local.seconds.plan, cluster: answer.seconds.plan };
  };
  return { coordinator, agents, run };
}

async function spreading(servers: Servers, folder: string): Promise<Figure[]> {
  const { coordinator, agents, run } = await startCluster(servers, folder, AGENTS, ["--threads", "1"]);
  await run(1024, ["--batch-size", "16"]);
  const input = await bytesUnder(join(folder, "data", "blobs"));
  const sent = await coordinator.metric('minplus_coordinator_transferred_bytes_total{transfer="download"}');
  const ofAgents = (name: string) => Promise.all(agents.map((agent) => agent.metric(name)));
  const served = await ofAgents("minplus_agent_input_served_bytes_total");
  return [
    { label: "graph and hierarchy", value: input, unit: "bytes" },
    {
      label: `copies that the coordinator sent, for ${AGENTS} agents`,
      value: sent / input,
      unit: "times",
      atMost: 1.1,
    },
    { label: "copies that agents sent", value: sumOf(served, (bytes) => bytes) / input, unit: "times" },
    { label: "copies that the busiest agent sent", value: Math.max(...served) / input, unit: "times" },
  ];
}

async function preparing(servers: Servers, folder: string): Promise<Figure[]> {
  const { coordinator, run } = await startCluster(servers, folder, 1, []);
  const [first, other, same] = [await run(512), await run(400), await run(400)];
  const made = await coordinator.metric('minplus_preparations_total{outcome="made"}');
  return [
    { label: "planning, locally", value: first.local, unit: "s" },
    { label: "on an agent, with its transfers", value: first.cluster, unit: "s" },
    { label: "over local", value: first.cluster / first.local, unit: "times" },
    { label: "a job of other sources", value: other.cluster, unit: "s" },
    { label: "over local", value: other.cluster / other.local, unit: "times" },
    { label: "that job again", value: same.cluster, unit: "s" },
    { label: "hierarchies made for the three", value: made, atMost: 1 },
  ];
}

async function hop(): Promise<Figure[]> {
  const { coordinatorRate, peerRate, hopSeconds } = await (await import("../cluster/spread.js")).measureSpread();
  return [
    { label: "a graph, from the coordinator", value: Math.round(coordinatorRate / 1e6), unit: "MB/s" },
    { label: "from agent to agent", value: Math.round(peerRate / 1e6), unit: "MB/s" },
    { label: "a level of the tree", value: hopSeconds, unit: "s" },
  ];
}

const onCluster = (measure: (servers: Servers, folder: string) => Promise<Figure[]>) => () =>
  withScratch((folder) => withServers((servers) => measure(servers, folder)));

export const suite: Suite = {
  about: "How a large job's inputs are made and reach its agents, as processes on loopback",
  rows: [
    { name: "spreading", run: onCluster(spreading) },
    { name: "preparation", run: onCluster(preparing) },
    { name: "hop", run: hop },
  ],
};
