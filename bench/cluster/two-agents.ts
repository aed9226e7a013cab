// A coordinator with two one-thread agents, and their rate beside that of two local runs that share nothing.
import { join } from "node:path";
import { sumOf } from "../../common/maps.js";
import { totalsOf } from "../harness/all-pairs.js";
import { withScratch } from "../harness/cache.js";
import { COMMAND, type MinplusRun, runMinplus } from "../harness/process.js";
import type { Figure } from "../harness/suite.js";
import { requireSame } from "../peers/peers.js";
import { type Server, withServers } from "./servers.js";

const ONE_THREAD = ["--device", "cpu", "--threads", "1"];
/** Turns are repeated until they have taken `seconds`, or there are `max` of them. */
const TURNS = { max: 15, seconds: 40 };

export interface TwoAgents {
  folder: string;
  coordinator: Server;
  run(args: string[]): Promise<MinplusRun>;
}

/** Without `sharing`, the agents do not see the data directory, which is the harder case for the coordinator. */
export function withTwoAgents<Result>(use: (cluster: TwoAgents) => Promise<Result>, sharing = false): Promise<Result> {
  return withScratch((folder) =>
    withServers(async (servers) => {
      const data = ["--data-dir", join(folder, "data")];
      const serve = [COMMAND, "coordinator", "--listen", "127.0.0.1:0", ...data];
      const coordinator = await servers.start(serve, "listening");
      const there = ["--coordinator", coordinator.address];
      const agent = [COMMAND, "agent", ...there, ...ONE_THREAD, ...(sharing ? data : [])];
      await Promise.all([servers.start(agent, "connected"), servers.start(agent, "connected")]);
      return use({ folder, coordinator, run: (args) => runMinplus([...args, ...there]) });
    }),
  );
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2;
}

/**
 * Each turn runs the job twice at once locally, and then once on the cluster. A shared machine changes its speed from
 * one minute to the next, so the runs of each turn are compared, as well as the fastest of all turns. The cluster's first
 * job is given apart, since it also moves the graph and compiles the servers' code.
 */
export async function besideLocalRuns({ run }: TwoAgents, args: string[]): Promise<Figure[]> {
  const first = (await run(args)).answer;
  const secondsOf = ({ answer }: MinplusRun) => {
    requireSame("the cluster's first job", totalsOf(answer), totalsOf(first));
    return answer.seconds.compute;
  };
  const local = async () => secondsOf(await runMinplus([...args, ...ONE_THREAD]));
  const turns: { apart: number; together: number }[] = [];
  const deadline = performance.now() + 1000 * TURNS.seconds;
  while (turns.length < TURNS.max && performance.now() < deadline) {
    const jobsInASecond = sumOf(await Promise.all([local(), local()]), (seconds) => 1 / seconds);
    turns.push({ apart: 1 / jobsInASecond, together: secondsOf(await run(args)) });
  }
  const shares = turns.map(({ apart, together }) => (100 * apart) / together);
  const best = (side: "apart" | "together") => Math.min(...turns.map((turn) => turn[side]));
  const bestShare = (100 * best("apart")) / best("together");
  return [
    { label: "compute a job, two unconnected local runs", value: median(turns.map(({ apart }) => apart)), unit: "s" },
    { label: "compute, two agents", value: median(turns.map(({ together }) => together)), unit: "s" },
    { label: "the same, in their first job", value: first.seconds.compute, unit: "s" },
    { label: "two agents, of those runs' rate", value: median(shares), unit: "%", atLeast: 90 },
    { label: "that, in the worst turn", value: Math.min(...shares), unit: "%" },
    { label: "that, in the best turn", value: Math.max(...shares), unit: "%" },
    { label: "that, from each side's fastest run", value: bestShare, unit: "%", atLeast: 90 },
    { label: "turns", value: turns.length },
  ];
}
