// How a run recognizes the unfinished work of an earlier one, and resumes it.
import { LATER_SELECTION, type Question, type Tuning } from "./job.js";
import { isSet, sectionValues } from "./options.js";

/**
 * Equal for two runs whose results are the same, however they are computed. It is stored with every result and every
 * partial one, so it must never change for a given job: an option that a later release adds counts only when it is set.
 */
export async function jobIdentity(graphHash: string, question: Question, { dtype }: Tuning): Promise<string> {
  const { createHash } = await import("node:crypto");
  const { problem, sources, targets, pairs, cutoff, keep, paths } = question;
  const lists = [sources, targets, pairs];
  const hash = createHash("sha256");
  hash.update(JSON.stringify([graphHash, problem, cutoff, keep, paths, dtype, lists.map((list) => list?.length)]));
  for (const list of lists) if (list) hash.update(list);
  const later = Object.entries(sectionValues("question", question)).filter(
    ([name, value]) => name !== "cutoff" && name !== "paths" && isSet(value),
  );
  if (later.length > 0) hash.update(JSON.stringify(later.sort(([a], [b]) => (a < b ? -1 : 1))));
  for (const name of LATER_SELECTION) {
    const list = question[name];
    if (list) hash.update(`${name} ${list.length}`).update(list);
  }
  const { opportunities } = question;
  if (opportunities) hash.update(JSON.stringify(opportunities.names)).update(opportunities.amounts);
  return hash.digest("hex");
}
