// Every option of a job. CONTRIBUTING.md says how to add one.

import { DTYPES } from "../common/number-types.js";
import {
  anyText,
  autoOr,
  byteSize,
  type CheckedValues,
  checkedValues,
  type GivenValues,
  type OptionDeclaration,
  onOff,
  type ValueType,
  wholeNumber,
} from "../common/option.js";
import { alongExpression } from "./along.js";
import { decayList } from "./decays.js";
import { opportunityTable } from "./folds.js";
import { METHODS, PROBLEMS, type Problem } from "./problems.js";
import { publishedName } from "./published-name.js";
import { pairList, vertexList } from "./vertex-lists.js";

/**
 * Where an option's value goes.
 *
 * - `question`: it changes the result. It is a field of the message Question, and part of the job's identity.
 * - `tuning`: it overrides the planner. It is a field of the message Tuning.
 * - `request`: it tells a coordinator what to do with the job. It is a field of the message SubmitJobRequest.
 * - `client`: it stays in the calling process.
 */
export type Section = "question" | "tuning" | "request" | "client";

export interface JobOptionDeclaration extends OptionDeclaration {
  /** The heading that the help lists it under. */
  group: "Output" | "Question" | "Method" | "Where" | "Cluster";
  /** The problems whose command and library call offer it. */
  problems: readonly Problem[];
  /** Problems that do not offer it, but whose requests may hold it, as one of `sssp` holds its source in `sources`. */
  alsoAcceptedBy?: readonly Problem[];
  section: Section;
  /** Whether the planner copies this option of the question into the plan, for agents and result writers. */
  inPlan?: true;
  /** The protocol that introduced it, if an older coordinator must refuse a job that sets it. See rpc/protocol.ts. */
  protocol?: number;
}

const MAX_UINT32 = 2 ** 32 - 1;
const launchSetting = wholeNumber(1, MAX_UINT32);
const positive = wholeNumber(1);

/** A size above the number of vertices means all of them, so one too large for its field can be lowered. */
const pieceSize: ValueType<number, number> = {
  ...positive,
  check: (given, flag) => Math.min(positive.check(given, flag) ?? given, MAX_UINT32),
};

/** It stays text until the planner knows the graph's number type, so that no digit is lost. */
const distanceLimit: ValueType<number | bigint | string, string> = {
  field: "string",
  check: (given) => (/^\+?inf(inity)?$/i.test(String(given)) ? undefined : String(given)),
};

const kernelName: ValueType<string, string> = { ...anyText, check: (given) => (given === "auto" ? undefined : given) };

const WITH_DISTANCES = ["apsp", "sssp", "bfs"] as const;
const WITH_MATRIX = ["apsp", "closure"] as const;
const WITH_ROWS = [...WITH_DISTANCES, "closure"] as const;
const WITH_OUTPUT = [...WITH_ROWS, "mst"] as const;

/** The help lists them in this order. Each doc comment is that of the library's option. */
export const JOB_OPTIONS = {
  /** A path whose ending gives the format, or "-" for CSV on standard output. Without it, only the summary is kept. */
  output: {
    type: anyText,
    short: "-o",
    placeholder: "path",
    help: "the file or folder to write",
    group: "Output",
    problems: WITH_OUTPUT,
    section: "client",
  },
  /** Replaces the output of another job. */
  force: {
    type: onOff,
    help: "replace the output of another job",
    group: "Output",
    problems: WITH_OUTPUT,
    section: "request",
  },
  /** Stores a Zarr output as shards of small, compressed chunks. It is the default for an output at `s3://`. */
  compress: {
    type: onOff,
    help: "compress a .zarr output; the default at s3://",
    negatedHelp: "do not compress an output at s3://",
    group: "Output",
    problems: WITH_MATRIX,
    section: "question",
    inPlan: true,
  },
  /**
   * Rows and columns follow `sources` and `targets` as given, with repeats, or else the order in which the file declares
   * its vertices. False keeps them ascending, and drops the warning that a .npy file has another order than was given.
   */
  keepOrder: {
    type: onOff,
    help: "order rows and columns as --sources, --targets or the file do",
    negatedHelp: "order them by id, with no warning for a .npy file",
    group: "Output",
    problems: WITH_ROWS,
    section: "client",
  },
  /** Only the distances from these vertices. */
  sources: {
    type: vertexList,
    placeholder: "ids",
    help: "only from these vertices: a,b,c or @FILE",
    group: "Question",
    problems: WITH_MATRIX,
    alsoAcceptedBy: ["sssp", "bfs"],
    section: "client",
  },
  /** Only the distances to these vertices. */
  targets: {
    type: vertexList,
    placeholder: "ids",
    help: "only to these vertices: a,b,c or @FILE",
    group: "Question",
    problems: WITH_ROWS,
    section: "client",
  },
  /** Only the distances of these pairs. It excludes `sources` and `targets`. */
  pairs: {
    type: pairList,
    placeholder: "file",
    help: "only these pairs, a source and a target on each line",
    group: "Question",
    problems: ["apsp"],
    alsoAcceptedBy: ["connected"],
    section: "client",
  },
  /** Paths may begin or end at these vertices, and never pass through one. They add to any that the file names. */
  noThrough: {
    type: vertexList,
    placeholder: "ids",
    help: "let no path pass through these vertices: a,b,c or @FILE",
    group: "Question",
    problems: [...WITH_ROWS, "connected"],
    section: "client",
  },
  /** Keeps distances up to and including this. */
  cutoff: {
    type: distanceLimit,
    placeholder: "distance",
    help: "keep distances up to and including this",
    group: "Question",
    problems: WITH_DISTANCES,
    section: "question",
  },
  /**
   * Totals a second column along each shortest path, and of tied paths takes the least. It is written as `weight` is.
   * The totals are the column `along` of a table, and the array `along` of a Zarr result.
   */
  along: {
    type: alongExpression,
    placeholder: "column",
    help: "total a second column along each shortest path",
    group: "Question",
    problems: WITH_DISTANCES,
    section: "question",
    protocol: 4,
  },
  /**
   * Keeps only each source's K nearest targets, with ties by id. A source that is among `targets` counts, at 0. Without
   * `targets` it leaves itself out. It excludes `pairs`.
   */
  nearest: {
    type: pieceSize,
    placeholder: "k",
    help: "keep only each source's k nearest targets",
    group: "Question",
    problems: ["apsp"],
    section: "question",
    inPlan: true,
    protocol: 4,
  },
  /** Stores predecessors beside the distances, in a Zarr output. */
  paths: {
    type: onOff,
    help: 'store predecessors too, for "minplus path"',
    group: "Question",
    problems: ["apsp"],
    alsoAcceptedBy: ["sssp", "bfs"],
    section: "question",
    inPlan: true,
  },
  /** A table of each source's count of vertices reached, sum of distances and eccentricity. It is named as `output` is. */
  perSource: {
    type: anyText,
    placeholder: "file",
    help: "write each source's reached, sum and eccentricity to a .csv, .csv.gz or .parquet file, or -",
    group: "Question",
    problems: ["apsp"],
    section: "client",
  },
  /** Adds each source's sum of 1/d to `perSource`, and the global efficiency to the summary. */
  harmonic: {
    type: onOff,
    help: "sum 1/distance for each source, and give the global efficiency",
    group: "Question",
    problems: ["apsp"],
    section: "question",
    inPlan: true,
    protocol: 4,
  },
  /** Amounts by id. Each column adds one to `perSource`: the sum of amount × decay(d) over the vertices reached. */
  opportunities: {
    type: opportunityTable,
    placeholder: "file",
    help: "sum these amounts, by id, over what each source reaches",
    group: "Question",
    problems: ["apsp"],
    section: "client",
  },
  /** How distance discounts `opportunities`. If all reach zero, that may become the `cutoff`: see docs/answers.md. */
  decay: {
    type: decayList,
    placeholder: "list",
    help: "discount them: step:T, linear:T, exp:RATE or none; a,b for several",
    group: "Question",
    problems: ["apsp"],
    section: "question",
    inPlan: true,
    protocol: 4,
  },
  /** How to compute. By default the planner takes the method that it expects to be fastest. */
  method: {
    type: autoOr(METHODS),
    placeholder: "name",
    help: "how to compute",
    group: "Method",
    problems: WITH_MATRIX,
    section: "tuning",
  },
  /** Forces a kernel, by a name that `minplus devices` lists. */
  kernel: {
    type: kernelName,
    placeholder: "name",
    help: 'force a kernel; "minplus devices" lists them',
    group: "Method",
    problems: PROBLEMS,
    section: "tuning",
  },
  /** The stored type. By default the narrowest that a proven bound allows, and float64 in a .npy file. */
  dtype: {
    type: autoOr(DTYPES),
    placeholder: "type",
    help: "the stored type; by default the narrowest that is exact",
    group: "Method",
    problems: WITH_DISTANCES,
    section: "tuning",
  },
  /** Cells on a side of a page. It is rounded up to a multiple of 64. */
  pageSize: {
    type: pieceSize,
    placeholder: "n",
    help: "cells on a side of a page",
    group: "Method",
    problems: WITH_MATRIX,
    section: "tuning",
  },
  /** Sources in a batch. */
  batchSize: {
    type: pieceSize,
    placeholder: "n",
    help: "sources in a batch",
    group: "Method",
    problems: WITH_MATRIX,
    section: "tuning",
  },
  /** Concurrent CUDA streams. */
  streams: {
    type: launchSetting,
    placeholder: "n",
    help: "concurrent CUDA streams",
    group: "Method",
    problems: WITH_ROWS,
    section: "tuning",
  },
  /** Vertices for each CUDA thread. */
  coarsening: {
    type: launchSetting,
    placeholder: "n",
    help: "vertices for each CUDA thread",
    group: "Method",
    problems: WITH_DISTANCES,
    section: "tuning",
  },
  /** `auto`, the default, uses the CPU, and every GPU if the job is long enough. */
  device: {
    type: autoOr(["cpu", "cuda"]),
    placeholder: "kind",
    help: "auto uses the CPU, and every GPU for a long job",
    group: "Where",
    problems: PROBLEMS,
    section: "tuning",
  },
  /** CPU threads. By default one for each core. */
  threads: {
    type: wholeNumber(1, 4096),
    placeholder: "n",
    help: "CPU threads; by default one for each core",
    group: "Where",
    problems: PROBLEMS,
    section: "client",
  },
  /** The most to take of each device, in bytes or as "64MiB". */
  deviceMemory: {
    type: byteSize,
    placeholder: "size",
    help: "the most to take of each device, as 64MiB",
    group: "Where",
    problems: PROBLEMS,
    section: "client",
  },
  /** With `coordinator`: the name, as "roads.zarr", under which agents write the result into the cluster's `--results`. */
  publish: {
    type: publishedName,
    placeholder: "name.zarr",
    help: "have the agents write the result to the cluster's --results",
    group: "Cluster",
    problems: WITH_MATRIX,
    section: "request",
    protocol: 2,
  },
} as const satisfies Record<string, JobOptionDeclaration>;

type Declarations = typeof JOB_OPTIONS;
export type JobOptionName = keyof Declarations;

/** The declarations that match a pattern, such as `{ section: "tuning" }`. */
type Matching<Pattern> = {
  [Name in JobOptionName as Declarations[Name] extends Pattern ? Name : never]: Declarations[Name];
};

type NamesFor<P extends Problem> = {
  [Name in JobOptionName]: [P] extends [Declarations[Name]["problems"][number]] ? Name : never;
}[JobOptionName];

/** What a caller may pass to a problem. For a union of problems, it is what all of them take. */
export type OptionsFor<P extends Problem> = Pick<GivenValues<Declarations>, NamesFor<P>>;

export type SectionValues<S extends Section> = Pick<CheckedValues<Declarations>, keyof Matching<{ section: S }>>;

export type PlanOptionName = keyof Matching<{ inPlan: true }>;

export function jobOptionsWhere(
  isWanted: (declaration: JobOptionDeclaration) => boolean,
): Record<string, JobOptionDeclaration> {
  return Object.fromEntries(Object.entries(JOB_OPTIONS).filter(([, declaration]) => isWanted(declaration)));
}

export function optionsIn(section: Section): Record<string, JobOptionDeclaration> {
  return jobOptionsWhere((declaration) => declaration.section === section);
}

export const PLAN_OPTIONS = jobOptionsWhere(({ inPlan }) => inPlan === true);

/** Checks the options of one section, and returns them without any other property. */
export function sectionValues<S extends Section>(section: S, options: object): SectionValues<S> {
  return checkedValues(optionsIn(section), options) as SectionValues<S>;
}

/** Whether a checked value asks for anything. A flag that is off is the same as one that is left out. */
export function isSet(value: unknown): boolean {
  return value !== undefined && value !== false;
}
