// A Zarr group as the output of a job.
//
// Chunks are written in place, and the group's zarr.json last. Where a whole result is to be replaced, or agents write
// to a disk, the new one grows in a stage inside the workspace instead, and is moved once it is whole.

import { InputError } from "../../common/errors.js";
import type { Plan, Totals } from "../../job/job.js";
import { openStore } from "../../storage/open.js";
import type { Store } from "../../storage/store.js";
import { finishedOutput, type Output, type OutputJob, type OutputModule } from "../outputs/output.js";
import { readOwner, Workspace } from "../outputs/workspace.js";
import { nearestOf } from "../sparse.js";
import { loadTotals, noTotals, storeTotals, summarize } from "../summary.js";
import { Arrays } from "./arrays.js";
import {
  ARRAY_NAMES,
  type Attributes,
  FORMAT_VERSION,
  formatVersionOf,
  groupMetadata,
  hasSealedArrays,
  METADATA,
  type Provenance,
  readAttributes,
  WORKSPACE,
} from "./metadata.js";
import { CLEARED, exchange, needsEveryKey, rootOf, stageOf } from "./stage.js";

function cutoffText({ cutoff, decimals }: Plan): string | null {
  if (cutoff === null || decimals === 0) return cutoff;
  const digits = cutoff.replace("-", "").padStart(decimals + 1, "0");
  return `${cutoff.startsWith("-") ? "-" : ""}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

function attributesOf(job: OutputJob, totals: Totals, files: Pick<Provenance, "arrays" | "perSource">): Attributes {
  const { plan, layout, ids, graphHash, identity, read = {} } = job;
  const { noThrough, shown } = layout;
  return {
    format: "minplus",
    formatVersion: formatVersionOf(plan),
    graphHash,
    problem: plan.problem === "closure" ? "closure" : "apsp",
    vertices: layout.vertices,
    cutoff: cutoffText(plan),
    summary: summarize(plan, [{ index: 0, totals }]),
    minplus: {
      job: identity,
      read,
      noThrough: noThrough && Array.from(noThrough, (vertex) => ids.idOf(vertex)),
      nearest: nearestOf(layout) ?? undefined,
      repeats:
        shown.sources.length > layout.sources.length || shown.targets.length > layout.targets.length || undefined,
      cell: plan.cell,
      integral: plan.integral,
      decimals: plan.decimals,
      totals: storeTotals(totals),
      ...files,
    },
  };
}

/** Whether the job's earlier result says what the job would say of it, and has no damage. It reads all of it. */
async function isIntact(group: Store, old: Attributes, job: OutputJob): Promise<boolean> {
  const facts = ({ graphHash, problem, vertices, cutoff, minplus }: Attributes) =>
    JSON.stringify([graphHash, problem, vertices, cutoff, minplus.decimals, minplus.integral]);
  const damage =
    facts(old) === facts(attributesOf(job, noTotals(job.plan), { arrays: {} }))
      ? await (await import("../stored/check.js")).firstDamage(group, job.signal)
      : `${group.locate(METADATA)} does not describe this job`;
  if (damage) job.onNote?.(`The result is damaged, so it is computed again: ${damage}.`);
  return damage === undefined;
}

export async function refuseForeign(group: Store): Promise<void> {
  const attributes = await readAttributes(group);
  if (attributes !== "none" && attributes !== "foreign") return;
  const isFile = !group.remote && (await group.stat(""));
  if (attributes === "none" && !isFile) {
    const names = await group.names();
    if (names.length === 0 || names.includes(WORKSPACE) || (await hasSealedArrays(group))) return;
  }
  throw new InputError(
    `${group.locate()} exists and is not a minplus result, so even --force leaves it alone. ` +
      "Move it, or choose another output.",
  );
}

async function openGroup(group: Store, job: OutputJob): Promise<Output> {
  const path = group.locate();
  await refuseForeign(group);
  await group.prepare();
  const workspace = await Workspace.open(group.at(WORKSPACE), path, job.run);
  try {
    const stage = stageOf(workspace.run);
    const interrupted = await readAttributes(group.at(stage));
    if (typeof interrupted !== "string") await exchange(group, stage, interrupted);

    const old = await readAttributes(group);
    const own = typeof old !== "string" && old.formatVersion <= FORMAT_VERSION && old.minplus?.job === job.identity;
    if (own && (!job.force || typeof interrupted !== "string")) {
      const whole = await isIntact(group, old, job);
      const [totals, checksum] = [whole ? loadTotals(old.minplus.totals) : noTotals(job.plan), old.minplus.perSource];
      const output = whole
        ? finishedOutput(workspace, job.identity, totals)
        : await growingOutput(group, job, workspace, true);
      return { ...output, earlierPerSource: checksum === undefined ? undefined : { checksum, totals } };
    }
    const occupied = old !== "none" || (!workspace.taken && (await hasSealedArrays(group)));
    if (occupied && !job.force) {
      throw new InputError(
        `${path} holds the result of another job. Choose another output, or pass --force to replace it.`,
      );
    }
    return await growingOutput(group, job, workspace, old !== "none" || (job.run !== undefined && !group.remote));
  } catch (error) {
    await workspace.close(true);
    await group.removeIfEmpty().catch(() => {});
    throw error;
  }
}

async function growingOutput(group: Store, job: OutputJob, workspace: Workspace, staged: boolean): Promise<Output> {
  const root = rootOf(group, { staged, run: job.run });
  let published = false;
  const removeUnpublished = async () => {
    if (published || (await group.stat(METADATA))) return;
    await workspace.confirm();
    for (const name of ARRAY_NAMES) await group.removeAll(name);
  };
  await workspace.claim({ ...job, staged }, removeUnpublished);
  // A run that was stopped just after its exchange leaves this behind.
  if (staged) await root.remove(CLEARED);
  const arrays = new Arrays(root, job, workspace, needsEveryKey(group, job.run));
  let sealed: { totals: Totals; arrays: Provenance["arrays"] };
  return {
    workspace,
    found: await arrays.recover(),
    write: (chunk) => arrays.write(chunk),
    async seal(totals) {
      await workspace.confirm();
      sealed = { totals, arrays: await arrays.seal() };
    },
    async publish(perSource) {
      const attributes = attributesOf(job, sealed.totals, { arrays: sealed.arrays, perSource: await perSource() });
      await workspace.confirm();
      // A write that fails may still have arrived, so from here on the arrays are never removed.
      published = true;
      await root.write(METADATA, groupMetadata(attributes), { syncLater: true });
      await root.sync([METADATA]);
      if (staged) await exchange(group, stageOf(job.run), attributes);
    },
    async close(keep) {
      if (!keep) await removeUnpublished();
      await workspace.close(keep);
      await group.removeIfEmpty().catch(() => {});
    },
  };
}

/** Removes what a cluster's run has left unfinished, if the workspace is still that run's. Resolves with whether it was. */
export async function discardRun(group: Store, run: string): Promise<boolean> {
  const owner = await readOwner(group.at(WORKSPACE));
  if (owner?.run !== run) return false;
  // A result whose move into place has begun is all that there is, so the move is finished.
  const whole = await readAttributes(group.at(stageOf(run)));
  const workspace = await Workspace.open(group.at(WORKSPACE), group.locate(), run);
  try {
    if (typeof whole !== "string") await exchange(group, stageOf(run), whole);
    else if (!(await group.stat(METADATA))) for (const name of ARRAY_NAMES) await group.removeAll(name);
  } catch (error) {
    await workspace.close(true);
    throw error;
  }
  await workspace.close(false);
  await group.removeIfEmpty();
  return true;
}

export const zarrOutput: OutputModule = {
  open: async (path, job) => openGroup(await openStore(path), job),
  workspaceOf: async (path) => (await openStore(path)).at(WORKSPACE),
};
