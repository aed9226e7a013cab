// The amounts of --along reach the agents, and their totals come back or are published.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { apsp, verify } from "../../client/index.js";
import { solve } from "../../client/solve.js";
import { contentsOf } from "../results/harness.js";
import { randomTrips } from "../support/along.js";
import { scratchFolder } from "../support/command.js";
import { Cluster } from "./support/processes.js";

const cluster = new Cluster();
const [graph, results] = [join(cluster.folder, "g.csv"), join(cluster.folder, "results")];

beforeAll(async () => {
  const rows = randomTrips(4, 90, 300, [0, 3]).map((trip) => `${trip.join()}\n`);
  writeFileSync(graph, `from,to,minutes,km\n${rows.join("")}`);
  await cluster.coordinator(["--agent-timeout", "10m", "--results", results]);
  await cluster.agent();
});
afterAll(() => cluster.stop());

const PAGES = { method: "floyd-warshall", pageSize: 64 } as const;
const BATCHES = { method: "sssp", batchSize: 32 } as const;

test.each([
  ["apsp", "d.csv", { ...BATCHES, along: "km/3", weight: "minutes/7", noThrough: [3, 8] }],
  ["apsp", "d.csv", { ...BATCHES, along: "1", weight: "minutes" }],
  ["apsp", "d.zarr", { ...PAGES, along: "km/10", paths: true, compress: true }],
  ["bfs", "d.csv", { along: "km", sources: [5] }],
] as const)("%s to %s has the files of a local run: %j", async (problem, name, options) => {
  const filesOf = async (where: object) => {
    const folder = scratchFolder();
    await solve(problem, graph, { ...options, ...where, device: "cpu", output: join(folder, name) });
    return contentsOf(folder);
  };
  expect(await filesOf({ coordinator: cluster.address })).toEqual(await filesOf({}));
});

test.each([
  ["plain.zarr", BATCHES],
  ["nearest.zarr", { ...BATCHES, nearest: 3 }],
  ["subset.zarr", { ...PAGES, compress: true, sources: [1, 70], targets: [2, 80] }],
])("%s is published with its totals", async (publish, options) => {
  const output = join(scratchFolder(), "local.zarr");
  await apsp(graph, { ...options, along: "km", output });
  await apsp(graph, { ...options, along: "km", publish, coordinator: cluster.address });
  expect(contentsOf(join(results, publish, "along"))).toEqual(contentsOf(join(output, "along")));
  await verify(join(results, publish), graph);
});
