// Whatever a command does on this machine, it does through a coordinator.
import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { withCoordinator } from "../../client/remote/coordinator.js";
import { fetchJob } from "../../client/remote/fetch.js";
import { detach, solve } from "../../client/solve.js";
import { verify } from "../../client/stored.js";
import { JobService } from "../../rpc/services.js";
import { minplus } from "../support/command.js";
import { randomEdges } from "../support/reference.js";
import { channelTo } from "./support/calls.js";
import { expectExactMatrix, graphFile, matrixOf, writeDimacs } from "./support/jobs.js";
import { FEW_PAGES, METHODS, solveThere } from "./support/library.js";
import { Cluster } from "./support/processes.js";

const cluster = new Cluster();
const path = (name) => join(cluster.folder, name);
const table = (edges, id) => edges.map(([from, to, weight]) => `${id(from)} ${id(to)} ${weight}\n`).join("");

beforeAll(async () => {
  const edges = (weight) => randomEdges(5, 150, 500, weight);
  const whole = edges((unit) => Math.floor(unit * 900));
  writeDimacs(path("whole.gr"), 150, whole);
  const height = (vertex) => (vertex * 37) % 500;
  const tilted = whole.map(([from, to, weight]) => [from, to, (weight + height(from) - height(to)) / 100]);
  writeFileSync(
    path("negative.txt"),
    table(tilted, (vertex) => `v${vertex}é`),
  );
  writeFileSync(
    path("fractions.txt"),
    table(
      edges((unit) => unit),
      (vertex) => 7 * vertex - 300,
    ),
  );
  writeFileSync(path("cycle.txt"), "a b 1\nb c -2\nc a 0\nc d 1\n");
  writeFileSync(path("deep.txt"), "1 2 0.3333333333333333\n2 3 -0.25\n4 2 -1e19\n");
  writeFileSync(path("loop.txt"), "0 1 1\n1 1 -1\n");
  writeFileSync(path("lonely.gr"), "p sp 3 0\n");
  writeFileSync(
    path("wide.txt"),
    "-9007199254740993 9223372036854775807 4000000000000000001\n9223372036854775807 5 0\n",
  );
  writeFileSync(path("names.csv"), 'to;from;km\n"=1+1";"a;b";1,5\n"a;b";Zoë;2,25\n');
  const street = (vertex, step) => [vertex, vertex + step, 1 + ((vertex * 7919 + step) % 97)];
  const streets = Array.from({ length: 132 }, (_, vertex) => [street(vertex, 1), street(vertex, 12)]).flat();
  writeDimacs(path("roads.gr"), 144, streets);
  await cluster.coordinator(["--agent-timeout", "10m"]);
  await Promise.all([cluster.agent(["--data-dir", cluster.data]), cluster.agent()]);
});
afterAll(() => cluster.stop());

const BY_PAGES = { method: "floyd-warshall", pageSize: 64 };
const BY_BATCHES = { method: "sssp", batchSize: 32 };

function contents(file) {
  if (!statSync(file).isDirectory()) return readFileSync(file, "latin1");
  return Object.fromEntries(readdirSync(file).map((name) => [name, contents(join(file, name))]));
}

async function outcome(line, where, flags) {
  const cwd = path(`${where}-${line.replace(/\W+/g, "-")}`);
  mkdirSync(cwd);
  const { code, stdout, stderr } = await minplus([...line.split(" "), "--json", "--quiet", ...flags], { cwd });
  const { seconds, devices, kernel, ...answer } = JSON.parse(stdout || "{}");
  return { code, stderr, answer, files: contents(cwd) };
}

test.each([
  [0, "apsp ../whole.gr --method floyd-warshall --page-size 64 --undirected --paths -o d.zarr --per-source s.csv"],
  [0, "sssp ../negative.txt --source v3é -o d.csv"],
  [0, "apsp ../whole.gr --method floyd-warshall --page-size 64 --no-through 3,62,63 --paths --compress -o d.zarr"],
  [0, "apsp ../negative.txt --sources v9é,v3é,v9é --no-through v3é,v8é --keep-order -o d.npy"],
  [0, "apsp ../negative.txt --method sssp --batch-size 32 -o d.parquet --per-source s.parquet"],
  [0, "apsp ../negative.txt --targets v1é,v9é,v77é --nearest 2 --kernel backward --batch-size 32 -o d.csv"],
  [0, "apsp ../deep.txt --sources 1,2 -o d.csv"],
  [0, "connected ../whole.gr 2 149"],
  [3, "apsp ../cycle.txt -o d.zarr"],
  [2, "sssp ../whole.gr --source 1 --kernel missing"],
])("exit %i and the same output: %s", async (code, line) => {
  const [local, remote] = await Promise.all([
    outcome(line, "local", []),
    outcome(line, "remote", ["--coordinator", cluster.address]),
  ]);
  expect(local.code, local.stderr).toBe(code);
  expect(remote).toEqual(local);
});

let folders = 0;

/** Solves in a folder of its own, and resolves with the answer or the error, and with every file left there. */
async function solved(problem, graph, { output, perSource, ...options }) {
  const folder = path(`solved-${folders++}`);
  mkdirSync(folder);
  const files = { output: output && join(folder, output), perSource: perSource && join(folder, perSource) };
  const answer = await solve(problem, path(graph), { device: "cpu", ...options, ...files }).then(
    ({ seconds, devices, kernel, warnings, ...rest }) => ({
      exitCode: 0,
      ...rest,
      warnings: warnings.map((warning) => warning.replace(folder, "")),
      ...(options.kernel && { kernel }),
    }),
    // Which distance overflows first depends on the order of the tasks.
    ({ exitCode, message, cycle }) => ({ exitCode, cycle, message: message.replace(/\d+/g, "") }),
  );
  return { answer, files: contents(folder) };
}

async function expectSame(problem, graph, options, exitCode = 0, there = { coordinator: cluster.address }) {
  const [local, remote] = await Promise.all([
    solved(problem, graph, options),
    solved(problem, graph, { ...options, ...there }),
  ]);
  expect(local.answer).toMatchObject({ exitCode });
  expect(remote).toEqual(local);
}

const some = { sources: ["v3é", "v77é"], targets: ["v1é", "v140é", "v9é"] };

describe.each([BY_PAGES, BY_BATCHES])("by $method, the same files", (method) => {
  test.each(
    [
      ["apsp", "whole.gr", {}],
      ["apsp", "whole.gr", { output: "d.zarr", paths: true, cutoff: 900 }],
      ["apsp", "whole.gr", { output: "d.npy", unweighted: true, undirected: true, dtype: "uint16" }],
      [
        "apsp",
        "whole.gr",
        {
          output: "d.csv",
          pairs: [
            [9, 3],
            [3, 9],
            [9, 3],
            [150, 1],
          ],
        },
      ],
      [
        "apsp",
        "whole.gr",
        {
          output: "d.zarr",
          pairs: [
            [9, 3],
            [150, 1],
          ],
        },
      ],
      ["apsp", "whole.gr", { output: "d.npy", dtype: "uint8" }, 2],
      ["apsp", "negative.txt", { output: "d.zarr", paths: true, perSource: "s.csv" }],
      ["apsp", "negative.txt", { output: "d.csv", cutoff: 4.5 }],
      ["apsp", "negative.txt", { output: "d.zarr", ...some }],
      ["apsp", "negative.txt", { output: "d.npy", ...some, cutoff: 9 }],
      ["apsp", "negative.txt", { perSource: "s.csv", targets: some.targets }],
      ["apsp", "wide.txt", { output: "d.csv" }],
      ["apsp", "names.csv", { output: "d.csv", perSource: "s.csv" }],
      ["apsp", "lonely.gr", { output: "d.npy" }],
      ["apsp", "cycle.txt", { output: "d.npy", sources: ["d"] }, 3],
      ["closure", "cycle.txt", { output: "c.csv" }],
      ["closure", "negative.txt", { output: "c.zarr" }],
      ["closure", "negative.txt", { output: "c.npy", ...some }],
    ].map((row) => [...row, 0].slice(0, 4)),
  )("%s %s %j", (problem, graph, options, exitCode) => expectSame(problem, graph, { ...method, ...options }, exitCode));
});

test.each(
  [
    ["apsp", "whole.gr", { method: "squaring", pageSize: 64, dtype: "float32", output: "d.npy" }],
    ["apsp", "fractions.txt", { ...BY_BATCHES, kernel: "dijkstra", paths: true, output: "d.zarr" }],
    ["apsp", "roads.gr", { ...BY_BATCHES, kernel: "hierarchy", undirected: true, output: "d.npy" }],
    ["apsp", "negative.txt", { ...BY_BATCHES, kernel: "hierarchy", paths: true, output: "d.zarr" }],
    ["apsp", "roads.gr", { ...BY_BATCHES, kernel: "lanes", output: "d.csv" }],
    ["apsp", "roads.gr", { ...BY_BATCHES, kernel: "bit-parallel", unweighted: true, output: "d.npy" }],
    ["sssp", "negative.txt", { sources: ["v3é"], targets: some.targets, cutoff: 9, output: "d.csv" }],
    ["sssp", "loop.txt", { sources: [0] }, 3],
    ["bfs", "fractions.txt", { sources: [-293], output: "d.csv" }],
    ["bfs", "cycle.txt", { sources: ["a"], cutoff: 2, output: "d.csv" }],
    ["connected", "cycle.txt", { pairs: [["d", "a"]] }],
    ["connected", "cycle.txt", { pairs: [["d", "d"]] }],
    ["connected", "cycle.txt", { pairs: [["d", "nowhere"]] }, 2],
    ["mst", "negative.txt", { output: "t.csv" }],
    ["mst", "fractions.txt", { output: "t.csv" }],
    ["mst", "lonely.gr", { output: "t.csv" }],
    ["mst", "loop.txt", {}],
  ].map((row) => [...row, 0].slice(0, 4)),
)("the same files: %s %s %j", (problem, graph, options, exitCode) => expectSame(problem, graph, options, exitCode));

const connection = () => ({ address: cluster.address });
const leave = (problem, graph, options) =>
  detach(problem, graph, { ...options, coordinator: connection(), keep: true }).then(({ id }) => id);
const fetchTo = (id, output) =>
  withCoordinator({ connection: connection() }, (coordinator) =>
    fetchJob(coordinator, id, { output: path(output), force: true }),
  );

test("a detached job can be fetched in every format", async () => {
  const graph = graphFile(cluster);
  const id = await leave("apsp", graph, { ...FEW_PAGES.options, paths: true });
  const { distanceSum } = await solve("apsp", graph, { output: path("local.csv") });
  for (const output of ["fetched.npy", "fetched.csv", "fetched.csv.gz", "fetched.zarr"]) {
    expect((await fetchTo(id, output)).summary).toMatchObject({ distanceSum });
  }
  expectExactMatrix(cluster, "fetched.npy");
  expect(contents(path("fetched.csv")) === contents(path("local.csv"))).toBe(true);
  expect(gunzipSync(readFileSync(path("fetched.csv.gz"))).equals(readFileSync(path("local.csv")))).toBe(true);
  const printed = await cluster.run(["jobs", "fetch", id, "-o", "-"]);
  expect(printed.stdout === contents(path("local.csv"))).toBe(true);
  await verify(path("fetched.zarr"), graph);
});

test.each([
  ["sssp", { sources: ["v3é"] }],
  ["bfs", { sources: ["v3é"] }],
  ["closure", {}],
  ["mst", {}],
])("a detached %s job is fetched as it would have been written", async (problem, options) => {
  await fetchTo(await leave(problem, path("negative.txt"), options), `${problem}.csv`);
  const { files } = await solved(problem, "negative.txt", { ...options, output: "local.csv" });
  expect(contents(path(`${problem}.csv`))).toBe(files["local.csv"]);
});

test.each([Infinity, 3000])("rows longer than a message are read in runs, under a cutoff of %d", async (cutoff) => {
  const vertices = 70_000;
  const line = { sources: new Uint32Array(vertices - 1).map((_, vertex) => vertex) };
  line.targets = line.sources.map((vertex) => vertex + 1);
  const sources = Array.from({ length: cutoff === Infinity ? 5 : 20 }, (_, row) => 20_000 + 2500 * row);
  const jobId = await leave("apsp", line, { sources, cutoff, method: "sssp", batchSize: 20, dtype: "int64" });
  const runs = channelTo(cluster.address).read(JobService.ReadDistances, { jobId });
  const wrong = (await matrixOf(runs, sources.length, vertices)).findIndex((cell, place) => {
    const hops = (place % vertices) - sources[Math.floor(place / vertices)];
    return cell !== (hops >= 0 && hops <= cutoff ? hops : Infinity);
  });
  expect(wrong).toBe(-1);
  const { size } = statSync(join(cluster.data, "jobs", jobId, "chunks", "0.chunk"));
  expect(size < 8 * vertices * sources.length, "whether the chunk is sparse").toBe(cutoff < Infinity);
});

test("jobs that run together each get their own answer", async () => {
  await Promise.all([...METHODS, ...METHODS].map((method) => solveThere(cluster, method).exact));
});

test("two agents with two emulated GPUs each match the CPU", async () => {
  const gpus = Cluster.forTest();
  await gpus.coordinator(["--agent-timeout", "10m"]);
  const agent = (name) => gpus.agent(["--device", "cuda", "--name", name], { MINPLUS_EMULATED_GPUS: "2" });
  await Promise.all([agent("left"), agent("right")]);
  const there = { coordinator: gpus.address, device: "cuda" };
  for (const method of [BY_PAGES, { method: "sssp", batchSize: 8 }]) {
    const [output, graph] = [path("gpu.npy"), path("whole.gr")];
    const { devices } = await solve("apsp", graph, { ...method, ...there, output, force: true });
    expect(devices).toEqual(Array(4).fill(expect.stringContaining("emulated")));
    expect(contents(output) === (await solved("apsp", "whole.gr", { output: "d.npy" })).files["d.npy"]).toBe(true);
    rmSync(output);
  }
  await expectSame("apsp", "roads.gr", { ...BY_BATCHES, kernel: "hierarchy", output: "d.npy" }, 0, there);
  await expectSame("closure", "whole.gr", { ...BY_PAGES, output: "c.npy" }, 0, there);
  await expectSame("sssp", "negative.txt", { sources: ["v3é"], output: "d.csv" }, 0, there);
  await expectSame("bfs", "whole.gr", { sources: [2], output: "d.csv" }, 0, there);
  await expectSame("connected", "whole.gr", { pairs: [[2, 149]] }, 0, there);
  await expectSame("mst", "fractions.txt", { output: "t.csv" }, 0, there);
});
