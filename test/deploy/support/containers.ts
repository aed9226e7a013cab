// Runs a container's command as a plain process. Each container keeps its ports, on a loopback address of its own,
// and its mounts become folders.
import { spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { entryOf } from "../../../common/maps.js";
import { type Cluster, Server, until } from "../../cluster/support/processes.js";
import { tool } from "../../support/tool.js";

export class Network {
  private readonly prefix = `127.${randomInt(1, 255)}.${randomInt(256)}`;
  private readonly addresses = new Map<string, string>();

  constructor(readonly cluster: Cluster) {}

  add(host: string): string {
    return entryOf(this.addresses, host, () => `${this.prefix}.${this.addresses.size + 1}`);
  }

  addressOf(host: string): string {
    const address = this.addresses.get(host);
    if (!address) throw new Error(`no container has the name ${host}`);
    return address;
  }

  /** Rewrites an argument, a variable or a file of `host`. Throws at a name or a path that would not exist there. */
  move(text: string, host: string, mounts: Record<string, string>): string {
    const movePath = (path) => {
      const mount = Object.keys(mounts).find((mount) => `${path}/`.startsWith(`${mount}/`));
      if (!mount) throw new Error(`${host} has nothing mounted at ${path}`);
      return mounts[mount] + path.slice(mount.length);
    };
    return text
      .replace(/[\w.-]+(?=:\d{4}\b)/g, (name) => (name === "0.0.0.0" ? name : this.addressOf(name)))
      .replaceAll("0.0.0.0", this.addressOf(host))
      .replace(/(?<=^|[="])\/[\w./-]+/g, movePath);
  }

  /** `program` is minplus, or a tool of the tests. The variables in `unmoved` name things outside the network. */
  start({ host, program, args, env = {}, unmoved = {}, mounts }) {
    const move = (text) => this.move(text, host, mounts);
    const moved = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, move(value)]));
    if (program === "minplus")
      return this.cluster.adopt(new Server(args.map(move), { ...moved, ...unmoved, TMPDIR: move("/tmp") }));
    const child = spawn(tool(program), args.map(move), { env: moved });
    const output = { stderr: "" };
    child.stderr.on("data", (text) => {
      output.stderr += text;
    });
    return this.cluster.adopt({ child, output, ended: once(child, "close") });
  }
}

export function untilAnswers(process, url: string) {
  return until(async () => {
    if (process.child.exitCode !== null) throw new Error(`${url} has exited: ${process.output.stderr}`);
    const response = await fetch(url).catch(() => undefined);
    await response?.arrayBuffer();
    return response?.ok;
  });
}

/** What a running NATS server reports of its own settings. */
export async function syncsEveryWrite(address: string): Promise<boolean> {
  const { jetstream } = await (await fetch(`http://${address}:8222/varz`)).json();
  return jetstream.config.sync_always;
}
