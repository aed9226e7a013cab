import { z } from "zod";
import { LATER_SELECTION } from "../../job/job.js";
import { protocolOfOptions } from "../../job/option-protocols.js";
import { keptHierarchySchema } from "../../planner/cluster/kept-hierarchies.js";
import {
  failureSchema,
  jobId,
  jobStateName,
  outcomeSchema,
  plannedSchema,
  requestSchema,
} from "../../rpc/job-schemas.js";
import { decodeVersioned, encodeVersioned } from "../../storage/versioned.js";

const recordSchema = z.object({
  id: jobId,
  /** Rises with each save. The first release has none. */
  revision: z.int().optional(),
  /** The records that have not ended, in ascending order of this, are the queue. */
  position: z.int(),
  state: jobStateName,
  requestId: z.string(),
  request: requestSchema,
  /** Milliseconds since 1970. */
  submittedAt: z.int(),
  endedAt: z.int().optional(),
  /** How often planning has begun. A job that brings its coordinator down must not do so for ever. */
  plannings: z.int(),
  /** Saved before any task runs and never changed, so that chunks from before and after a restart fit together. */
  planning: z
    .object({
      planned: plannedSchema,
      graphHash: z.string(),
      edges: z.int(),
      seconds: z.number(),
      /** Stands in for the job's id towards agents, where work of a plan that was lost is stored under that. */
      workId: jobId.optional(),
      /** A hash of all that the plan depends on. A later job with the same one takes the plan as it is. */
      key: z.string().optional(),
      /** For later jobs on the same graph. One of a form that this release does not know is passed over. */
      hierarchy: keptHierarchySchema.optional().catch(undefined),
    })
    .optional(),
  /** Whether the job's client stores the result as it comes, and then releases the job. */
  attached: z.boolean().optional(),
  /** Whether it has done so. The chunks of such a job are not kept. */
  released: z.boolean().optional(),
  /** Where the result of `--publish` is, or will be. */
  output: z.string().optional(),
  /** Whether that result has been published. It is never written again. */
  published: z.boolean().optional(),
  failure: failureSchema.optional(),
  outcome: outcomeSchema.optional(),
});
export type JobRecord = z.infer<typeof recordSchema>;

/** For a question with a part that a coordinator of an earlier format would drop, and so answer another question. */
const FORMATS = { laterSelection: 2, laterOptions: 3 };

function formatOf({ question }: JobRecord["request"]): number | undefined {
  if (protocolOfOptions(question) > 1) return FORMATS.laterOptions;
  return LATER_SELECTION.some((part) => question.selection?.[part]) ? FORMATS.laterSelection : undefined;
}

export function encodeRecord(record: JobRecord): string {
  return encodeVersioned(record, formatOf(record.request));
}

export function decodeRecord(text: string, where: string): JobRecord {
  return decodeVersioned(recordSchema, text, where, FORMATS.laterOptions);
}
