// The services of the Compose file as processes, with a second agent that has an emulated GPU, and a bucket for results.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { stringify } from "yaml";
import { packageRoot } from "../../common/package.js";
import { apsp, BATCHES, expectExact, PAGES } from "../cluster/support/jobs.js";
import { Cluster, until } from "../cluster/support/processes.js";
import { ask } from "../dashboard/support.js";
import { minplusJson } from "../support/command.js";
import { lastingBucket } from "../support/s3.js";
import { tool } from "../support/tool.js";
import { Network, syncsEveryWrite, untilAnswers } from "./support/containers.js";
import { copyDeploy, DEPLOY, dashboards, readYaml } from "./support/files.js";

const cluster = new Cluster();
const network = new Network(cluster);
const running = {};
let access: string[];
let start: (host: string) => void;
let inBucket: Record<string, string>;

function startService(deploy, compose, host) {
  const { command, environment, volumes, secrets = [], build } = compose.services[host];
  const mounts = {};
  for (const [source, target = source] of volumes.map((volume) => volume.split(":"))) {
    const volume = source === target ? join(host, source) : source;
    mounts[target] = source.startsWith(".") ? join(deploy, source) : join(cluster.folder, "volumes", volume);
    mkdirSync(mounts[target], { recursive: true });
  }
  for (const name of secrets) mounts[`/run/secrets/${name}`] = join(deploy, compose.secrets[name].file);
  const [program, ...args] = host === "nats" ? command : [build ? "minplus" : host, ...command];
  running[host] = network.start({ host, program, args, env: environment, unmoved: build && inBucket, mounts });
}

beforeAll(async () => {
  const bucket = await lastingBucket();
  inBucket = { ...bucket.env, MINPLUS_RESULTS: bucket.url };
  const deploy = copyDeploy(cluster.folder);
  const compose = readYaml(deploy, "compose.yaml");
  const { agent } = compose.services;
  const gpu = readYaml(deploy, "compose.gpu.yaml").services.agent;
  const agentAt = (host) => ({ ...agent, command: agent.command.map((word) => word.replace("agent:", `${host}:`)) });
  compose.services.gpu = {
    ...agentAt("gpu"),
    environment: { ...agent.environment, ...gpu.environment, MINPLUS_EMULATED_GPUS: "1" },
  };
  compose.services.peer = agentAt("peer");
  const hosts = ["prometheus", "nats", "coordinator", "agent", "gpu"];
  for (const host of [...hosts, "peer"]) network.add(host);

  const config = readYaml(deploy, "prometheus", "prometheus.yaml");
  config.global.scrape_interval = "500ms";
  config.scrape_configs.at(-1).static_configs[0].targets.push("gpu:9090");
  writeFileSync(join(deploy, "prometheus", "prometheus.yaml"), network.move(stringify(config), "prometheus", {}));

  start = (host) => startService(deploy, compose, host);
  for (const host of hosts) start(host);
  await untilAnswers(running.prometheus, `http://${network.addressOf("prometheus")}:9090/-/ready`);
  for (const host of ["agent", "gpu"]) await running[host].waitFor("connected");
  const secret = (name) => join(deploy, "secrets", "private", name);
  cluster.address = `${network.addressOf("coordinator")}:7070`;
  access = ["--token-file", secret("token"), "--tls-ca", secret("ca.crt"), "--tls-server-name", "localhost"];
});
afterAll(() => cluster.stop());

test("NATS syncs each write before it acknowledges it", async () => {
  expect(await syncsEveryWrite(network.addressOf("nats"))).toBe(true);
});

async function prometheus(call, parameters = {}) {
  const url = `http://${network.addressOf("prometheus")}:9090/api/v1/${call}?${new URLSearchParams(parameters)}`;
  const { data, error } = await (await fetch(url)).json();
  if (error) throw new Error(`${JSON.stringify(parameters)}: ${error}`);
  return data;
}

const ofAgents = async (name) => (await running.agent.metric(name)) + (await running.gpu.metric(name));
const pagesOf = () =>
  Promise.all(["coordinator", "agent", "gpu"].map(async (host) => (await running[host].http("/metrics")).text));

test("the published port serves the dashboard, with TLS and the token", async () => {
  const { url } = await running.coordinator.waitFor("serving the dashboard");
  expect(readYaml(DEPLOY, "compose.yaml").services.coordinator.ports).toContain(`127.0.0.1:7080:${new URL(url).port}`);
  const [, token, , ca] = access;
  const options = { ca: readFileSync(ca), servername: "localhost", auth: `:${readFileSync(token, "utf8").trim()}` };
  const { agents } = JSON.parse((await ask(`${url}status`, options)).text);
  expect(agents.flatMap(({ devices }) => devices.map(({ kind }) => kind))).toContain("emulated GPU");
});

test("the counters add up to the work of a job, and its own series end with it", async () => {
  const run = (method, output) =>
    expectExact(cluster, cluster.start([...apsp(cluster, method, output), "--device", "cpu", ...access]), output);
  await run(PAGES, "pages.npy");
  await run(BATCHES, "batches.npy");
  const { coordinator } = running;
  // 400 vertices are 7 × 7 pages of 64, and 100 batches of 4.
  expect(await ofAgents("minplus_agent_relaxations_total")).toBe((7 * 64) ** 3);
  expect(await ofAgents("minplus_agent_sources_total")).toBe(400);
  expect(await coordinator.metric('minplus_task_duration_seconds_count{task="diagonal",kind="cpu"}')).toBe(7);
  expect(await coordinator.metric('minplus_task_duration_seconds_count{task="batch",kind="cpu"}')).toBe(100);
  expect(await ofAgents("minplus_agent_tasks_total")).toBe(await coordinator.metric("minplus_tasks_completed_total"));
  expect(await coordinator.metric('minplus_jobs{state="finished"}')).toBe(2);
  for (const phase of ["compute", "network", "disk"]) {
    expect(await ofAgents(`minplus_agent_task_seconds_total{phase="${phase}"}`)).toBeGreaterThan(0);
  }
  await until(async () => !(await pagesOf()).join().includes("job_id="));
});

/** What only a fault, a backlog or a shortage of memory would raise, or what a scrape sees only by chance. */
const MAY_BE_ZERO = /fail|relayed|revoked|duplicated|lost|spilled|checkpoint|state="queued"|in_flight|input_received/;

test("every query of every dashboard has data while jobs run", async () => {
  await until(async () => (await prometheus("query", { query: "up == 1" })).result.length === 3);
  const began = Date.now() / 1000;
  const jobs = [];
  const fill = (text) =>
    text
      .replaceAll("$__rate_interval", "3s")
      .replaceAll('="$job_id"', `=~"${jobs.join("|")}"`)
      .replace(/\$(namespace|instance)/g, ".*");
  const answers = async (expr) => {
    const range = { query: fill(expr), start: began, end: Date.now() / 1000, step: 0.5 };
    const values = (await prometheus("query_range", range)).result.flatMap((series) => series.values);
    return values.some(([, value]) => Number.isFinite(Number(value)) && (value > 0 || MAY_BE_ZERO.test(expr)));
  };
  const panels = dashboards().flatMap((dashboard) => dashboard.panels);
  const queries = panels.flatMap((panel) => panel.targets.map(({ expr }) => expr));
  expect(queries.length).toBeGreaterThan(panels.length);
  /** Runs a job until these queries have data. It must have far more tasks than it needs to outlast a few scrapes. */
  const runFor = async (chosen, vertices, flags) => {
    await minplusJson(["generate", "random", "--vertices", vertices, "-o", `${vertices}.gr`], { cwd: cluster.folder });
    jobs.push((await cluster.json(["apsp", `${vertices}.gr`, "--detach", ...flags, ...access])).id);
    const unanswered = new Set(chosen);
    const askAll = async () => {
      for (const expr of unanswered) if (await answers(expr)) unanswered.delete(expr);
      expect([...unanswered]).toEqual([]);
    };
    await vi.waitFor(askAll, { timeout: 100_000, interval: 500 });
    for (const input of await pagesOf()) {
      const { status, stdout, stderr } = spawnSync(tool("promtool"), ["check", "metrics"], { input, encoding: "utf8" });
      expect(status, stdout + stderr).toBe(0);
    }
    await cluster.json(["jobs", "cancel", jobs.at(-1), ...access]);
  };
  // The jobs take turns, since slow batches would keep the steps of pages waiting. Beside a CPU the emulated GPU gets so
  // few pages that scrapes may miss them all. So a second CPU exchanges pages with the first, and the GPU has its own job.
  start("peer");
  await running.peer.waitFor("connected");
  const about = (pattern) => queries.filter((expr) => pattern.test(expr));
  await runFor(about(/page|relaxations|transfer_threads/), "4000", [...PAGES.flags, "--device", "cpu"]);
  await runFor(about(/minplus_device_/), "2500", [...PAGES.flags, "--device", "cuda"]);
  const publishing = ["--method", "sssp", "--batch-size", "1", "--device", "cpu", "--publish", "published.zarr"];
  await runFor(queries, "3000", publishing);

  const offered = {};
  for (const { type, label: title, query } of dashboards().flatMap(({ templating }) => templating.list)) {
    if (type !== "query") continue;
    const [, series, label] = /^label_values\((.*), (\w+)\)$/.exec(query);
    offered[title] = await prometheus(`label/${label}/values`, { "match[]": fill(series), start: began });
  }
  expect(offered.Job).toEqual(expect.arrayContaining(jobs));
  expect([offered.Agent.length, offered.Server.length]).toEqual([2, 3]);
}, 240_000);

test("the alerts are loaded, and they and the manual name the metrics that exist", async () => {
  const served = new Set((await pagesOf()).join().match(/(?<=^# TYPE )minplus_\w+/gm));
  const namedIn = (...path) => new Set(readFileSync(join(...path), "utf8").match(/\bminplus_\w+/g));
  expect(namedIn(packageRoot, "docs", "operations.md")).toEqual(served);
  expect([...namedIn(DEPLOY, "prometheus", "alerts.yaml")].filter((name) => !served.has(name))).toEqual([]);
  expect((await prometheus("rules")).groups.map(({ name }) => name)).toEqual(["minplus"]);
});
