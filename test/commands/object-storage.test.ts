// The command with its graphs and results in object storage.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { apsp, generateGraph, InputError, loadGraph, openStored, plot, verify } from "../../client/index.js";
import { generateGraphFile } from "../../graph/generate.js";
import { readText } from "../../storage/store.js";
import { sample } from "../graph/support.js";
import { keysOf } from "../storage/support.js";
import { minplus, minplusJson, scratchFolder, start } from "../support/command.js";
import { S3_SECRETS, testBucket } from "../support/s3.js";
import { ACCESS_DENIED, type Fault, INTERNAL_ERROR, SLOW_DOWN } from "../support/s3-relay.js";

async function gridFile(vertices = 1024): Promise<string> {
  const path = join(scratchFolder(), "grid.gr");
  await generateGraphFile(path, { kind: "grid", vertices });
  return path;
}

test("a graph and its lists are read from a bucket, through a cut connection", async () => {
  const { url, store, relay } = await testBucket();
  await store.write("in/roads.csv.gz", gzipSync("from,to,km\na,b,2\nb,c,3\nc,a,7\n"));
  await store.write("in/depots.txt", "a\n");
  const cut = relay.fail(({ headers }) => headers["if-match"] !== undefined, "cut-response", 2);
  const result = await minplusJson(["apsp", `${url}/in/roads.csv.gz`, "--sources", `@${url}/in/depots.txt`]);
  expect([result.maxDistance, cut.count]).toEqual([5, 2]);
  await expect(loadGraph(`${url}/in/none.csv`)).rejects.toThrow(`${url}/in/none.csv: there is no such object.`);
  await expect(loadGraph(`${url}/in`)).rejects.toThrow(/a prefix of several objects/);
});

test("the formats with an index at their end are read from a bucket by ranges", async () => {
  const { url, store } = await testBucket();
  for (const [name, vertices] of Object.entries({
    "snappy.parquet": 83,
    "roads.xlsx": 4,
    "csr.npz": 4,
    "roads.zip": 4,
  })) {
    await store.write(name, sample(name));
    expect((await loadGraph(`${url}/${name}`)).vertices).toBe(vertices);
  }
});

test("a generated graph goes to a bucket, and a read of it can be aborted while it stalls", async () => {
  const { url, store, relay } = await testBucket();
  const options = { kind: "random", vertices: 20_000 } as const;
  const file = join(scratchFolder(), "a.gr");
  for (const place of [file, `${url}/a.gr`]) await generateGraphFile(place, options);
  expect(readFileSync(file).equals((await store.read("a.gr")) ?? Buffer.alloc(0))).toBe(true);
  await expect(generateGraphFile(`${url}/a.gr`, options)).rejects.toThrow(/exists. Pass --force/);
  expect((await loadGraph(`${url}/a.gr`)).edges).toBe((await loadGraph(file)).edges);

  const stop = new AbortController();
  const download = relay.hold(({ headers }) => headers["if-match"] !== undefined);
  const reading = loadGraph(`${url}/a.gr`, { signal: stop.signal });
  await download.reached;
  stop.abort(new Error("enough"));
  await expect(reading).rejects.toThrow("enough");
  download.release();
});

test("an output never replaces an input in the same bucket", async () => {
  const { url, store } = await testBucket();
  await store.write("out.zarr/distance/graph.txt", "1 2\n");
  const { code, stderr } = await minplus([
    "apsp",
    `${url}/out.zarr/distance/graph.txt`,
    "-o",
    `${url}/out.zarr/`,
    "--force",
  ]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/would destroy/)]);
  expect(await keysOf(store)).toEqual(["out.zarr/distance/graph.txt"]);
});

test("an address with a secret is refused without being repeated, wherever it stands", async () => {
  await testBucket();
  const address = `s3://${S3_SECRETS.AWS_ACCESS_KEY_ID}:${S3_SECRETS.AWS_SECRET_ACCESS_KEY}@bucket/a`;
  const { code, stderr } = await minplus(["devices", `--no-such-option=@${address}`]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(/holds only a bucket and a key/)]);
  const errors = [loadGraph(address), apsp("unread.gr", { output: address }), openStored(address)];
  for (const text of [stderr, ...(await Promise.all(errors.map((failing) => failing.then(String, String))))]) {
    expect(text).toMatch(/holds only a bucket and a key/);
    expect(text).not.toContain(S3_SECRETS.AWS_SECRET_ACCESS_KEY);
  }
});

test("a killed run resumes through throttling, errors and cuts, and its result answers from a few ranges", async () => {
  const { url, store, relay } = await testBucket();
  const [graph, output] = [await gridFile(), `${url}/x.zarr`];
  const options = { output, paths: true, method: "sssp", batchSize: 256 } as const;
  const last = relay.hold(({ method, key }) => method === "PUT" && key === "x.zarr/distance/c/3/0");
  const run = start(["apsp", graph, "-o", output, "--paths", "--method", "sssp", "--batch-size", "256"]);
  await last.reached;
  await vi.waitUntil(async () => (await store.names("x.zarr/.partial/journal")).length === 3, { timeout: 60_000 });
  await expect(apsp(graph, options)).rejects.toThrow(/another run is writing/);
  run.child.kill("SIGKILL");
  const { stderr } = await run.ended;
  last.release("cut-request");
  await expect(openStored(output)).rejects.toThrow(InputError);
  const stored = await Promise.all((await keysOf(store)).map(async (key) => key + (await readText(store, key))));
  for (const secret of Object.values(S3_SECRETS)) expect(stderr + stored.join()).not.toContain(secret);

  relay.reset();
  relay.pageSize = 2;
  const faults: Fault[] = [SLOW_DOWN, "lose-response", INTERNAL_ERROR, "cut-response", "cut-request"];
  const stopFaults = relay.intercept(() => faults[(relay.requests.length / 7) % faults.length]);
  const notes: string[] = [];
  const resumed = await apsp(graph, { ...options, onNote: (note) => notes.push(note) });
  stopFaults();
  expect(notes).toContain("Resuming: 3 of 4 chunks are finished.");
  const shards = relay.requests.filter(({ method, key }) => method === "PUT" && key.includes("distance/c/"));
  expect(new Set(shards.map(({ key }) => key))).toEqual(new Set(["x.zarr/distance/c/3/0"]));
  expect(await store.names("x.zarr")).not.toContain(".partial");
  await verify(output, graph);

  const local = join(scratchFolder(), "x.zarr");
  expect(resumed.distanceSum).toBe((await apsp(graph, { output: local, paths: true })).distanceSum);
  const onDisk = await openStored(local);
  relay.reset();
  const { distance } = await minplusJson(["distance", output, "5", "1000"]);
  const lookUp = relay.bytes.received;
  expect(distance).toBe(await onDisk.distance(5, 1000));
  expect(await (await openStored(output)).path(5, 1000)).toEqual(await onDisk.path(5, 1000));
  relay.reset();
  const [fromBucket, fromDisk] = [`${local}.1.png`, `${local}.2.png`];
  await Promise.all([plot(output, { output: fromBucket }), plot(local, { output: fromDisk })]);
  expect(readFileSync(fromBucket).equals(readFileSync(fromDisk))).toBe(true);
  expect(lookUp).toBeLessThan(relay.bytes.received / 10);
});

test("--force keeps the old result until the new one is whole, and a kill while they are exchanged loses neither", async () => {
  const { url, store, relay } = await testBucket();
  const [graph, output] = [await gridFile(100), `${url}/x.zarr`];
  await apsp(graph, { output, paths: true });
  await expect(apsp(graph, { output, sources: [1, 2] })).rejects.toThrow(/another job.*--force/);
  const sealing = relay.hold(({ method, key }) => method === "PUT" && key.endsWith("stage/zarr.json"));
  const moving = relay.hold(({ method, key }) => method === "PUT" && key === "x.zarr/distance/checksums");
  const run = start(["apsp", graph, "-o", output, "--sources", "1,2", "--force"]);
  await sealing.reached;
  expect((await openStored(output)).hasPaths).toBe(true);
  sealing.release();
  await moving.reached;
  run.child.kill("SIGKILL");
  await run.ended;
  moving.release("cut-request");
  await apsp(graph, { output, sources: [1, 2], force: true });
  expect(await verify(output, graph)).toMatchObject({ rows: 2 });
  expect((await store.names("x.zarr")).sort()).toEqual(["distance", "source", "target", "zarr.json"]);
});

test("an outage ends a job of pages with its cause, and the same process finishes it afterwards", async () => {
  const { url, relay } = await testBucket();
  vi.stubEnv("AWS_MAX_ATTEMPTS", "2");
  const graph = await generateGraph({ kind: "random", vertices: 200 });
  const targets = Array.from({ length: 150 }, (_, index) => index + 20);
  const options = { output: `${url}/x.zarr`, method: "floyd-warshall", pageSize: 128, targets } as const;
  let down = false;
  const end = relay.intercept(({ method, key }) => {
    down ||= method === "PUT" && key.includes("distance/c/");
    return down ? INTERNAL_ERROR : undefined;
  });
  await expect(apsp(graph, options)).rejects.toThrow(/after 2 attempts \(InternalError/);
  end();
  await apsp(graph, options);
  expect(await verify(options.output, graph)).toMatchObject({ rows: 16 });
});

test("a place that cannot be written is refused before the graph is read", async () => {
  const { url, relay } = await testBucket();
  await expect(apsp("unread.gr", { output: "s3://no-such-bucket/x.zarr" })).rejects.toThrow(/bucket .* does not exist/);
  relay.fail(({ method }) => method === "PUT", ACCESS_DENIED, Infinity);
  await expect(apsp("unread.gr", { output: `${url}/x.zarr` })).rejects.toThrow(/access is denied/);
});

test("a run on a disk does not load the S3 client", async () => {
  const folder = scratchFolder();
  const spy = join(folder, "spy.cjs");
  writeFileSync(spy, 'process.on("exit", () => console.error(Object.keys(require.cache).join()));');
  const args = ["apsp", await gridFile(9), "-o", join(folder, "x.zarr")];
  const { code, stderr } = await minplus(args, { env: { NODE_OPTIONS: `--require ${spy}` } });
  expect([code, stderr]).toEqual([0, expect.stringContaining("minplus.node")]);
  expect(stderr).not.toMatch(/@aws-sdk|@smithy/);
});
