// Whether a job totals a second column, and whether its output can hold the totals.
import { InputError } from "../common/errors.js";
import { quote } from "../common/text.js";
import type { Graph } from "../graph/graph.js";
import type { Problem } from "../job/job.js";
import { JOB_OPTIONS } from "../job/options.js";
import { formatOf } from "../results/formats.js";
import type { ApspOptions, GraphSource } from "./options.js";

/** A job on a cluster may have no output here, and then its chunks hold the totals. */
function dropsTotals(output: string | undefined): boolean {
  const format = formatOf(output);
  return format !== undefined && !format.holdsAlong;
}

/** It reads no file, so it can come before any work. */
export function checkAlong(source: GraphSource, { along, output }: ApspOptions): void {
  if (along === undefined) return;
  if (dropsTotals(output)) {
    throw new InputError(
      `${output} can hold one array, and --along makes a second. Write a Zarr result or a table, as in -o result.zarr.`,
    );
  }
  const loaded = typeof source === "object" && source !== null && "csr" in source ? source.along?.name : undefined;
  if (loaded === undefined || loaded === along) return;
  throw new InputError(
    `the graph is loaded along ${quote(loaded)} already. Pass ${quote(along)} to loadGraph instead.`,
  );
}

/** A graph that brings its own amounts has them totalled by each job whose output can hold them. */
export function alongOf(problem: Problem, graph: Graph, options: ApspOptions, keep: boolean): string | undefined {
  const offered = (JOB_OPTIONS.along.problems as readonly Problem[]).includes(problem);
  return options.along ?? (offered && keep && !dropsTotals(options.output) ? graph.along?.name : undefined);
}
