// --harmonic and --opportunities give on a cluster what they give here.
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { apsp } from "../../client/index.js";
import { numberColumns } from "../support/tables.js";
import { graphFile } from "./support/jobs.js";
import { FEW_BATCHES, FEW_PAGES } from "./support/library.js";
import { Rig } from "./support/rig.js";

const rig = new Rig({ agents: ["sharing", "streaming"] });
const { cluster } = rig;
rig.settings.flags.push("--results", join(cluster.folder, "results"));
afterAll(() => cluster.stop());

const jobs = Array.from({ length: 100 }, (_, place) => [3 * place + 1, place + 0.1] as const);
const FOLDS = { harmonic: true, opportunities: { jobs }, decay: "step:60,exp:0.01", noThrough: [4, 7] };

async function solve(name: string, options: object) {
  const perSource = join(cluster.folder, `${name}.csv`);
  const { globalEfficiency } = await apsp(graphFile(cluster), { ...FOLDS, ...options, perSource });
  return [globalEfficiency, ...Object.values(numberColumns(perSource)).flat()];
}

const local = await solve("local", {});
const unlikeLocal = (numbers: number[]) =>
  local.filter((value, at) => !(Math.abs(numbers[at] - value) <= 1e-12 * value));

test("by pages, beside a compressed result", async () => {
  await rig.repair();
  const stored = { output: join(cluster.folder, "d.zarr"), compress: true };
  expect(unlikeLocal(await solve("pages", { ...FEW_PAGES.options, ...stored, coordinator: cluster.address }))).toEqual(
    [],
  );
});

test("beside a published result", async () => {
  await rig.repair();
  const published = { ...FEW_BATCHES.options, publish: "d.zarr", coordinator: cluster.address };
  expect(unlikeLocal(await solve("published", published))).toEqual([]);
});

test("by batches, through the death of the coordinator", async () => {
  const { leader } = await rig.repair();
  const held = rig.holdMidway(FEW_BATCHES);
  const solved = solve("batches", { ...FEW_BATCHES.options, coordinator: cluster.address });
  const release = await held;
  await leader.signal("SIGKILL");
  release();
  await rig.repair();
  expect(unlikeLocal(await solved)).toEqual([]);
});

test("the efficiency alone", async () => {
  await rig.repair();
  const options = { harmonic: true, noThrough: FOLDS.noThrough, coordinator: cluster.address };
  expect((await apsp(graphFile(cluster), options)).globalEfficiency / local[0]).toBeCloseTo(1, 12);
});
