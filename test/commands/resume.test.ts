// The same command goes on after Ctrl-C, kill -9 and a full disk, and ends with the bytes of an unbroken run.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { COMMAND, minplus, minplusJson, scratchFolder, start } from "../support/command.js";

const BATCHES = ["--kernel", "dijkstra", "--batch-size", "4", "--threads", "1"];
const PAGES = ["--method", "floyd-warshall", "--page-size", "64", "--threads", "1"];
const env = { MINPLUS_CHECKPOINT_SECONDS: "0.02" };

async function setUp(vertices = 1500) {
  const cwd = scratchFolder();
  const generate = `generate random --vertices ${vertices} --degree 12 --max-weight 9999 --seed 5 -o g.gr`;
  await minplusJson(generate.split(" "), { cwd });
  const { reachablePairs, distanceSum } = await minplusJson(["apsp", "g.gr", "-o", "whole.npy"], { cwd });
  return { cwd, summary: { reachablePairs, distanceSum } };
}

function filesUnder(folder) {
  try {
    return readdirSync(folder, { recursive: true }).filter((name) => /\d$|\d\.\w+$/.test(name) && !/tmp/.test(name));
  } catch {
    return [];
  }
}

test.each([
  ["SIGINT", BATCHES],
  ["SIGKILL", BATCHES],
  ["SIGINT", PAGES],
  ["SIGKILL", PAGES],
])("after %s with %j", async (signal, flags) => {
  const { cwd, summary } = await setUp(flags === PAGES ? 14 * 64 : undefined);
  const first = start(["apsp", "g.gr", "-o", "d.zarr", ...flags], { cwd, env });
  await vi.waitUntil(() => filesUnder(join(cwd, "d.zarr")).length > 40, { timeout: 60_000, interval: 2 });
  first.child.kill(signal);
  expect(await first.ended).toMatchObject(signal === "SIGINT" ? { code: 130 } : { signal });
  expect(existsSync(join(cwd, "d.zarr", "zarr.json"))).toBe(false);
  expect((await minplus(["distance", "d.zarr", "1", "2"], { cwd })).code).not.toBe(0);

  // Left to itself the planner would choose other sizes, and lose the work.
  const { stdout, stderr } = await minplus(["apsp", "g.gr", "-o", "d.zarr", "--json"], { cwd });
  expect(stderr).toMatch(flags === BATCHES ? /Resuming: [1-9]\d* of 375 chunks/ : /Resuming: \d+ of 196 chunks/);
  expect(JSON.parse(stdout)).toMatchObject(summary);
  expect((await minplus(["verify", "d.zarr", "g.gr"], { cwd })).code).toBe(0);
});

test.runIf(process.platform === "linux")("after a full disk", async () => {
  const { cwd, summary } = await setUp();
  const job = ["apsp", "g.gr", "-o", "d.csv", ...BATCHES];
  const limited = ["-c", 'trap "" XFSZ; ulimit -f 16384; exec "$@"', "sh", process.execPath, COMMAND, ...job];
  const full = spawnSync("sh", limited, { cwd, encoding: "utf8" });
  expect(full.status).toBe(1);
  expect(full.stderr).toMatch(/d\.csv/);
  expect(existsSync(join(cwd, "d.csv"))).toBe(false);

  const { stdout, stderr } = await minplus([...job, "--json"], { cwd });
  expect(stderr).toMatch(/Resuming: [1-9]/);
  expect(JSON.parse(stdout)).toMatchObject(summary);
  await minplusJson(["apsp", "g.gr", "-o", "whole.csv"], { cwd });
  expect(readFileSync(join(cwd, "d.csv")).equals(readFileSync(join(cwd, "whole.csv")))).toBe(true);
});

test("another job's output is kept unless --force is given", async () => {
  const { cwd } = await setUp();
  const size = () => statSync(join(cwd, "whole.npy")).size;
  const before = size();
  const other = ["apsp", "g.gr", "--sources", "1", "-o", "whole.npy"];
  expect(await minplus(other, { cwd })).toMatchObject({ code: 2, stderr: expect.stringContaining("--force") });
  expect(size()).toBe(before);
  await minplusJson([...other, "--force"], { cwd });
  expect(size()).toBeLessThan(before);
});
