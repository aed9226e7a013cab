// The output formats. All that differs between them is in this table, and in the module that each entry loads.
import { resolve, sep } from "node:path";
import { InputError } from "../common/errors.js";
import { bytesOf, isFloat, type StoredType } from "../common/number-types.js";
import type { Plan, Problem } from "../job/job.js";
import { checkPlace, isRemote } from "../storage/open.js";
import { npyType } from "./layout.js";
import {
  ENCODING_MEMORY,
  type EncodingMemory,
  npyMemory,
  type OutputMemory,
  tableMemory,
  zarrMemory,
} from "./output-memory.js";
import type { OutputModule, TableName } from "./outputs/output.js";
import { type ResultShape, storedBytes, valueBytes } from "./sizes.js";
import { isSparse } from "./sparse.js";

/** The name of an output that is CSV on standard output. */
export const STANDARD_OUTPUT = "-";

export interface Format {
  /** What an output's name ends in, in lower case. */
  ending: string;
  problems: readonly Problem[];
  /** Whether it is a folder of objects, which may be in object storage, rather than one file on a disk. */
  folder?: boolean;
  /** Whether it can hold the predecessors of `apsp --paths`. */
  holdsPaths?: boolean;
  /** Whether it can hold the totals of `--along`. */
  holdsAlong?: boolean;
  /** Whether only their order says which vertices its rows and columns are. */
  lacksIds?: boolean;
  /** Whether it takes `--compress`. */
  compressible?: boolean;
  /** The type that the user finds in it, where that is not the plan's. */
  typeOf?(plan: Plan): StoredType;
  /** The disk that a matrix takes. Where that depends on what is reached, only what is certain. */
  matrixBytes(plan: Plan): number;
  /** For a format that has a record for each reachable pair: the least that one takes in a file of any size. */
  bytesPerReachablePair?: number;
  /** The memory that its writer takes beside the chunks, if that is worth counting. */
  memory?(shape: ResultShape): OutputMemory;
  /** For a format that holds any table, that of --per-source too: the memory that encoding one takes. */
  table?: EncodingMemory;
  /** It is loaded only by a job that writes the format. */
  load(table: TableName): Promise<OutputModule>;
}

function tableFormat(table: EncodingMemory) {
  const problems = ["apsp", "closure", "sssp", "bfs", "mst"] as const;
  return {
    problems,
    table,
    holdsAlong: true,
    matrixBytes: () => 0,
    memory: (shape: ResultShape) => tableMemory(shape, table),
  };
}

const PRINTED: Format = {
  ...tableFormat(ENCODING_MEMORY.csv),
  ending: STANDARD_OUTPUT,
  load: async (table) => (await import("./tables/csv.js")).printedCsv(table),
};

const FORMATS: readonly Format[] = [
  {
    ending: ".zarr",
    problems: ["apsp", "closure"],
    folder: true,
    holdsPaths: true,
    holdsAlong: true,
    compressible: true,
    matrixBytes(plan) {
      const cells = plan.rows * plan.columns;
      // Pages under a subset wait in a spool until they can be cut on a regular grid.
      const spooled = !isSparse(plan) && (plan.pages?.count ?? 0) > 1 && cells < plan.vertices ** 2;
      return (plan.compress ? 0 : storedBytes(plan)) + (spooled ? valueBytes(plan, cells) : 0);
    },
    memory: zarrMemory,
    load: async () => (await import("./zarr/output.js")).zarrOutput,
  },
  {
    ending: ".npy",
    problems: ["apsp", "closure"],
    lacksIds: true,
    typeOf: npyType,
    matrixBytes: (plan) => bytesOf(npyType(plan), plan.rows * plan.columns),
    memory: npyMemory,
    load: async () => (await import("./outputs/npy.js")).npyOutput,
  },
  {
    ...tableFormat(ENCODING_MEMORY.csv),
    ending: ".csv",
    // One source's file has a line for every vertex: at least three fields of one character, with their separators.
    matrixBytes: (plan) => (plan.problem === "sssp" || plan.problem === "bfs" ? 6 * plan.columns : 0),
    // Two ids of three characters and a digit, with their separators. A file of shorter lines is small anyway.
    bytesPerReachablePair: 10,
    load: async (table) => (await import("./tables/csv.js")).csvFile(table),
  },
  {
    ...tableFormat(ENCODING_MEMORY.gzip),
    ending: ".csv.gz",
    bytesPerReachablePair: 1,
    load: async (table) => (await import("./tables/gzip.js")).gzippedCsvFile(table),
  },
  {
    ...tableFormat(ENCODING_MEMORY.parquet),
    ending: ".parquet",
    typeOf: ({ dtype }) => (dtype === "bool" || isFloat(dtype) ? dtype : "int64"),
    load: async (table) => (await import("./tables/parquet.js")).parquetFile(table),
  },
];

export interface Outputs {
  output?: string | undefined;
  perSource?: string | undefined;
}

/** The outputs that are not standard output, the main one first. */
export function filesOf({ output, perSource }: Outputs): string[] {
  return [output, perSource].filter((name): name is string => name !== undefined && name !== STANDARD_OUTPUT);
}

export function printsTable({ output, perSource }: Outputs): boolean {
  return output === STANDARD_OUTPUT || perSource === STANDARD_OUTPUT;
}

/** By the end of the name. A folder may be written with its slash. */
export function formatOf(path: string | undefined): Format | undefined {
  if (path === STANDARD_OUTPUT) return PRINTED;
  const name = path?.toLowerCase() ?? "";
  return FORMATS.find(({ ending, folder }) => (folder ? name.replace(/\/+$/, "") : name).endsWith(ending));
}

function listOf(formats: readonly Format[]): string {
  const endings = formats.map(({ ending }) => ending);
  return endings.join(", ").replace(/, (?=[^,]*$)/, " or ");
}

/** As in ".zarr, .npy or .csv": of the formats that the problem can write, or of all. */
export function endingsOf(problem?: Problem): string {
  return listOf(FORMATS.filter(({ problems }) => !problem || problems.includes(problem)));
}

/** The type that the user finds in the output. */
export function outputType(plan: Plan, output: string | undefined): StoredType {
  return formatOf(output)?.typeOf?.(plan) ?? plan.dtype;
}

/**
 * The disk that the output takes, or without one the job's chunks. Where that depends on what is reached, it is only
 * what is certain, so that no job that would fit is refused. `pairs` is the number of pairs, if the job is of pairs.
 */
export function diskNeeded(plan: Plan, output?: string, pairs?: number): number {
  const format = formatOf(output);
  if (!format || !plan.keep || plan.whole || pairs !== undefined) return storedBytes(plan, pairs);
  // Every chunk of an ordered result waits in a spool until the last is there.
  return format.matrixBytes(plan) + (plan.ordered ? storedBytes(plan) : 0);
}

export function outputMemory(shape: ResultShape, { output, perSource }: Outputs): OutputMemory {
  const main = formatOf(output)?.memory?.(shape) ?? { perChunk: 0, writing: 0, sealing: 0 };
  return { ...main, writing: main.writing + (formatOf(perSource)?.table?.(shape, shape.plan.rows) ?? 0) };
}

const OR_PRINTED = "or be - for standard output";

function requireOnDisk(path: string): void {
  if (!isRemote(path)) return;
  throw new InputError("only a Zarr result can be written to object storage. Write other files to a disk.");
}

/** Throws an InputError unless the problem can write these. It reads no file, so it can come before any work. */
export function checkOutputs(
  problem: Problem,
  wanted: Outputs & { paths?: boolean; compress?: boolean; pairs?: unknown },
): void {
  const { output, perSource, paths } = wanted;
  for (const place of [output, perSource]) checkPlace(place);
  const format = formatOf(output);
  if (output !== undefined && !format?.problems.includes(problem)) {
    const endings = endingsOf(problem);
    if (endings === "") throw new InputError(`${problem} writes no file. Leave out -o.`);
    throw new InputError(
      `${problem} cannot write ${JSON.stringify(output)}. The output's name must end in ${endings}, ${OR_PRINTED}.`,
    );
  }
  if (output !== undefined && !format?.folder) requireOnDisk(output);
  if (paths && problem === "apsp" && !format?.holdsPaths) {
    throw new InputError("--paths keeps predecessors in a Zarr result. Name one with -o, as in -o result.zarr.");
  }
  if (wanted.compress && output !== undefined && !format?.compressible) {
    throw new InputError("--compress is for a Zarr result. Name one with -o, as in -o result.zarr, or leave it out.");
  }
  if (perSource === undefined) return;
  if (problem === "mst" || problem === "connected") throw new InputError(`${problem} has no --per-source file.`);
  if (!formatOf(perSource)?.table) {
    const endings = listOf(FORMATS.filter(({ table }) => table));
    throw new InputError(
      `--per-source cannot write ${JSON.stringify(perSource)}. Its name must end in ${endings}, ${OR_PRINTED}.`,
    );
  }
  if (output === STANDARD_OUTPUT && perSource === STANDARD_OUTPUT) {
    throw new InputError(
      "-o - and --per-source - would mix two tables on standard output. Write one of them to a file.",
    );
  }
  requireOnDisk(perSource);
  if (output !== undefined && `${resolve(perSource)}${sep}`.startsWith(`${resolve(output)}${sep}`)) {
    throw new InputError(`--per-source would write over ${output}, or into it. Choose another name.`);
  }
}
