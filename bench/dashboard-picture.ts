// Takes a screenshot of the dashboard while three CPU agents run a real job: `tsx bench/dashboard-picture.ts OUT.png [VERTICES]`.
// On a machine that ends the job within a few seconds, give it more vertices.
import { join } from "node:path";
import { type Servers, withServers } from "./cluster/servers.js";
import { launchBrowser } from "./harness/browser.js";
import { withScratch } from "./harness/cache.js";
import { generatedGraph } from "./harness/graphs.js";
import { COMMAND, measureNode } from "./harness/process.js";

const ANY_PORT = "127.0.0.1:0";
const VIEWPORT = { width: 1100, height: 600 };
/** The share of the job that is done in the picture. */
const FRACTION = 0.4;

async function photograph(servers: Servers, data: string, path: string, size: number): Promise<void> {
  const listeners = ["--listen", ANY_PORT, "--dashboard", ANY_PORT];
  const coordinator = await servers.start([COMMAND, "coordinator", ...listeners, "--data-dir", data], "listening");
  const there = ["--coordinator", coordinator.address];
  for (const name of ["node-1", "node-2", "node-3"]) {
    const flags = ["--name", name, "--device", "cpu", "--threads", "1", "--data-dir", data];
    await servers.start([COMMAND, "agent", ...there, ...flags], "connected");
  }
  const run = async (problem: string, vertices: number, ...flags: string[]) => {
    const graph = await generatedGraph("random", vertices, 20, 1e6);
    await measureNode([COMMAND, problem, graph.path, ...flags, ...there]);
  };
  await run("mst", 8192);
  await run("apsp", 2048);
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage({ viewport: VIEWPORT, deviceScaleFactor: 1.5 });
    await page.goto(`http://${await coordinator.addressOf("serving the dashboard")}/`);
    await run("apsp", size, "--method", "floyd-warshall", "--page-size", "512", "--detach", "--summary-only");
    const bar = page.locator('.detail[data-state="running"] progress');
    while (Number(await bar.getAttribute("value")) < FRACTION) await page.waitForTimeout(200);
    await page.screenshot({ path, fullPage: true });
  } finally {
    await browser.close();
  }
}

const [path, size = 8192] = process.argv.slice(2);
if (path === undefined) throw new Error("Name the file to write, such as docs/dashboard.png.");
await withScratch((folder) => withServers((servers) => photograph(servers, join(folder, "data"), path, Number(size))));
