// The built command, as a user runs it.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { version } from "../../common/package.js";
import { COMMAND, minplus, minplusJson, scratchFolder, start, writeFiles } from "../support/command.js";

const LINE = "a b 2\nb c 3\nc d 4\n";

function folderWith(files) {
  const cwd = writeFiles(scratchFolder(), files);
  const words = (command) => command.split(" ");
  return {
    cwd,
    run: (command) => minplus(words(command), { cwd }),
    json: (command) => minplusJson(words(command), { cwd }),
    lines: (name) => readFileSync(join(cwd, name), "utf8").trimEnd().split("\n"),
  };
}

test("--summary-only is refused without --detach", async () => {
  const { code, stderr } = await minplus(["apsp", "-", "--summary-only"], { input: "1 2 3\n" });
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringContaining("needs --detach") });
});

test("apsp reports the graph, the summary and how it was computed", async () => {
  const { code, stdout, stderr } = await minplus(["apsp", "-", "--json"], { input: LINE });
  expect(code).toBe(0);
  expect(stderr.trimEnd().split("\n")).toHaveLength(1);
  const number = expect.any(Number);
  expect(JSON.parse(stdout)).toEqual({
    ...{ vertices: 4, edges: 3, directed: true, reachablePairs: 6, distanceSum: 30, maxDistance: 9, dtype: "uint8" },
    method: expect.stringMatching(/^(sssp|floyd-warshall)$/),
    kernel: expect.stringMatching(/./),
    devices: [expect.any(String)],
    seconds: { read: number, plan: number, compute: number, total: number },
    warnings: [],
  });
});

test("a sum past 2^64 keeps every digit", async () => {
  const input = "0 1 3000000000000000001\n1 2 3000000000000000001\n2 3 3000000000000000001\n";
  expect((await minplus(["apsp", "-", "--json"], { input })).stdout).toContain('"distanceSum":30000000000000000010,');
});

test("--quiet leaves standard error empty", async () => {
  expect(await minplus(["apsp", "-", "--quiet"], { input: LINE })).toMatchObject({
    stderr: "",
    stdout: expect.stringMatching(/max distance +9\n/),
  });
});

test("each problem writes its file", async () => {
  const { json, lines } = folderWith({ "g.txt": `${LINE}a c 9\ne a -1\n` });
  await json("sssp g.txt --source a -o s.csv");
  expect(lines("s.csv")).toEqual(["vertex,distance,predecessor", "a,0,", "b,2,a", "c,5,b", "d,9,c", "e,inf,"]);
  await json("bfs g.txt --source a -o b.csv");
  expect(lines("b.csv").slice(1)).toEqual(["a,0,", "b,1,a", "c,1,a", "d,2,c", "e,inf,"]);
  expect(await json("mst g.txt -o m.csv")).toMatchObject({ weight: 8, treeEdges: 4 });
  expect(lines("m.csv")).toEqual(["source,target,weight", "a,b,2", "b,c,3", "c,d,4", "e,a,-1"]);
  expect(await json("closure g.txt --sources b,c -o c.csv")).toMatchObject({ reachablePairs: 3 });
  expect(lines("c.csv")).toEqual(["source,target", "b,c", "b,d", "c,d"]);
  expect(await json("connected g.txt e d")).toMatchObject({ connected: true, hops: 3 });
  expect(await json("connected g.txt d e")).toMatchObject({ connected: false, hops: null });
  expect(await json("connected g.txt d d")).toMatchObject({ connected: true, hops: 0 });
});

test("lists come from files, and negative ids are ids", async () => {
  const { json, lines } = folderWith({ "g.txt": "-5 -1 2\n-1 7 3\n", "from.txt": "-1\n-5\n" });
  await json("apsp g.txt --sources @from.txt --targets 7 --per-source p.csv");
  expect(lines("p.csv")).toEqual(["vertex,reached,sum,eccentricity", "-5,1,5,5", "-1,1,3,3"]);
  expect(await json("sssp g.txt --source -5")).toMatchObject({ distanceSum: 7 });
  expect(await json("connected g.txt -5 7")).toMatchObject({ hops: 2 });
});

test("a negative cycle exits 3 and lists its vertices", async () => {
  const { code, stderr } = await minplus(["sssp", "-", "--source", "s"], { input: "s a 1\na b 1\nb c 1\nc a -3\n" });
  expect(code).toBe(3);
  expect(stderr).toMatch(/negative cycle.*(a -> b -> c -> a|b -> c -> a -> b|c -> a -> b -> c)/);
});

test.each([
  ["apsp missing.txt", /missing\.txt/],
  ["apsp g.txt -o d.xlsx", /\.zarr, \.npy, \.csv, \.csv\.gz or \.parquet/],
  ["apsp g.txt --paths", /-o/],
  ["apsp g.txt --threads many", /whole number/],
  ["apsp g.txt --device-memory lots", /64MiB/],
  ["apsp g.txt --cutoff far", /not a number/],
  ["apsp g.txt --nonsense", /unknown option/],
  ["sssp g.txt", /--source/],
  ["sssp g.txt --source z", /no vertex "z".*"a"/],
  ["bfs g.txt --source a --kernel mask --device cpu", /direction-optimizing/],
  ["apsp g.txt --sources a --sources b", /given twice/],
  ["apsp - --sources @-", /only once/],
  ["aspp g.txt", /Did you mean apsp/],
])("%s exits 2 with the cause", async (command, cause) => {
  const { code, stdout, stderr } = await folderWith({ "g.txt": LINE }).run(command);
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toMatch(cause);
  expect(stderr).toMatch(/^minplus: /m);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("info describes a graph with a negative cycle", async () => {
  expect(await minplusJson(["info", "-"], { input: "a b 1\nb a -2\n" })).toMatchObject({
    vertices: 2,
    plan: null,
    refusal: expect.stringMatching(/negative cycle.*a -> b/),
  });
});

test("not even --force writes over an input", async () => {
  const { run, cwd, lines } = folderWith({ "g.csv": "a,b,1\n", "p.csv": "a,b\n" });
  symlinkSync("g.csv", join(cwd, "link.csv"));
  for (const command of [
    "mst g.csv -o ./g.csv",
    "apsp g.csv --per-source link.csv",
    "apsp g.csv --pairs p.csv -o p.csv",
  ]) {
    expect(await run(`${command} --force`)).toMatchObject({ code: 2, stderr: expect.stringMatching(/would destroy/) });
  }
  expect([lines("g.csv"), lines("p.csv")]).toEqual([["a,b,1"], ["a,b"]]);
});

test("odd names can be asked for, and stay apart in a path", async () => {
  const { run, json } = folderWith({ "g.csv": 'from,to\n@a,"b,""c"\n"b,""c","d\ne"\n"d\ne",caf\u00e9\n' });
  expect(await json('apsp g.csv --sources "@a","b,""c" --paths -o d.zarr')).toMatchObject({ reachablePairs: 5 });
  expect((await run("path d.zarr @a cafe\u0301")).stdout).toContain('@a -> b,"c -> "d\\ne" -> caf\u00e9\n');
});

test("a job outlives the reader of its notes", async () => {
  const { child, ended } = start(["apsp", "-", "--json"], { input: LINE });
  child.stderr.destroy();
  expect(await ended).toMatchObject({ code: 0, stdout: expect.stringContaining('"distanceSum":30') });
});

describe("a result larger than any disk", () => {
  const files = { "g.gr": "p sp 30000000 1\na 1 2 1\n" };

  test("is refused before it starts, with the sizes and the way out", async () => {
    const { run, cwd } = folderWith(files);
    const { code, stderr } = await run("apsp g.gr -o d.npy --kernel dijkstra --threads 1");
    expect(code).toBe(2);
    expect(stderr).toMatch(/needs 6\.4 PiB for the result.* free\..*--sources/);
    expect(["d.npy", "d.npy.partial"].filter((name) => existsSync(join(cwd, name)))).toEqual([]);
  });

  test("is refused before a method is sought for it", async () => {
    const { stderr } = await folderWith(files).run("apsp g.gr -o d.zarr --kernel unknown");
    expect(stderr).toMatch(/needs 819 TiB for the result/);
  });

  test("is foretold by info", async () => {
    const { refusal } = await folderWith(files).json("info g.gr --method floyd-warshall");
    expect(refusal).toMatch(/pages that do not fit in memory.*--method sssp/);
  });
});

test("info explains the plan", async () => {
  const { stdout } = await folderWith({ "g.txt": LINE }).run("info g.txt");
  expect(stdout).toMatch(/by floyd-warshall and .* by sssp[\s\S]*no distance exceeds \d+[\s\S]*memory[\s\S]*disk/);
});

test("help names every command, and each has its own", async () => {
  const { stdout } = await minplus(["--help"]);
  for (const name of "apsp sssp bfs connected closure mst distance path verify plot info generate devices tune coordinator agent jobs".split(
    " ",
  )) {
    expect(stdout).toMatch(new RegExp(`^  ${name} +[a-z]`, "m"));
    expect((await minplus([name, "--help"])).stdout).toContain(`Usage: minplus ${name}`);
  }
  expect((await minplus(["--version"])).stdout).toBe(`${version}\n`);
});

test("a terminal gets a bar with the rate and the time left", async () => {
  const { json, cwd } = folderWith({});
  await json("generate random --vertices 60000 --degree 8 --max-weight 1000 --seed 1 -o g.gr");
  // Python lends the terminal, and interrupts the job once the bar has shown.
  const watch = `
import os, pty, signal, sys
pid, terminal = pty.fork()
if pid == 0: os.execv(sys.argv[1], sys.argv[1:])
seen = b""
while b" left" not in seen: seen += os.read(terminal, 4096)
os.kill(pid, signal.SIGKILL)
sys.stdout.buffer.write(seen)`;
  const job = [
    process.execPath,
    COMMAND,
    "apsp",
    "g.gr",
    "--kernel",
    "dijkstra",
    "--threads",
    "1",
    "--batch-size",
    "4",
  ];
  const { stdout } = spawnSync("python3", ["-c", watch, ...job], { cwd, encoding: "utf8" });
  expect(stdout).toMatch(/\d+% +[\d,]+( M)? pairs\/s +\d.* left/);
});
