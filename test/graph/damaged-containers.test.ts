// Fuzzes the readers of Parquet, Excel and npz, below the checksums that would otherwise catch the damage first.
import { writeFileSync } from "node:fs";
import { parquetWriteBuffer } from "hyparquet-writer";
import { expect, test } from "vitest";
import { InputError } from "../../common/errors.js";
import { readGraph } from "../../graph/read.js";
import { addon } from "../../native/addon.js";
import { seeded } from "../support/reference.js";
import { membersOf, zip } from "./archives.js";
import { FUZZ_SCALE, sample, saved } from "./support.js";

const random = seeded(23);
const below = (bound: number) => Math.floor(random() * bound);

function damaged(bytes: Buffer): Buffer {
  const copy = Buffer.from(bytes);
  for (let left = 1 + below(2); left > 0; left--) {
    copy[below(copy.length)] = [0, 1, 127, 255, 48 + below(10), below(256)][below(6)];
  }
  return below(20) === 0 ? copy.subarray(0, below(copy.length)) : copy;
}

async function fuzz(rounds: number, next: () => Buffer): Promise<void> {
  const path = saved("");
  let accepted = 0;
  for (let round = 0; round < rounds * FUZZ_SCALE; round++) {
    writeFileSync(path, next());
    const graph = await readGraph(path, { missing: "skip" }).catch((error) => {
      expect(error, `round ${round}: ${error.stack}`).toBeInstanceOf(InputError);
    });
    if (!graph) continue;
    await addon().createGraph(addon().graphArrays(graph.csr));
    accepted++;
  }
  expect(accepted).toBeGreaterThan(rounds / 20);
}

test.each([
  ["npz", 120, ["csr.npz", "csc.npz", "coo.npz", "coords.npz", "bsr.npz", "dia.npz"]],
  ["Excel", 60, ["roads.xlsx"]],
])("damaged %s gives a valid graph or an InputError", async (_, rounds, names) => {
  const archives = await Promise.all(names.map(membersOf));
  await fuzz(rounds, () => {
    const members = archives[below(archives.length)];
    const victim = below(members.length);
    const archive = zip(members.map(([name, bytes], at) => [name, at === victim ? damaged(bytes) : bytes]));
    return below(10) === 0 ? damaged(archive) : archive;
  });
});

test("damaged Parquet gives a valid graph or an InputError", async () => {
  const columnData = [
    { name: "from", data: ["a", "b", "a", "a", "b", "c"] },
    { name: "to", data: [1n, 2n, 3n, 1n, 2n, 2n], encoding: "RLE_DICTIONARY" as const },
    { name: "km", data: [1.5, null, 2, 3, 4, 5] },
    { name: "oneway", data: [true, false, true, true, true, false] },
  ];
  const files = [
    Buffer.from(parquetWriteBuffer({ columnData, codec: "UNCOMPRESSED", statistics: false })),
    sample("snappy.parquet"),
  ];
  await fuzz(150, () => damaged(files[Number(below(8) === 0)]));
});
