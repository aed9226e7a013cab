import type { Plan } from "../../job/job.js";
import { batchJob, pageJob, type RunJob, withStandIns } from "../cluster/stand-ins.js";
import type { Figure, Suite } from "../harness/suite.js";
import { measuredCosts } from "../simulator/costs.js";
import { thisMachine } from "../simulator/model.js";
import { batchPlan, pagePlan } from "../simulator/plans.js";
import { idealSeconds, simulate } from "../simulator/simulate.js";

const AGENTS = 32;
const BATCHES = { count: 400 * AGENTS, size: 2, seconds: 0.05 };
const WAITS = { stepSeconds: 0.2, sourceSeconds: BATCHES.seconds / BATCHES.size };
const MAX_ERROR_PERCENT = 15;

interface Checked {
  name: string;
  args: string[];
  plan: Plan;
  /** Whether the agents have yet to get its graph. */
  newGraph?: boolean;
}

async function check(run: RunJob, { name, args, plan, newGraph }: Checked, atLeast?: number): Promise<Figure[]> {
  const unitSeconds = plan.pages ? WAITS.stepSeconds : WAITS.sourceSeconds;
  const [hardware, costs] = [thisMachine(AGENTS), await measuredCosts()];
  const job = { plan, unitSeconds, planningSeconds: 0, distributionSeconds: 0, newGraph };
  const predicted = simulate(job, hardware, costs).seconds;
  const { seconds, coordinator, agents } = await run(args);
  const error = 100 * Math.abs(predicted / seconds - 1);
  return [
    { label: `${name}: compute with stand-in devices`, value: seconds, unit: "s" },
    { label: "their efficiency", value: (100 * idealSeconds(job, AGENTS)) / seconds, unit: "%", atLeast },
    { label: "cores in use", value: (coordinator + agents) / seconds },
    { label: "simulated", value: predicted, unit: "s" },
    { label: "the simulator's error", value: error, unit: "%", atMost: MAX_ERROR_PERCENT },
  ];
}

/** A first job has the agents compile their code and start their threads, which the simulator knows nothing of. */
async function afterFirstJob(args: string[], use: (run: RunJob) => Promise<Figure[]>): Promise<Figure[]> {
  await measuredCosts();
  return withStandIns(AGENTS, WAITS, (run) => run(args).then(() => use(run)));
}

async function batches(): Promise<Figure[]> {
  const { count, size, seconds } = BATCHES;
  const [name, plan] = [`batches of ${1000 * seconds} ms`, batchPlan(count * size, size)];
  const args = await batchJob(count, size);
  // This also leaves the graph on the agents.
  const someSources = Array.from({ length: (count * size) / 10 }, (_, source) => source).join();
  return afterFirstJob([...args, "--sources", someSources], (run) => check(run, { name, args, plan }, 90));
}

async function pages(): Promise<Figure[]> {
  const checkPages = async (run: RunJob, count: number, size: number, newGraph = false) => {
    const name = `${count} × ${count} pages of ${size}${newGraph ? ", on a new graph" : ""}`;
    return check(run, { name, args: await pageJob(count, size), plan: pagePlan(count * size, size), newGraph });
  };
  return afterFirstJob(await pageJob(8, 640), async (run) => {
    // This leaves the graph of the next two jobs on the agents.
    await run(await pageJob(6, 256));
    // The devices limit the first job, the chain of diagonal pages the second, and transfers slow the third.
    return [
      ...(await checkPages(run, 12, 128)),
      ...(await checkPages(run, 8, 192)),
      ...(await checkPages(run, 8, 768, true)),
    ];
  });
}

export const suite: Suite = {
  about:
    `A check on the simulator, and no GPU result: a real coordinator and ${AGENTS} real agent processes on loopback, ` +
    "with stand-in devices that wait instead of computing",
  rows: [
    { name: "batches", run: batches },
    { name: "pages", run: pages },
  ],
};
