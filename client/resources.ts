// What a local job needs of this machine, and the refusal of one that cannot fit.

import { stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, resolve } from "node:path";
import { InputError } from "../common/errors.js";
import { memoryRefusal, spareMemory } from "../common/memory.js";
import { formatBytes } from "../common/units.js";
import { addon } from "../native/addon.js";
import type { DevicePool } from "../node-agent/device-pool.js";
import type { PlanDraft, PlannedJob } from "../planner/planner.js";
import { diskNeeded, formatOf, type Outputs, STANDARD_OUTPUT } from "../results/formats.js";
import { isSparse } from "../results/sparse.js";
import { FolderStore } from "../storage/folder-store.js";
import { isRemote } from "../storage/open.js";
import { fitRun } from "./job-memory.js";

/** In bytes. */
export interface Resources {
  /** The host memory that the run is expected to take, beyond what the process holds once the job is planned. */
  memory: number;
  /** How far that is past the spare memory, even with the leanest run. */
  shortfall: number;
  /** The output, as far as its size is known beforehand. */
  output: number;
  /** Pages that go to disk. */
  spill: number;
}

/** A lower bound for a format with a record for each reachable pair: it counts the pairs within strong components. */
async function minRecordBytes({ plan, input }: PlanDraft, output: string | undefined): Promise<number> {
  const everyPair = plan.rows === plan.vertices && plan.columns === plan.vertices && !input.pairs && !isSparse(plan);
  const each = formatOf(output)?.bytesPerReachablePair;
  if (!each || !everyPair || plan.whole) return 0;
  return each * (await addon().mutualPairs(input.graph));
}

async function outputBytes(job: PlanDraft, output: string | undefined): Promise<number> {
  const pairs = job.input.pairs && job.input.pairs.length / 2;
  return Math.max(diskNeeded(job.plan, output, pairs), await minRecordBytes(job, output));
}

/** `pool` comes back with the limits that keep the run within its estimate. */
export async function resourcesOf(
  job: PlannedJob,
  pool: DevicePool,
  outputs: Outputs,
): Promise<Resources & { pool: DevicePool }> {
  const output = await outputBytes(job, outputs.output);
  addon().returnFreedMemory();
  const spare = spareMemory();
  const run = fitRun(job, pool, outputs, spare);
  return { memory: run.bytes, shortfall: Math.max(0, run.bytes - spare), output, spill: run.spill, pool: run.pool };
}

const MEMORY_ADVICE =
  "Use a machine with more memory, leave --kernel, --method, --batch-size and --page-size to the planner, " +
  "or ask for less with --targets or without --paths.";

async function diskRefusal(needs: Resources, output: string | undefined, unwritten: number) {
  const onDisk = output !== undefined && !isRemote(output);
  const written = output === undefined || onDisk ? needs.output * unwritten : 0;
  if (written + needs.spill === 0) return undefined;
  const folder = onDisk && output !== STANDARD_OUTPUT ? dirname(resolve(output)) : tmpdir();
  const { free } = await new FolderStore(folder).space();
  if (written + needs.spill <= free) return undefined;
  const parts = [
    ...(written > 0 ? [`${formatBytes(written)} for the result`] : []),
    ...(needs.spill > 0 ? [`${formatBytes(needs.spill)} for pages that do not fit in memory`] : []),
  ];
  const advice =
    written > free
      ? "Write to a larger disk, pass --compress for a Zarr result, ask for less with --sources, --targets, --pairs, --cutoff or --nearest, or leave out -o to get only the summary."
      : "Use --method sssp, which holds no matrix, or a larger disk.";
  return `the job needs ${parts.join(" and ")}, and the disk of ${folder} has ${formatBytes(free)} free. ${advice}`;
}

/** Why the job cannot run here, if it cannot. `unwritten` is the share of the output that is still to write. */
export async function refusalOf(
  needs: Resources,
  output: string | undefined,
  unwritten = 1,
): Promise<string | undefined> {
  // The disk comes first, since more memory would not help a job that no disk holds.
  const ofDisk = await diskRefusal(needs, output, unwritten);
  return ofDisk ?? (needs.shortfall > 0 ? memoryRefusal("the job", needs.shortfall, MEMORY_ADVICE) : undefined);
}

export async function requireRoom(needs: Resources, output: string | undefined, unwritten: number): Promise<void> {
  const obstacle = await refusalOf(needs, output, unwritten);
  if (obstacle) throw new InputError(obstacle);
}

/** Refuses a new output that no method could fit on its disk. One that exists may need no more room. */
export async function requireDisk(draft: PlanDraft, output: string | undefined): Promise<void> {
  if (output === undefined || (await stat(output).catch(() => undefined))) return;
  await requireRoom({ memory: 0, shortfall: 0, spill: 0, output: await outputBytes(draft, output) }, output, 1);
}
