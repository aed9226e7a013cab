// Real coordinators, agents and NATS servers on loopback, which end with the test or the file that started them.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { minplus, minplusJson, start } from "../../support/command.js";
import { tool } from "../../support/tool.js";

export function until(condition) {
  return vi.waitUntil(condition, { timeout: 100_000, interval: 20 });
}

export class Server {
  constructor(args, env = {}, under = []) {
    Object.assign(this, start(args, { env, under }));
  }

  /** The complete lines of its log with this message. */
  logged(message) {
    const lines = this.output.stderr.split("\n").slice(0, -1);
    return lines.filter((line) => line.includes(`"msg":"${message}`)).map((line) => JSON.parse(line));
  }

  async waitFor(message, times = 1) {
    await until(() => this.logged(message).length >= times || this.child.exitCode !== null);
    const line = this.logged(message)[times - 1];
    if (!line) throw new Error(`the server exited before it logged "${message}": ${this.output.stderr}`);
    return line;
  }

  signal(name) {
    this.child.kill(name);
    return this.ended;
  }

  /**
   * Resolves with the id of its child process that runs this module. Until a child has replaced its program, its parent
   * is blocked, so stopping it sooner would stop the server too.
   */
  childRunning(module) {
    const { pid } = this.child;
    const runs = (child) => {
      try {
        return readFileSync(`/proc/${child}/cmdline`, "utf8").includes(module);
      } catch {
        return false;
      }
    };
    return until(() => Number(readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").find(runs)));
  }

  async http(path) {
    const response = await fetch(`http://${(await this.waitFor("serving metrics")).address}${path}`);
    return { status: response.status, text: await response.text() };
  }

  async metric(name) {
    const line = (await this.http("/metrics")).text.split("\n").find((line) => line.startsWith(`${name} `));
    return Number(line?.split(" ").at(-1) ?? 0);
  }

  /** With a limit of 0, the system fails every write of the process to a file, as a full disk does. */
  limitFiles(bytes) {
    execFileSync("prlimit", [`--pid=${this.child.pid}`, `--fsize=${bytes}:`]);
  }
}

const METRICS = ["--metrics", "127.0.0.1:0"];

export class Cluster {
  folder = mkdtempSync(join(tmpdir(), "minplus-cluster-"));
  data = join(this.folder, "data");
  /** What agents and clients dial. */
  address = "";
  private stops = [];

  /** A cluster that lasts as long as the running test. */
  static forTest() {
    const cluster = new Cluster();
    onTestFinished(() => cluster.stop());
    return cluster;
  }

  adopt(process) {
    this.stops.push(() => process.child.kill("SIGKILL") && process.ended);
    return process;
  }

  onStop(stop) {
    this.stops.push(stop);
  }

  async coordinator(flags = [], listen = "127.0.0.1:0") {
    const args = ["coordinator", "--listen", listen, "--data-dir", this.data, "--log-level", "debug", ...METRICS];
    const server = this.adopt(new Server([...args, ...flags]));
    server.address = (await server.waitFor("listening")).address;
    this.address ||= server.address;
    return server;
  }

  /** Runs a coordinator that is expected to exit at once, and resolves with its exit code and output. */
  refusedCoordinator(flags = [], data = this.data) {
    return minplus(["coordinator", "--listen", "127.0.0.1:0", "--data-dir", data, ...flags]);
  }

  startAgent(flags = [], env = {}) {
    return this.adopt(
      new Server(["agent", "--coordinator", this.address, "--threads", "1", ...METRICS, ...flags], env),
    );
  }

  async agent(flags = [], env = {}) {
    const server = this.startAgent(flags, env);
    await server.waitFor("connected");
    return server;
  }

  async nats({ port = -1, flags = ["-js"], name = "nats" } = {}) {
    const store = flags.includes("-js") ? ["-sd", join(this.folder, name)] : [];
    const child = spawn(tool("nats-server"), ["-a", "127.0.0.1", "-p", String(port), ...store, ...flags]);
    const server = this.adopt({ child, ended: once(child, "close"), log: "" });
    child.stderr.on("data", (text) => {
      server.log += text;
    });
    await until(() => server.log.includes("Server is ready") || child.exitCode !== null);
    const bound = /client connections on 127\.0\.0\.1:(\d+)/.exec(server.log)?.[1];
    if (!bound) throw new Error(`nats-server did not start: ${server.log}`);
    return Object.assign(server, { port: Number(bound), url: `nats://127.0.0.1:${bound}` });
  }

  private options(args) {
    return [[...args, "--coordinator", this.address], { cwd: this.folder }];
  }

  start(args) {
    return this.adopt(start(...this.options(args)));
  }

  run(args) {
    return minplus(...this.options(args));
  }

  json(args) {
    return minplusJson(...this.options(args));
  }

  /** The stored files of every job, each with a stamp that changes when it is written again. */
  stored(area = "chunks") {
    const files = readdirSync(join(this.data, "jobs"))
      .map((job) => join(this.data, "jobs", job, area))
      .filter(existsSync)
      .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
      .filter((path) => /\.(chunk|page)$/.test(path));
    const stamp = ({ ino, mtimeNs }) => `${ino} ${mtimeNs}`;
    return new Map(files.map((path) => [path, stamp(statSync(path, { bigint: true }))]));
  }

  writtenAgainSince(before) {
    const now = this.stored();
    return [...before.keys()].filter((path) => now.get(path) !== before.get(path));
  }

  async stop() {
    await Promise.all(this.stops.map((stop) => stop()));
    rmSync(this.folder, { recursive: true, force: true });
  }
}
