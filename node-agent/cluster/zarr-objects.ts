// Has this agent make the Zarr objects of its chunks, so that the coordinator passes on little or nothing of them.
import type { Logger } from "pino";
import { z } from "zod";
import { isDiskFull, messageOf } from "../../common/errors.js";
import type { Chunk, Plan, Selection } from "../../job/job.js";
import { publishedName } from "../../job/published-name.js";
import { using } from "../../results/buffers.js";
import { Layout } from "../../results/layout.js";
import { packObjects, placeObjects } from "../../results/zarr/agent-objects.js";
import { liesOnGrid } from "../../results/zarr/matrices.js";
import { isRemote, openStore } from "../../storage/open.js";
import type { Store } from "../../storage/store.js";

/** The fields of GetJobInputResponse that ask for this. */
export const objectsOrder = z.object({
  pack: z.boolean(),
  publication: z.object({ place: z.string(), name: z.string().refine(publishedName.isValid) }).nullish(),
});

interface OpenedJob {
  id: string;
  plan: Plan;
  selection: Selection;
  order: z.infer<typeof objectsOrder>;
}

type Put = (chunk: Chunk, signal: AbortSignal) => Promise<Uint8Array | undefined>;

/** Wraps the way that a job's chunks are stored. `results` is where this agent sees the place for results. */
export function makingObjects(
  put: Put,
  { id, plan, selection, order }: OpenedJob,
  results: Store | undefined,
  log: Logger,
): Put {
  const { publication, pack } = order;
  if (!publication && !pack) return put;
  const layout = new Layout(plan, selection);
  let warned = false;

  const place = async (chunk: Chunk, signal: AbortSignal): Promise<Uint8Array | undefined> => {
    if (!publication) return undefined;
    let cause = "the result is not there. Pass --results with the place as this machine sees it";
    try {
      const group = (results ?? (await openStore(publication.place))).at(publication.name);
      const placed = await placeObjects(chunk, layout, { group, run: id }, signal);
      if (placed !== "not open") return placed === "taken" ? undefined : placed;
    } catch (error) {
      if (signal.aborted || isDiskFull(error)) throw error;
      cause = messageOf(error);
    }
    signal.throwIfAborted();
    if (!warned) log.warn({ job: id, cause }, "cannot write to the published result, so chunks go to the coordinator");
    warned = true;
    return undefined;
  };

  return async (chunk, signal) => {
    if (!liesOnGrid(layout, chunk.index)) return put(chunk, signal);
    const everyKey = isRemote(publication?.place ?? "");
    const objects = (await place(chunk, signal)) ?? (pack ? await packObjects(chunk, layout, everyKey) : undefined);
    if (!objects) return put(chunk, signal);
    const { perSource, sums } = chunk.parts;
    return using(objects, () => put({ ...chunk, parts: { objects, perSource, sums } }, signal));
  };
}
