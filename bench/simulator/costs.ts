// Measures the simulator's costs on this machine, once in a run of the benchmark.
//
// Each cost comes from a job of real processes that does little else. Their devices are stand-ins, so all the processor
// time that they take is overhead. None of these jobs is one that the simulator is checked against.
import { randomBytes } from "node:crypto";
import { forEachAtOnce } from "../../common/async.js";
import { steps } from "../../common/steps.js";
import { openStore } from "../../storage/open.js";
import { batchJob, pageJob, type RunJob, type Usage, withStandIns } from "../cluster/stand-ins.js";
import { measurePages } from "../cluster/transport.js";
import { withScratch } from "../harness/cache.js";
import { type Costs, type ProcessCosts, thisMachine, type WriteCosts } from "./model.js";
import { pagePlan } from "./plans.js";
import { simulate } from "./simulate.js";

const NO_WAITS = { stepSeconds: 0, sourceSeconds: 0 };
/**
 * Each agent has few pages, so most steps have messages of their own, and many need a fetch. Agents sleep between steps,
 * as they do beside real devices, and so wake with cold caches.
 */
const SPREAD = { agents: 16, count: 8, waits: { stepSeconds: 0.05, sourceSeconds: 0 } };
const LARGE_PAGES = { count: 6, size: 1024 };
/** Its graph is just large enough to go from agent to agent. */
const OPENED = { count: 3 * SPREAD.agents, size: 256 };
const QUICK_STEPS_COUNT = 18;
const SMALL_PAGE = 64;
const QUICK_BATCHES = 6000;
const PUBLISHED = { count: 5, size: 2048, chunks: 1000 };
const STORED_CHUNKS = 64;
const WRITES_AT_ONCE = 8;

/** A page is loaded, takes `count` steps, and is emitted. */
const tasksOf = (count: number) => count ** 2 * (count + 2);

/** A server spends most of its life with its code compiled, so the first run does not count. */
async function warm(run: RunJob, args: string[]): Promise<Usage> {
  await run(args);
  return run(args);
}

/** Solves `seconds = message × messages + task × tasks` for the coordinator's time in two jobs of pages. */
function messageSeconds(who: "coordinator" | "loop", spread: Usage, quick: Usage): number {
  const [few, many] = [tasksOf(SPREAD.count), tasksOf(QUICK_STEPS_COUNT)];
  const determinant = spread.messages * many - quick.messages * few;
  return Math.max(0, (spread[who] * many - quick[who] * few) / determinant);
}

/** A message costs both ends alike. What the jobs of one agent take beyond their messages is their tasks'. */
function processCosts(
  who: "coordinator" | "loop" | "agents",
  message: number,
  quick: Usage,
  batches: Usage,
): ProcessCosts {
  return {
    message,
    task: Math.max(0, quick[who] - message * quick.messages) / tasksOf(QUICK_STEPS_COUNT),
    batch: Math.max(0, batches[who] - message * batches.messages) / QUICK_BATCHES,
  };
}

/**
 * Pages cost working agents more than they cost the transport alone, which sends one page over and over. Their memory is
 * new or not in the cache, and both event loops take part. So the transport gives only the shares of the two ends, and
 * the time is what the agents of two jobs take beyond all other costs.
 */
function withAgentsFetches(costs: Costs, jobs: Record<"small" | "large" | "opened", Usage>): Costs {
  const { agent, coordinator, pages } = costs;
  const beyondTasks = ({ agents, messages }: Usage, tasks: number) =>
    agents - agent.message * messages - agent.task * tasks;
  const bytesFetched = (count: number, size: number) => {
    const job = { plan: pagePlan(count * size, size), unitSeconds: 1, planningSeconds: 0, distributionSeconds: 0 };
    return simulate(job, thisMachine(SPREAD.agents), costs).bytesBetweenAgents;
  };
  const { small, large, opened } = jobs;
  const { count, size } = LARGE_PAGES;
  const opening = Math.max(0, beyondTasks(opened, OPENED.count));
  const fetches = bytesFetched(SPREAD.count, SMALL_PAGE) / (4 * SMALL_PAGE ** 2);
  const fetchSeconds = Math.max(0, beyondTasks(small, tasksOf(SPREAD.count))) / fetches;
  const bytes = bytesFetched(count, size);
  const ofCells = 2 * 4 * (count * size) ** 2 * costs.cellSecondsPerByte;
  const ofBytes = beyondTasks(large, tasksOf(count)) - opening - ofCells - (fetchSeconds * bytes) / (4 * size ** 2);
  const slowdown = Math.max(1, ofBytes / bytes / (pages.sendSecondsPerByte + pages.receiveSecondsPerByte));
  const ofCoordinator = Math.max(0, opened.coordinator - coordinator.message * opened.messages);
  return {
    ...costs,
    openingSeconds: (opening + ofCoordinator) / SPREAD.agents,
    pages: {
      ...pages,
      fetchSeconds,
      sendSecondsPerByte: slowdown * pages.sendSecondsPerByte,
      receiveSecondsPerByte: slowdown * pages.receiveSecondsPerByte,
    },
  };
}

/** Objects into a folder as an agent publishes them, and then synced. Each of its devices has at least one under way. */
function storeRate(): Promise<number> {
  return withScratch(async (folder) => {
    const store = await openStore(folder);
    const chunk = randomBytes(4 * PUBLISHED.size ** 2);
    const began = performance.now();
    await forEachAtOnce(steps(0, STORED_CHUNKS), WRITES_AT_ONCE, async (index) => {
      await store.write(String(index), [chunk], { ifAbsent: true, syncLater: true });
    });
    await store.sync([...steps(0, STORED_CHUNKS)].map(String));
    return (STORED_CHUNKS * chunk.length) / ((performance.now() - began) / 1000);
  });
}

async function writeCosts(run: RunJob): Promise<WriteCosts> {
  const { count, size, chunks } = PUBLISHED;
  const bytes = 4 * (count * size) ** 2;
  const publishing = ["--publish", "result.zarr", "--force"];
  const pages = await pageJob(count, size);
  const [folded, written] = [await run(pages), await run([...pages, ...publishing])];
  const small = await run([...(await batchJob(chunks, 1)), ...publishing]);
  return {
    // Without a result, each byte is filled once and folded once.
    cellSecondsPerByte: folded.agents / (2 * bytes),
    writeSecondsPerByte: Math.max(0, written.agents - folded.agents) / bytes,
    writeRate: await storeRate(),
    checkSeconds: small.coordinator / chunks,
  };
}

async function measure(): Promise<Costs> {
  const spread = await withStandIns(SPREAD.agents, SPREAD.waits, async (run) => {
    await run(await batchJob(OPENED.count + 1, OPENED.size));
    return {
      small: await warm(run, await pageJob(SPREAD.count, SMALL_PAGE)),
      opened: await run(await batchJob(OPENED.count, OPENED.size)),
      large: await run(await pageJob(LARGE_PAGES.count, LARGE_PAGES.size)),
    };
  });
  const { quick, batches, writing } = await withStandIns(1, NO_WAITS, async (run) => ({
    quick: await warm(run, await pageJob(QUICK_STEPS_COUNT, SMALL_PAGE)),
    batches: await run(await batchJob(QUICK_BATCHES, 1)),
    writing: await writeCosts(run),
  }));
  const message = messageSeconds("coordinator", spread.small, quick);
  const alone = {
    ...writing,
    coordinator: processCosts("coordinator", message, quick, batches),
    loop: processCosts("loop", messageSeconds("loop", spread.small, quick), quick, batches),
    agent: processCosts("agents", message, quick, batches),
    openingSeconds: 0,
    pages: { ...(await measurePages({ tls: false })), fetchSeconds: 0 },
  };
  return withAgentsFetches(alone, spread);
}

let measured: Promise<Costs> | undefined;

export function measuredCosts(): Promise<Costs> {
  measured ??= measure();
  return measured;
}
