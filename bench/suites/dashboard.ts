import { pino } from "pino";
import { steps } from "../../common/steps.js";
import { Observer } from "../../coordinator/dashboard/observer.js";
import { serveDashboard } from "../../coordinator/dashboard/server.js";
import { StatusCache } from "../../coordinator/dashboard/status-cache.js";
import type { Plan } from "../../job/job.js";
import { MadeUpCluster } from "../cluster/made-up.js";
import { launchBrowser } from "../harness/browser.js";
import type { Figure, Suite } from "../harness/suite.js";
import { batchPlan, pagePlan } from "../simulator/plans.js";

const [DEVICES, ENDED_JOBS, LOOKS, UPDATES] = [1000, 10_000, 30, 4];
const JOB = "0123456789ab";

function processorSeconds(work: () => void): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** The processor time of the browser's main thread for each new status, with the first rows and with all. */
async function inBrowser(cluster: MadeUpCluster): Promise<Figure[]> {
  const statuses = new StatusCache(() => cluster, new AbortController().signal);
  const [address, log] = [{ host: "127.0.0.1", port: 0 }, pino({ enabled: false })];
  const [server, browser] = await Promise.all([
    serveDashboard({ address, security: { insecure: false }, statuses, log }),
    launchBrowser(),
  ]);
  try {
    const page = await browser.newPage();
    await page.goto(server.url);
    const tools = await page.context().newCDPSession(page);
    await tools.send("Performance.enable", { timeDomain: "threadTicks" });
    const secondsAfterUpdate = async () => {
      cluster.finishTasks();
      await page.waitForResponse(/status/);
      await page.waitForTimeout(500);
      const { metrics } = await tools.send("Performance.getMetrics");
      return metrics.find(({ name }) => name === "TaskDuration")?.value ?? Number.NaN;
    };
    const measure = async (label: string): Promise<Figure> => {
      const seconds: number[] = [];
      while (seconds.length <= UPDATES) seconds.push(await secondsAfterUpdate());
      return { label, value: ((seconds[UPDATES] ?? 0) - (seconds[0] ?? 0)) / UPDATES, unit: "s" };
    };
    const first = await measure("browser's time for an update");
    await page.getByRole("button", { name: "Show all" }).click();
    return [first, await measure("the same, with a row for every device")];
  } finally {
    server.stop();
    await browser.close();
  }
}

async function cost(plan: Plan): Promise<Figure[]> {
  const cluster = new MadeUpCluster();
  for (const agent of steps(0, DEVICES)) cluster.addAgent(`agent-${agent}`);
  for (const job of steps(0, ENDED_JOBS)) cluster.addRecord(`ended-${job}`, "finished");
  const jobs = [{ job: JOB, compute: 3, network: 2, disk: 1 }];
  cluster.usageOf = () => ({ uptime: process.uptime(), jobs, busySeconds: [process.uptime()] });
  cluster.run(JOB, plan);
  try {
    const ofTasks = processorSeconds(() => cluster.finishTasks());
    const observer = new Observer(cluster);
    const look = () => JSON.stringify({ ...observer.overview(), shown: observer.detail(JOB) });
    const ofLook = processorSeconds(() => Array.from(steps(0, LOOKS), look)) / LOOKS;
    return [
      { label: "coordinator's time for a status", value: ofLook, unit: "s" },
      { label: "over the scheduler's for one task of each slot", value: ofLook / ofTasks, unit: "times", atMost: 1 },
      { label: "a status, before gzip", value: look().length, unit: "bytes", atMost: 2 ** 19 },
      ...(await inBrowser(cluster)),
    ];
  } finally {
    cluster.stop();
  }
}

export const suite: Suite = {
  about: "What the dashboard costs a coordinator and a browser, with 1,000 made-up devices and 10,000 ended jobs",
  rows: [
    { name: "batches", run: () => cost(batchPlan(1e6, 1)) },
    { name: "pages", run: () => cost(pagePlan(100 * 1024, 1024)) },
  ],
};
