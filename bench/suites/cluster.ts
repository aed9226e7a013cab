import { join } from "node:path";
import { besideLocalRuns, type TwoAgents, withTwoAgents } from "../cluster/two-agents.js";
import { totalsOf } from "../harness/all-pairs.js";
import { generatedGraph } from "../harness/graphs.js";
import { runMinplus } from "../harness/process.js";
import type { Figure, Suite } from "../harness/suite.js";
import { requireSame } from "../peers/peers.js";

const MAX_WEIGHT = 1e6;
const DEGREE = 20;
const COORDINATOR_BYTES = 300e6;

const memory = ({ coordinator }: TwoAgents): Figure => ({
  label: "coordinator's peak memory",
  value: coordinator.peakBytes(),
  unit: "bytes",
  atMost: COORDINATOR_BYTES,
});

async function scaling(vertices: number, method: string): Promise<Figure[]> {
  const args = ["apsp", (await generatedGraph("random", vertices, DEGREE, MAX_WEIGHT)).path, "--method", method];
  return withTwoAgents(async (cluster) => [...(await besideLocalRuns(cluster, args)), memory(cluster)]);
}

async function passingThrough(vertices: number): Promise<Figure[]> {
  const args = ["apsp", (await generatedGraph("random", vertices, DEGREE, MAX_WEIGHT)).path];
  const local = await runMinplus(args);
  return withTwoAgents(async (cluster) => {
    const run = await cluster.run([...args, "--dtype", "uint32", "-o", join(cluster.folder, "result.zarr")]);
    requireSame("a local run", totalsOf(run.answer), totalsOf(local.answer));
    return [
      { label: "matrix, in and out again", value: 4 * vertices ** 2, unit: "bytes" },
      { label: "whole command", value: run.seconds, unit: "s" },
      memory(cluster),
    ];
  });
}

async function pageTransport(tls: boolean): Promise<Figure[]> {
  const rates = await (await import("../cluster/transport.js")).measurePages({ tls });
  const rate = (label: string, value: number) => ({ label, value: Math.round(value / 1e6), unit: "MB/s" });
  const share = (label: string, value: number) => ({
    label,
    value: (100 * value) / rates.socketRate,
    unit: "%",
    atLeast: 60,
  });
  return [
    rate("a plain socket", rates.socketRate),
    rate("pages, one at a time", rates.connectionRate),
    share("that, of the socket's rate", rates.connectionRate),
    rate("pages, two at once for each core", rates.pageRate),
    share("that too, of the socket's rate", rates.pageRate),
    rate("pages, one at a time through a relay", rates.relayedRate),
    rate("one core sends", 1 / rates.sendSecondsPerByte),
    rate("one core receives", 1 / rates.receiveSecondsPerByte),
    { label: "one call", value: rates.callSeconds, unit: "s" },
    { label: "one more level of the tree", value: rates.hopSeconds, unit: "s" },
  ];
}

async function transport(): Promise<Figure[]> {
  const { pageRate, uploadRate, callSeconds } = await (await import("../cluster/transport.js")).measureTransport();
  return [
    { label: "pages to an agent of the first release", value: Math.round(pageRate / 1e6), unit: "MB/s" },
    { label: "chunks to a coordinator", value: Math.round(uploadRate / 1e6), unit: "MB/s" },
    { label: "one call", value: callSeconds, unit: "s" },
  ];
}

export const suite: Suite = {
  about: "A coordinator and one-thread agents, as processes on loopback",
  rows: [
    { name: "pages", run: () => scaling(8192, "floyd-warshall") },
    { name: "batches", run: () => scaling(24_576, "sssp") },
    { name: "memory", run: () => passingThrough(24_576) },
    { name: "transfer", run: () => pageTransport(false) },
    { name: "transfer-tls", run: () => pageTransport(true) },
    { name: "grpc", run: transport },
  ],
};
