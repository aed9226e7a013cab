import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "../../common/package.js";
import { ChunkLog } from "../../coordinator/cluster/chunk-log.js";
import { GroupCommit } from "../../coordinator/cluster/group-commit.js";
import { encodeChunk } from "../../results/chunk-file.js";
import { FolderStore } from "../../storage/folder-store.js";
import { scratchFolder } from "../support/command.js";
import { testBucket } from "../support/s3.js";

const [OURS, THEIRS] = ["a".repeat(32), "b".repeat(32)];
const recordOf = (index: number) => ({ index, totals: { reached: index, sum: 3n * BigInt(index), max: 7n } });
const sorted = (records) => records.sort((a, b) => a.index - b.index);

async function inline(index: number, bytes = 24, stamp = OURS) {
  const parts = { perSource: new Uint8Array(bytes).fill(index) };
  return { ...recordOf(index), encoded: Buffer.concat(await encodeChunk({ ...recordOf(index), parts }, stamp)) };
}

test.each([
  ["a folder", async () => new FolderStore(scratchFolder())],
  ["a bucket", async () => (await testBucket()).store],
])("a log in %s keeps many chunks in few objects, for a later coordinator", async (_, open) => {
  const store = (await open()).at("log");
  const log = new ChunkLog(store, OURS);
  const chunks = await Promise.all([...Array(45).keys()].map((index) => inline(index, index < 5 ? 24 : 40_000)));
  for (const chunk of chunks.slice(0, 5)) {
    await log.append([chunk]);
    expect(await log.read(chunk.index)).toEqual(chunk.encoded);
  }
  expect(await store.names()).toHaveLength(1);
  for (let first = 5; first < chunks.length; ) first += await log.append(chunks.slice(first));
  expect(await store.names()).toHaveLength(2);

  const later = new ChunkLog(store, OURS);
  expect(sorted(await later.list())).toEqual(chunks.map(({ index }) => recordOf(index)));
  for (const { index, encoded } of chunks) expect(encoded.equals(await later.read(index))).toBe(true);
  expect(await new ChunkLog(store, THEIRS).list()).toEqual([]);
});

test("no damaged byte of a log gives a wrong chunk, or loses one before it", async () => {
  const chunks = await Promise.all([0, 1, 2].map((index) => inline(index, 4)));
  const folder = scratchFolder();
  await new ChunkLog(new FolderStore(folder), OURS).append(chunks);
  const [name] = readdirSync(folder);
  const whole = readFileSync(join(folder, name));
  const logOf = (bytes) => new ChunkLog({ names: async () => [name], read: async () => bytes }, OURS);
  for (let place = 0; place < whole.length; place++) {
    const flipped = Buffer.from(whole);
    flipped[place] ^= 16;
    const before = Math.floor(place / (8 + chunks[0].encoded.length));
    for (const bytes of [flipped, whole.subarray(0, place)]) {
      const log = logOf(bytes);
      const found = await log.list();
      for (const { index } of found) expect(chunks[index].encoded.equals(await log.read(index))).toBe(true);
      expect(found).toEqual(found.map(({ index }) => recordOf(index)));
      expect(found.length).toBeGreaterThanOrEqual(before);
    }
  }
});

test("a log of version 1 opens, and a newer one asks for an upgrade", async () => {
  const bytes = readFileSync(join(packageRoot, "test", "releases", "chunk-log-1.bin"));
  const folder = scratchFolder();
  const log = new ChunkLog(new FolderStore(folder), OURS);
  writeFileSync(join(folder, `${"0".repeat(24)}.1.log`), bytes);
  expect(await log.list()).toEqual([5, 2].map(recordOf));
  writeFileSync(join(folder, `${"0".repeat(24)}.2.log`), bytes);
  await expect(log.list()).rejects.toThrow(/newer minplus\. Upgrade/);
});

test("chunks are accepted only once their write has ended, and none after a write has failed", async () => {
  const [writes, accepted] = [[], []];
  const commits = new GroupCommit({
    append: (chunks) => new Promise((resolve, reject) => writes.push({ end: () => resolve(chunks.length), reject })),
    onStored: (records) => accepted.push(records.map(({ index }) => index)),
  });
  for (const index of [0, 1, 2]) commits.add({ ...recordOf(index), encoded: new Uint8Array() });
  const flushed = commits.flush();
  await expect.poll(() => writes.length).toBe(1);
  commits.add({ ...recordOf(3), encoded: new Uint8Array() });
  expect([accepted, commits.pending]).toEqual([[], 4]);
  writes[0].end();
  await expect.poll(() => writes.length).toBe(2);
  writes[1].reject("a bad disk");
  await flushed;
  expect([accepted, commits.pending, commits.failed.reason]).toEqual([[[0, 1, 2]], 1, "a bad disk"]);
});

test("chunks that are withdrawn are not written, and those of a write under way are accepted as usual", async () => {
  const [writes, accepted] = [[], []];
  const commits = new GroupCommit({
    append: (chunks) => new Promise((resolve) => writes.push(() => resolve(chunks.length))),
    onStored: (records) => accepted.push(...records),
  });
  commits.add({ ...recordOf(0), encoded: new Uint8Array() });
  void commits.flush();
  await expect.poll(() => writes.length).toBe(1);
  commits.add({ ...recordOf(1), encoded: new Uint8Array() });
  const withdrawn = commits.withdraw();
  writes[0]();
  expect([await withdrawn, accepted, writes.length]).toEqual([[recordOf(1)], [recordOf(0)], 1]);
});
