// The page in Chromium. MINPLUS_TEST_SCREENSHOTS names a folder for a picture of each of its states.
import { join } from "node:path";
import { pino } from "pino";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launchBrowser } from "../../bench/harness/browser.js";
import { batchPlan } from "../../bench/simulator/plans.js";
import { steps } from "../../common/steps.js";
import { serveDashboard } from "../../coordinator/dashboard/server.js";
import { StatusCache } from "../../coordinator/dashboard/status-cache.js";
import { certified } from "../cluster/support/certificates.js";
import { flagsOf, writeDimacs } from "../cluster/support/jobs.js";
import { Cluster } from "../cluster/support/processes.js";
import { madeUpCluster } from "./support.js";

const MARKUP = "<img src=x onerror=alert(1)>";

let browser: Awaited<ReturnType<typeof launchBrowser>>;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

async function open(url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1100, height: 600 }, ...options });
  onTestFinished(() => page.close());
  page.setDefaultTimeout(100_000);
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => /Policy|Trusted/.test(message.text()) && problems.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || problems.push(request.url()));
  await page.goto(url);
  const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
  /** Checks what must hold in every state of the page. */
  const inspect = async (state) => {
    const folder = process.env.MINPLUS_TEST_SCREENSHOTS;
    if (folder) await page.screenshot({ path: join(folder, `${state}.png`), fullPage: true });
    expect(problems).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBe(0);
  };
  return { page, shows, inspect };
}

test("a real cluster with TLS and a token, from its first job to the loss of its coordinator", async () => {
  const cluster = Cluster.forTest();
  const secrets = certified(cluster.folder, "member");
  const access = flagsOf(secrets);
  const coordinator = await cluster.coordinator(["--dashboard", "127.0.0.1:0", "--log-level", "info", ...access]);
  const { url, address } = await coordinator.waitFor("serving the dashboard");
  const httpCredentials = { username: "anyone", password: secrets.token };
  const { page, shows, inspect } = await open(url, { httpCredentials, ignoreHTTPSErrors: true });
  await shows("main", /No jobs yet.*No agent is connected/);
  await inspect("empty");

  const submit = async (vertices, edges, ...flags) => {
    const graph = writeDimacs(join(cluster.folder, "graph.gr"), vertices, edges);
    return (await cluster.json(["apsp", graph, "--detach", "--summary-only", ...flags, ...access])).id;
  };
  const failed = await submit(2, [
    [0, 1, -2],
    [1, 0, 1],
  ]);
  await shows(".detail", "Waits for an agent.");

  const agents = await Promise.all([MARKUP, "plain"].map((name) => cluster.agent(["--name", name, ...access])));
  await shows('.detail[data-state="failed"]', /negative cycle/);
  await shows("tbody tr", MARKUP);
  expect(await page.locator("main img").count()).toBe(0);
  await inspect("failed");

  // Squaring needs every pass for a ring, which is far more steps than the job needs to outlast the test.
  const ring = Array.from(steps(0, 4096), (vertex) => [vertex, (vertex + 1) % 4096, 1000]);
  const running = await submit(4096, ring, "--method", "squaring", "--page-size", "128");
  await shows(".detail", new RegExp(`apsp on 4,096 vertices.*${running}.* left.*32 × 32 pages of 128.*Waits on `));
  await shows(".owners", `${MARKUP}: CPU`);
  await shows(".owners", "plain: CPU");
  await shows("tbody .busy", /[1-9]\d*%/);
  await inspect("running");
  const { waits } = await page.evaluate(async () => (await (await fetch("status")).json()).shown.job);
  for (const [phase, seconds] of Object.entries(waits.seconds)) {
    const name = `minplus_agent_job_task_seconds_total{job_id="${running}",phase="${phase}"}`;
    const [first, second] = await Promise.all(agents.map((agent) => agent.metric(name)));
    expect(seconds).toBeLessThanOrEqual(first + second + 1e-9);
  }
  await page.locator("figure svg").hover({ position: { x: 2, y: 2 } });
  await shows("figcaption", /^Page \(0, 0\), \d+%, on .*: CPU/);

  await cluster.json(["jobs", "cancel", running, ...access]);
  await shows('.detail[data-state="cancelled"]', running);
  await page.getByRole("link", { name: failed }).click();
  await shows(".detail", failed);

  await coordinator.signal("SIGKILL");
  await shows('[role="alert"]', "The coordinator does not answer");
  await shows(".stale", failed);
  await inspect("lost");
  expect(coordinator.output.stderr).not.toContain(secrets.token);
  await cluster.coordinator(["--dashboard", address, ...access]);
  await shows("main:not(.stale)", running);
});

test("a standby says so, and shows the cluster once it leads", async () => {
  const cluster = Cluster.forTest();
  const nats = ["--nats", (await cluster.nats()).url];
  const leader = await cluster.coordinator(nats);
  await leader.waitFor("leading");
  const standby = await cluster.coordinator([...nats, "--dashboard", "127.0.0.1:0"]);
  const { shows, inspect } = await open((await standby.waitFor("serving the dashboard")).url);
  await shows("main", "This coordinator stands by");
  await inspect("standby");
  await leader.signal("SIGTERM");
  await shows("header", "leader");
  await shows("main", "No jobs yet");
});

test("1,000 made-up devices, in the dark and in a narrow window", async () => {
  const cluster = madeUpCluster(998);
  cluster.addAgent("W".repeat(256));
  cluster.addAgent("last", { kind: "cuda", properties: { emulated: 1 } });
  cluster.agents.all().at(-2).diskFull = true;
  const jobs = [
    { job: "batches", compute: 1, network: 1, disk: 8 },
    { job: "other", compute: 3, network: 6, disk: 1 },
  ];
  cluster.usageOf = () => ({ uptime: process.uptime(), jobs, busySeconds: [0] });
  cluster.run("batches", batchPlan(12_000, 1));
  cluster.run("other", batchPlan(10, 1));
  for (const job of steps(0, 30)) cluster.addRecord(`ended-${job}`, "finished");
  cluster.finishTasks();
  const { url, stop } = await serveDashboard({
    address: { host: "127.0.0.1", port: 0 },
    security: { insecure: false },
    statuses: new StatusCache(() => cluster, new AbortController().signal),
    log: pino({ enabled: false }),
  });
  onTestFinished(stop);

  const { page, shows, inspect } = await open(url, { colorScheme: "dark" });
  await shows(
    ".detail",
    /12,000 batches of 1 source, of which 2,000 are shown.*Waits on disk.*disk 80%.*other devices/,
  );
  await shows("nav", "10 more are in minplus jobs list");
  await shows("tbody tr:first-child", "disk full");
  await shows("button", "Show all 1,000 devices");
  expect(await page.locator("tbody tr").count()).toBe(32);
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(15, 18, 23)");
  await inspect("dark");
  await page.setViewportSize({ width: 360, height: 700 });
  await inspect("narrow");
  expect((await page.locator("tbody tr").first().boundingBox()).height).toBeLessThan(50);

  await page.getByRole("searchbox").fill("emulated gpu");
  await shows("tbody tr:only-child", "last");
  await page.getByRole("link", { name: "other" }).click();
  await shows(".detail", "Waits on network");
});
