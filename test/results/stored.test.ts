import { execFile } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, it } from "vitest";
import * as zarr from "zarrita";
import { apsp, closure } from "../../client/index.js";
import { openStored, verify } from "../../client/stored.js";
import { InputError, RunError } from "../../common/errors.js";
import { packageRoot } from "../../common/package.js";
import { graphHash } from "../../graph/hash.js";
import { readGraph } from "../../graph/read.js";
import { minplus, minplusJson, scratchFolder } from "../support/command.js";
import { allDistances, randomEdges } from "../support/reference.js";
import { tool } from "../support/tool.js";
import { chunksOf, flipByte, interrupt, jobOf, openGroup, publish } from "./harness.js";

const TOWNS = "from,to,km\nMálaga,Cádiz,0.1\nCádiz,León,0.2\nLeón,Soria,-0.05\nMálaga,Soria,9\n";
const edges = randomEdges(11, 150, 330, (unit) => Math.floor(unit * 20));
const dimacs = (arcs) =>
  `p sp 150 ${arcs.length}\n${arcs.map(([s, t, weight]) => `a ${s + 1} ${t + 1} ${weight}\n`).join("")}`;
const expected = allDistances(150, edges);

async function stored(text, options = {}, solve = apsp) {
  const folder = scratchFolder();
  const [graph, output] = [join(folder, "graph.txt"), join(folder, "d.zarr")];
  writeFileSync(graph, text);
  await solve(graph, { ...options, output });
  return { folder, graph, output };
}

describe("look-ups", () => {
  it.each([
    [{ method: "sssp", batchSize: 32 }],
    [{ method: "floyd-warshall", pageSize: 64 }],
    [{ method: "floyd-warshall", pageSize: 64, sources: [3, 77, 150], targets: [1, 3, 99, 140], cutoff: 40 }],
    [
      {
        pairs: [
          [150, 3],
          [3, 3],
          [77, 99],
          [3, 140],
          [150, 1],
        ],
      },
    ],
  ])("give distances and paths, which verify, with %j", async (options) => {
    const { graph, output } = await stored(dimacs(edges), { ...options, paths: true });
    const result = await openStored(output);
    const weights = new Map(
      edges.toSorted((a, b) => b[2] - a[2]).map(([s, t, weight]) => [`${s + 1},${t + 1}`, weight]),
    );
    for (const [source, target] of options.pairs ?? [3, 77, 150].flatMap((s) => [1, 3, 99, 140].map((t) => [s, t]))) {
      const plain = expected[source - 1][target - 1];
      const distance = plain > options.cutoff ? null : plain;
      const path = await result.path(source, target);
      expect(await result.distance(source, target)).toBe(distance);
      expect(path && [path[0], path.at(-1)]).toEqual(distance === null ? null : [`${source}`, `${target}`]);
      expect(path?.slice(1).reduce((sum, to, at) => sum + weights.get(`${path[at]},${to}`), 0) ?? null).toBe(distance);
    }
    await expect(result.distance(3, 151)).rejects.toBeInstanceOf(InputError);
    expect((await verify(output, graph, { rows: 150 })).rows).toBe(options.pairs || options.sources ? 3 : 150);
  });

  it("give a row, and read no chunk of another", async () => {
    const { output } = await stored(dimacs(edges), { method: "sssp", batchSize: 64 });
    rmSync(join(output, "distance", "c", "0", "0"));
    flipByte(join(output, "distance", "c", "2", "0"));
    const result = await openStored(output);
    expect([...(await result.row("+070"))]).toEqual(expected[69].map((distance) => distance ?? Infinity));
    await expect(result.distance(1, 2)).rejects.toThrow(/c\/0\/0 is missing/);
    await expect(result.distance(150, 2)).rejects.toThrow(/c\/2\/0 does not match its checksum/);
    await expect(result.path(70, 2)).rejects.toThrow(/--paths/);
  });

  it("keep every digit of an integer, and no stray digit of a float32", async () => {
    const large = await openStored((await stored("-7 5 9007199254740993\n")).output);
    expect([await large.distance(-7, 5), large.summary.distanceSum]).toEqual([9007199254740993n, 9007199254740993n]);
    const single = await stored(TOWNS, { dtype: "float32" });
    expect(await (await openStored(single.output)).distance("Málaga", "Cádiz")).toBe(0.1);
    expect((await verify(single.output, single.graph)).rows).toBe(4);
  });

  it("answer reachability from a closure", async () => {
    const { output, graph } = await stored(TOWNS, {}, closure);
    const result = await openStored(output);
    expect([await result.reaches("Cádiz", "Soria"), await result.reaches("Soria", "Cádiz")]).toEqual([true, false]);
    await expect(result.distance("Cádiz", "Soria")).rejects.toThrow(/closure/);
    expect((await verify(output, graph)).rows).toBe(4);
  });

  it("refuse a partial result, another folder and a newer format", async () => {
    const { folder, output } = await stored(TOWNS);
    const job = await jobOf(40, []);
    await interrupt(job, await chunksOf(job), { output: join(folder, "partial.zarr") });
    await expect(openStored(join(folder, "partial.zarr"))).rejects.toThrow(/incomplete/);
    await expect(openStored(folder)).rejects.toThrow(/not a minplus result/);
    const metadata = join(output, "zarr.json");
    writeFileSync(metadata, readFileSync(metadata, "utf8").replace('"formatVersion": 1', '"formatVersion": 3'));
    await expect(openStored(output)).rejects.toThrow(/version 3.*Upgrade/);
  });
});

it("stores a large matrix under a cutoff in about the room of what is reached, as other tools can read it", async () => {
  const ring = Array.from({ length: 9001 }, (_, step) => `${(step * 4001) % 9001} ${((step + 1) * 4001) % 9001} 3\n`);
  const { output, graph } = await stored(ring.join(""), { cutoff: 7, paths: true });
  const files = readdirSync(output, { recursive: true }).map((name) => statSync(join(output, name)));
  expect(files.reduce((bytes, file) => bytes + (file.isFile() ? file.size : 0), 0)).toBeLessThan(1_000_000);
  const result = await openStored(output);
  expect([await result.path(0, 8002), await result.distance(0, 3002)]).toEqual([["0", "4001", "8002"], null]);
  const distance = await zarr.open.v3((await openGroup(output)).resolve("distance"), { kind: "array" });
  const { data } = await zarr.get(distance, [9000, null]);
  expect([...data.entries()].filter(([, cell]) => cell !== distance.fillValue)).toEqual([
    [4000, 3],
    [8001, 6],
    [9000, 0],
  ]);
  expect((await verify(output, graph, { rows: 2 })).rows).toBe(2);
});

describe("verify", () => {
  const chunk = (output, row, column = 0) => join(output, "distance", "c", String(row), String(column));

  it.each([
    ["a flipped bit", (output) => flipByte(chunk(output, 1)), /1\/0 does not match/],
    ["a lost chunk", (output) => rmSync(chunk(output, 2)), /2\/0 is missing/],
    ["a chunk in another's place", (output) => copyFileSync(chunk(output, 0), chunk(output, 1)), /1\/0 does not match/],
    ["a stray chunk", (output) => copyFileSync(chunk(output, 0), chunk(output, 0, 1)), /0\/1 is not part/],
    ["changed ids", (output) => flipByte(join(output, "source", "c", "0")), /source.*does not match/],
    ["changed metadata", (output) => flipByte(join(output, "target", "zarr.json")), /metadata of .*target/],
  ])("finds %s", async (_, damage, message) => {
    const { output, graph } = await stored(dimacs(edges), { method: "sssp", batchSize: 64 });
    damage(output);
    await expect(verify(output, graph)).rejects.toThrow(message);
  });

  it("reads the graph as the job did, and tells another graph", async () => {
    const { output, graph } = await stored("x,a,b,5\nx,b,c,2.5\n", {
      columns: [2, 3, 4],
      undirected: true,
      header: false,
    });
    expect(await verify(output, graph)).toEqual({
      vertices: 3,
      edges: 2,
      directed: false,
      chunks: 3,
      rows: 3,
      warnings: [],
    });
    writeFileSync(graph, "x,a,b,5\nx,b,c,2.6\n");
    await expect(verify(output, graph)).rejects.toBeInstanceOf(RunError);
  });

  it.each([
    [
      [
        [0, 1, 2],
        [1, 2, 4],
      ],
      /0 to 2 is stored as 6, but is 5/,
    ],
    [[[0, 1, 2]], /0 to 2 is stored as unreachable/],
    [
      [
        [0, 1, 2],
        [1, 2, 3],
        [2, 0, 1],
      ],
      /2 to 0 is stored as reachable/,
    ],
    [
      [
        [0, 1, 2],
        [1, 2, 3],
        [0, 2, 5],
      ],
      /0 to 2 has a path over an edge that the graph lacks/,
    ],
  ])("finds a wrong answer with sound checksums: %j", async (wrongEdges, message) => {
    const folder = scratchFolder();
    const [graph, output] = [join(folder, "graph.txt"), join(folder, "d.zarr")];
    writeFileSync(graph, "0 1 2\n1 2 3\n");
    const job = {
      ...(await jobOf(3, wrongEdges, { paths: true })),
      graphHash: await graphHash(await readGraph(graph, {})),
    };
    await publish(job, await chunksOf(job), { output });
    await expect(verify(output, graph)).rejects.toThrow(message);
  });
});

it("is served by the commands", async () => {
  const { folder, output, graph } = await stored(TOWNS, { paths: true });
  const [near, far, path, verified, plotted, unknown] = await Promise.all([
    minplusJson(["distance", output, "Málaga", "León"]),
    minplus(["distance", output, "León", "Málaga"]),
    minplusJson(["path", output, "Málaga", "Soria"]),
    minplusJson(["verify", output, graph]),
    minplus(["plot", output, "-o", join(folder, "d.png")]),
    minplus(["path", output, "Málaga", "Lugo"]),
  ]);
  expect([near.distance, far.stdout, verified.verified, plotted.code]).toEqual([0.3, "inf\n", true, 0]);
  expect(path).toMatchObject({ distance: 0.25, path: ["Málaga", "Cádiz", "León", "Soria"] });
  expect(unknown).toMatchObject({ code: 2, stderr: expect.stringContaining("Lugo") });
  flipByte(join(output, "predecessor", "c", "0", "0"));
  expect(await minplus(["verify", output, graph])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("checksum"),
  });
});

describe("the manual's examples", () => {
  const LINE = "a b 2\nb c 3\n";
  const run = async (program, args, example, ...rest) =>
    (
      await promisify(execFile)(program, [...args, join(packageRoot, "docs", "examples", example), ...rest], {
        cwd: packageRoot,
      })
    ).stdout;

  it("read a result from TypeScript", async () => {
    const { output } = await stored(LINE, { paths: true, compress: true });
    expect(await run(process.execPath, ["--import", "tsx"], "read-result.ts", output, "b", "c")).toBe("3\nb c\nb c\n");
    expect(await run(process.execPath, ["--import", "tsx"], "read-zarrita.ts", output)).toBe("0 2 5\n");
  });

  it("read a result from Python", async () => {
    const python = tool("python-numpy");
    const { folder, graph, output } = await stored(LINE);
    await apsp(graph, { output: join(folder, "d.npy") });
    expect(await run(python, [], "read-npy.py", join(folder, "d.npy"))).toBe("5.0\n");
    expect(await run(python, [], "read-zarr.py", output, "1")).toBe("inf 0.0 3.0\n");
    expect(await run(tool("python-zarr"), [], "read-xarray.py", output)).toBe("a 5.0\nb 3.0\nc 0.0\n");
  });
});
