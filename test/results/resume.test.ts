import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { InputError } from "../../common/errors.js";
import { openResult, unfinishedPlan } from "../../results/writer.js";
import { scratchFolder } from "../support/command.js";
import { randomEdges } from "../support/reference.js";
import { chunksOf, contentsOf, flipByte, interrupt, jobOf, publish } from "./harness.js";

const edges = randomEdges(1, 100, 400, (unit) => 1 + Math.floor(unit * 9));
const FORMATS = ["d.zarr", "d.npy", "d.csv", "d.csv.gz"];

const job = await jobOf(100, edges, { perSource: true, batchSize: 20 });
const chunks = await chunksOf(job);
const other = { ...(await jobOf(30, [[0, 1, 2]], { paths: true, perSource: true })), identity: "other" };
const otherChunks = await chunksOf(other);

async function cleanRun(name, theJob = job, itsChunks = chunks) {
  const folder = scratchFolder();
  await publish(theJob, itsChunks, { output: join(folder, name) });
  return contentsOf(folder);
}

function place(name) {
  const folder = scratchFolder();
  const output = join(folder, name);
  return { folder, output, workspace: name.endsWith("zarr") ? join(output, ".partial") : `${output}.partial` };
}

describe.each(FORMATS)("%s", (name) => {
  it("goes on from the finished chunks, and is not there until then", async () => {
    const { folder, output } = place(name);
    await interrupt(job, [chunks[3], chunks[0], chunks[1]], { output });
    expect(Object.keys(contentsOf(folder)).filter((file) => file === name || file.endsWith("zarr.json"))).toEqual([]);
    expect(await unfinishedPlan({ output }, "job")).toEqual(job.plan);
    expect(await unfinishedPlan({ output }, "other")).toBeUndefined();
    expect((await publish(job, chunks, { output })).written).toEqual([2, 4]);
    expect(contentsOf(folder)).toEqual(await cleanRun(name));
  });

  it.each([
    ["pages", { pageSize: 64 }],
    ["pages of a subset", { pageSize: 64, sources: [1, 70, 99], targets: [0, 5, 64] }],
    [
      "pairs",
      {
        batchSize: 1,
        pairs: [
          [9, 1],
          [2, 3],
          [4, 4],
          [2, 8],
        ],
      },
    ],
  ])("goes on from the chunks of %s", async (_, options) => {
    const { folder, output } = place(name);
    const made = await jobOf(100, edges, options);
    const all = await chunksOf(made);
    await interrupt(made, all.slice(1), { output });
    expect((await publish(made, all, { output })).written).toEqual([0]);
    expect(contentsOf(folder)).toEqual(await cleanRun(name, made, all));
  });

  it("gives the same result whichever file of the unfinished work is damaged", async () => {
    const source = place(name);
    await interrupt(job, [chunks[0], chunks[1], chunks[3]], source);
    const expected = await cleanRun(name);
    const files = Object.keys(contentsOf(source.folder)).filter((file) => !/(lock|job\.json)$/.test(file));
    expect(files.length).toBeGreaterThan(1);
    const tear = (path) => truncateSync(path, statSync(path).size - 5);
    for (const [file, damage] of files.flatMap((file) => [flipByte, tear, rmSync].map((damage) => [file, damage]))) {
      const { folder, output } = place(name);
      cpSync(source.folder, folder, { recursive: true });
      damage(join(folder, file));
      expect((await publish(job, chunks, { output })).written.length, `${damage.name} ${file}`).toBeGreaterThan(2);
      expect(contentsOf(folder), `${damage.name} ${file}`).toEqual(expected);
    }
  });

  it.runIf(existsSync("/dev/full"))("takes a chunk again once a full disk is cleared", async () => {
    const { folder, output, workspace } = place(name);
    const writer = await openResult({ ...job, output });
    symlinkSync("/dev/full", join(workspace, "journal"));
    await expect(writer.write(chunks[0])).rejects.toMatchObject({
      code: "ENOSPC",
      message: expect.stringContaining("disk is full"),
    });
    rmSync(join(workspace, "journal"));
    for (const chunk of chunks) await writer.write(chunk);
    await writer.publish();
    await writer.close();
    expect(contentsOf(folder)).toEqual(await cleanRun(name));
  });

  it("starts again when the same job has other sizes", async () => {
    const { output } = place(name);
    await interrupt(job, chunks.slice(0, 2), { output });
    const resized = await jobOf(100, edges, { batchSize: 50 });
    expect((await publish(resized, await chunksOf(resized), { output })).written).toEqual([0, 1]);
  });

  it("keeps another job's unfinished work without force", async () => {
    const { folder, output } = place(name);
    await interrupt(job, chunks.slice(0, 4), { output });
    const before = contentsOf(folder);
    await expect(openResult({ ...other, output })).rejects.toThrow(/unfinished work of another job.*--force/);
    expect(contentsOf(folder)).toEqual(before);
    await publish(other, otherChunks, { output, force: true });
    expect(contentsOf(folder)).toEqual(await cleanRun(name, other, otherChunks));
  });

  it("keeps another job's result without force, and with force until the new one is whole", async () => {
    const { folder, output } = place(name);
    await publish(other, otherChunks, { output });
    const before = contentsOf(folder);
    await expect(openResult({ ...job, output })).rejects.toBeInstanceOf(InputError);
    expect(contentsOf(folder)).toEqual(before);
    await interrupt(job, chunks.slice(0, 4), { output, force: true });
    expect(contentsOf(folder)).toMatchObject(before);
    expect((await publish(job, chunks, { output, force: true })).written).toEqual([4]);
    expect(contentsOf(folder)).toEqual(await cleanRun(name));
  });

  it("is written by one run at a time", async () => {
    const { output } = place(name);
    const first = await openResult({ ...job, output });
    await first.write(chunks[0]);
    await expect(openResult({ ...job, output, force: true })).rejects.toThrow(/another run is writing/);
    await expect(first.publish()).rejects.toThrow(/4 of its chunks are missing/);
    await first.close();
    expect((await publish(job, chunks, { output })).written).toEqual([1, 2, 3, 4]);
  });

  it("leaves nothing behind when nothing is worth keeping", async () => {
    const { folder, output } = place(name);
    await interrupt(job, [], { output });
    expect(readdirSync(folder)).toEqual([]);
    const writer = await openResult({ ...job, output });
    await writer.write(chunks[2]);
    await writer.close({ discard: true });
    expect(readdirSync(folder)).toEqual([]);
  });

  it("keeps checkpoints until it is published", async () => {
    const { output } = place(name);
    const writer = await openResult({ ...job, output });
    mkdirSync(writer.checkpoints.locate());
    writeFileSync(join(writer.checkpoints.locate(), "page"), "cells");
    await writer.close();
    await interrupt(job, [], { output });
    expect(readdirSync(writer.checkpoints.locate())).toEqual(["page"]);
    await publish(job, chunks, { output });
    expect(existsSync(writer.checkpoints.locate())).toBe(false);
  });

  it("never removes a folder that is not a result", async () => {
    for (const which of ["output", "workspace"]) {
      const paths = place(name);
      mkdirSync(join(paths[which], "distance"), { recursive: true });
      writeFileSync(join(paths[which], "distance", "notes"), "precious");
      await expect(openResult({ ...job, output: paths.output, force: true })).rejects.toBeInstanceOf(InputError);
      expect(Object.values(contentsOf(paths.folder))).toHaveLength(1);
    }
  });

  it("names a missing folder", async () => {
    await expect(openResult({ ...job, output: join(scratchFolder(), "none", name) })).rejects.toThrow(
      /none does not exist/,
    );
  });

  it("is not made again by a run that follows one stopped just after publishing", async () => {
    const { folder, output } = place(name);
    const writer = await openResult({ ...job, output });
    for (const chunk of chunks) await writer.write(chunk);
    const summary = await writer.publish();
    const copy = place(name);
    cpSync(folder, copy.folder, { recursive: true });
    await writer.close();
    expect(await publish(job, chunks, { output: copy.output })).toEqual({ summary, written: [] });
    expect(contentsOf(copy.folder)).toEqual(contentsOf(folder));
  });
});

describe("a finished Zarr result", () => {
  it("costs nothing a second time, unless forced or missing a chunk", async () => {
    const { folder, output } = place("d.zarr");
    const outputs = { output, perSource: join(folder, "s.csv") };
    const { summary } = await publish(job, chunks, outputs);
    const before = contentsOf(folder);
    expect(await publish(job, chunks, outputs)).toEqual({ summary, written: [] });
    expect((await publish(job, chunks, { ...outputs, force: true })).written).toHaveLength(5);
    for (const lost of [outputs.perSource, join(output, "distance", "c", "1", "0")]) {
      rmSync(lost);
      expect(await publish(job, chunks, outputs)).toEqual({ summary, written: [0, 1, 2, 3, 4] });
    }
    expect(contentsOf(folder)).toEqual(before);
  });

  it("is replaced whole by a run that was stopped while exchanging the arrays", async () => {
    const { folder, output, workspace } = place("d.zarr");
    await publish(other, otherChunks, { output });
    await interrupt(job, chunks, { output, force: true });
    const stage = join(workspace, "stage");
    rmSync(stage, { recursive: true });
    await publish(job, chunks, { output: `${stage}.zarr` });
    renameSync(`${stage}.zarr`, stage);
    rmSync(join(output, "zarr.json"));
    renameSync(join(output, "distance"), join(stage, "old-distance"));
    renameSync(join(stage, "distance"), join(output, "distance"));
    expect((await publish(job, chunks, { output, force: true })).written).toEqual([]);
    expect(contentsOf(folder)).toEqual(await cleanRun("d.zarr"));
  });

  it("keeps the user's own files when it is replaced", async () => {
    const { output } = place("d.zarr");
    await publish(other, otherChunks, { output });
    writeFileSync(join(output, "notes.txt"), "precious");
    await publish(job, chunks, { output, force: true });
    expect(readdirSync(output).sort()).toEqual(["distance", "notes.txt", "source", "target", "zarr.json"]);
  });
});

it("opens no output if the per-source file is refused", async () => {
  const { folder, output } = place("d.zarr");
  writeFileSync(join(folder, "s.csv"), "precious");
  await expect(openResult({ ...job, output, perSource: join(folder, "s.csv") })).rejects.toThrow(/already exists/);
  expect(readdirSync(folder)).toEqual(["s.csv"]);
});

it("writes a file through a link", async () => {
  const { folder, output } = place("d.csv");
  writeFileSync(join(folder, "real.csv"), "old");
  symlinkSync("real.csv", output);
  await publish(job, chunks, { output, force: true });
  expect(lstatSync(output).isSymbolicLink()).toBe(true);
  expect(readFileSync(join(folder, "real.csv"), "utf8")).toMatch(/^source,target/);
});
