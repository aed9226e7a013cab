// A bucket for a test, on a real S3 server on loopback.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import type { Socket } from "node:net";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { packageRoot } from "../../common/package.js";
import { openStore } from "../../storage/open.js";
import type { Store } from "../../storage/store.js";
import { S3Relay } from "./s3-relay.js";
import { S3_SECRETS } from "./s3-signature.js";
import { tool } from "./tool.js";

export { S3_SECRETS };

/** The first test of a file starts the server, which ends with the file's process. */
let server: Promise<string> | undefined;

async function startServer(): Promise<string> {
  const script = join(packageRoot, "test", "support", "s3-server.py");
  const child = spawn(tool("python-moto"), [script], { stdio: ["pipe", "pipe", "inherit"] });
  const [port] = await Promise.race([once(child.stdout, "data"), once(child, "exit")]);
  if (child.exitCode !== null) throw new Error("the S3 server did not start");
  for (const handle of [child, child.stdin as Socket, child.stdout as Socket]) handle.unref();
  return `http://127.0.0.1:${Number(port)}`;
}

/** Every setting that could lead the SDK to the machine's own account, or to another host, is replaced. */
function settings(endpoint: string): Record<string, string> {
  return {
    ...S3_SECRETS,
    AWS_ENDPOINT_URL: endpoint,
    AWS_REGION: "us-east-1",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_CONFIG_FILE: "/dev/null",
    AWS_SHARED_CREDENTIALS_FILE: "/dev/null",
  };
}

export interface TestBucket {
  /** s3://NAME */
  url: string;
  /** The settings that reach the bucket through `relay`. */
  env: Record<string, string>;
  relay: S3Relay;
  /** The whole bucket, reached without a relay, for a test to set up and inspect. */
  store: Store;
  /** The server's own URL. */
  endpoint: string;
  /** Another way to the same bucket, so that one process's requests can be counted or broken apart from the rest. */
  anotherRelay(): Promise<{ env: Record<string, string>; relay: S3Relay }>;
}

/** Makes an empty bucket that outlasts a test. `env` reaches it without a relay. */
export async function lastingBucket() {
  server ??= startServer();
  const endpoint = await server;
  const name = `test-${randomUUID().slice(0, 8)}`;
  const made = await fetch(`${endpoint}/${name}`, { method: "PUT" });
  if (!made.ok) throw new Error(await made.text());
  return { url: `s3://${name}`, endpoint, env: settings(endpoint) };
}

/** Makes an empty bucket. Until the test ends, `env` is set in this process, and so in each that it starts. */
export async function testBucket(): Promise<TestBucket> {
  const { url, endpoint } = await lastingBucket();
  const anotherRelay = async () => {
    const relay = await S3Relay.start(endpoint);
    onTestFinished(() => relay.close());
    return { relay, env: settings(relay.url) };
  };
  onTestFinished(() => void vi.unstubAllEnvs());
  for (const variable of Object.keys(process.env)) if (variable.startsWith("AWS_")) vi.stubEnv(variable, undefined);
  for (const [variable, value] of Object.entries(settings(endpoint))) vi.stubEnv(variable, value);
  const store = await openStore(url);
  const { relay, env } = await anotherRelay();
  vi.stubEnv("AWS_ENDPOINT_URL", relay.url);
  return { url, env, relay, store, endpoint, anotherRelay };
}
