// The valid forms of the messages about jobs. A validated message is plain JSON, fit to send on or to store.
import { z } from "zod";
import { CELLS, DTYPES } from "../common/number-types.js";
import { type Plan, PROBLEMS, type Question, type Totals, type Tuning } from "../job/job.js";
import { optionsIn, PLAN_OPTIONS, type PlanOptionName, type SectionValues } from "../job/options.js";
import { optionFields } from "./option-fields.js";

/** For an absent field, protobuf gives null, an empty string or 0. */
function absent<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess((value) => value || undefined, schema.optional()).optional();
}

/** The longest byte array that Node 20 can hold. */
export const MAX_BLOB_BYTES = 2 ** 32;

export const count = z.int().nonnegative();
export const shortText = z.string().max(256);
export const deviceKind = z.enum(["cpu", "cuda"]);

/** Ids and hashes become file names, so their form is checked strictly. */
export const jobId = z.string().regex(/^[0-9a-f]{12}$/, "a job's id is 12 hexadecimal digits");
export const blobSchema = z.object({
  sha256: z.string().regex(/^[0-9a-f]{64}$/, "a hash is 64 lower-case hexadecimal digits"),
  size: count.max(MAX_BLOB_BYTES, "a blob holds at most 4 GiB"),
});
export type Blob = z.infer<typeof blobSchema>;

const numbersSchema = z.object({ type: z.enum(["int32", "int64", "float64"]), values: blobSchema });
export type NumbersMessage = z.infer<typeof numbersSchema>;

const idsSchema = z.object({
  first: absent(z.string().regex(/^-?\d{1,19}$/)),
  integers: absent(blobSchema),
  names: absent(z.object({ text: blobSchema, offsets: blobSchema })),
});
export type IdsMessage = z.infer<typeof idsSchema>;

function isJsonObject(text: string): boolean {
  try {
    return z.looseObject({}).safeParse(JSON.parse(text)).success;
  } catch {
    return false;
  }
}

export const graphSchema = z
  .object({
    edges: absent(z.object({ vertices: count.min(1), sources: blobSchema, targets: blobSchema })),
    csr: absent(z.object({ offsets: blobSchema.refine(({ size }) => size >= 8, "no vertex"), targets: blobSchema })),
    weights: absent(numbersSchema),
    along: absent(numbersSchema),
    undirected: z.boolean(),
    ids: absent(idsSchema),
    negativeLoop: count.optional(),
    readOptions: absent(z.string().max(4096).refine(isJsonObject, "it is not a JSON object")),
  })
  .refine((graph) => !graph.edges !== !graph.csr, "a graph has either edges or csr");
export type GraphMessage = z.infer<typeof graphSchema>;

const selectionSchema = z.object({
  sources: absent(blobSchema),
  targets: absent(blobSchema),
  pairs: absent(blobSchema),
  noThrough: absent(blobSchema),
  sourceOrder: absent(blobSchema),
  targetOrder: absent(blobSchema),
});
export type SelectionMessage = z.infer<typeof selectionSchema>;

export const requestSchema = z.object({
  graph: graphSchema,
  question: z.object({
    problem: z.enum(PROBLEMS),
    selection: absent(selectionSchema),
    keep: z.boolean(),
    perSource: z.boolean(),
    opportunities: absent(z.object({ names: z.array(shortText), amounts: blobSchema })),
    ...optionFields<Pick<Question, keyof SectionValues<"question">>>(optionsIn("question")),
  }),
  tuning: absent(z.object(optionFields<Tuning>(optionsIn("tuning")))),
  ...optionFields<SectionValues<"request">>(optionsIn("request")),
});
export type JobRequest = z.infer<typeof requestSchema>;

export const plannedSchema = z.object({
  plan: z.string(),
  graph: graphSchema,
  selection: absent(selectionSchema),
  potentials: absent(numbersSchema),
  signedWeights: absent(blobSchema),
  amounts: absent(numbersSchema),
  prepared: absent(blobSchema),
  opportunities: absent(blobSchema),
  skipCheckpoints: z.boolean().optional(),
});
export type PlannedJob = z.infer<typeof plannedSchema>;

const kernels = z.partialRecord(deviceKind, shortText);

const settings = z.record(z.string(), z.number());
const effort = z.object({
  contract: z.boolean(),
  work: z.number().nullable(),
  cell: z.enum(CELLS),
  radius: z.number().nullable(),
  sources: count,
  farthest: z.number(),
});
const contender = z.object({
  kernel: shortText,
  settings,
  seconds: z.number(),
  setupSeconds: z.number(),
  bytes: z.number(),
  preparation: z.object({ effort, seconds: z.number() }).nullable(),
});
const race = z.object({ share: z.number(), turn: count.min(1), contenders: z.array(contender) });

const fold = z.object({ name: z.string(), curve: shortText, parameter: z.number(), column: count.nullable() });

/** Loose, so that a field that a later release adds is carried along. */
const planSchema: z.ZodType<Plan> = z.looseObject({
  problem: z.enum(PROBLEMS),
  method: shortText,
  vertices: count,
  splitVertices: count.optional(),
  ordered: z.boolean().optional(),
  arcs: count,
  rows: count,
  columns: count,
  cell: z.enum(CELLS),
  dtype: z.enum([...DTYPES, "bool"]),
  dtypeChosen: z.boolean(),
  decimals: count,
  integral: z.boolean(),
  cutoff: z.string().nullable(),
  along: z.looseObject({ type: z.enum(DTYPES), decimals: count }).optional(),
  keep: z.boolean(),
  perSource: z.boolean(),
  ...optionFields<Pick<Plan, PlanOptionName>>(PLAN_OPTIONS),
  folds: z.looseObject({ list: z.array(fold), pairs: z.number(), cutoff: z.string().optional() }).optional(),
  pages: z.looseObject({ size: count, count, symmetric: z.boolean(), squaring: z.boolean(), kernels }).nullable(),
  batches: z
    .looseObject({
      size: count,
      count,
      firstChunk: count,
      radius: z.number().nullable(),
      kernels,
      settings,
      // A job can do without them, so those of a later release that cannot be read are dropped.
      races: z.partialRecord(deviceKind, race).optional().catch(undefined),
    })
    .nullable(),
  whole: z.looseObject({ kernels }).nullable(),
});

export const planText = z
  .string()
  .transform((text, context): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      context.addIssue("it is not JSON");
      return z.NEVER;
    }
  })
  .pipe(planSchema);

export const failureSchema = z.object({ exitCode: count, message: z.string(), cycle: absent(blobSchema) });
export type Failure = z.infer<typeof failureSchema>;

export const NUMBER_TEXT = /^-?(\d{1,400}(\.\d{1,400})?(e[-+]\d{1,3})?|Infinity)$/;
const numberText = z.string().regex(NUMBER_TEXT);
export const summarySchema = z.object({
  reached: z.number().nonnegative(),
  sum: numberText,
  max: absent(numberText),
  harmonic: absent(numberText),
});
type SummaryMessage = z.infer<typeof summarySchema>;

export function encodeTotals({ reached, sum, max, harmonic }: Totals): SummaryMessage {
  const text = (value: bigint | number) => String(value).replace(/^-?\d+$/, typeof value === "bigint" ? "$&" : "$&.0");
  return {
    reached,
    sum: text(sum),
    max: max === null ? undefined : text(max),
    ...(harmonic !== undefined && { harmonic: text(harmonic) }),
  };
}

export function decodeTotals({ reached, sum, max, harmonic }: SummaryMessage): Totals {
  const value = (text: string) => (/^-?\d+$/.test(text) ? BigInt(text) : Number(text));
  return {
    reached,
    sum: value(sum),
    max: max === undefined ? null : value(max),
    ...(harmonic && { harmonic: Number(harmonic) }),
  };
}

export const outcomeSchema = z.object({
  summary: summarySchema,
  devices: z.array(z.string()),
  kernels: z.array(z.string()),
  planSeconds: z.number(),
  computeSeconds: z.number(),
});
export type Outcome = z.infer<typeof outcomeSchema>;

export const JOB_STATES = {
  queued: "JOB_STATE_QUEUED",
  running: "JOB_STATE_RUNNING",
  finished: "JOB_STATE_FINISHED",
  failed: "JOB_STATE_FAILED",
  cancelled: "JOB_STATE_CANCELLED",
} as const;
export type JobStateName = keyof typeof JOB_STATES;
export const jobStateName = z.enum(Object.keys(JOB_STATES) as JobStateName[]);

export function hasEnded({ state }: { state: JobStateName }): boolean {
  return state !== "queued" && state !== "running";
}

export const jobSchema = z.object({
  id: jobId,
  state: z
    .string()
    .transform((name) => name.replace("JOB_STATE_", "").toLowerCase())
    .pipe(jobStateName),
  problem: shortText,
  vertices: count,
  submittedAt: count,
  endedAt: absent(count),
  progress: z.object({ done: z.number(), total: z.number(), resumed: z.number() }),
  waitingFor: z.string(),
  output: absent(z.string()),
  failure: absent(failureSchema),
  outcome: absent(outcomeSchema),
});
export type JobStatus = z.infer<typeof jobSchema>;

/** Every blob that a validated message names, once each. */
export function blobsOf(message: unknown, found = new Map<string, Blob>()): Blob[] {
  if (typeof message === "object" && message !== null) {
    if ("sha256" in message) found.set((message as Blob).sha256, message as Blob);
    else for (const field of Object.values(message)) blobsOf(field, found);
  }
  return [...found.values()];
}
