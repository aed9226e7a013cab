// The steps of every job: read the graph, turn the options into a question, and solve it here or on a cluster.

import { abortable } from "../common/async.js";
import { InputError } from "../common/errors.js";
import { withAmountsFor } from "../graph/amounts.js";
import type { Graph } from "../graph/graph.js";
import { type ReadRequest, readOptionsOf } from "../graph/options.js";
import type { Problem } from "../job/job.js";
import { sectionValues } from "../job/options.js";
import { progressMeter } from "../job/progress.js";
import { KeptPreparations } from "../planner/kept-preparations.js";
import { checkOutputs } from "../results/formats.js";
import { isRemote, openStore } from "../storage/open.js";
import { checkAlong } from "./along.js";
import { jobResult, type ResultOf } from "./job-result.js";
import { withGraph } from "./load.js";
import { type JobSetup, type Solution, solveLocally, withDevices } from "./local-job.js";
import type { ApspOptions, GraphSource } from "./options.js";
import { checkOwnFiles } from "./own-files.js";
import { questionOf } from "./question.js";
import type { Connection } from "./remote/connection.js";
import { announce, heed } from "./warnings.js";

const IGNORES: Partial<Record<Problem, ReadRequest["ignores"]>> = {
  bfs: "weights",
  closure: "weights",
  connected: "weights",
  mst: "direction",
};

/** Throws unless the problem can write what the options ask for, where they ask for it. */
function checkDestination(problem: Problem, options: ApspOptions): void {
  const { publish } = sectionValues("request", options);
  if (publish !== undefined && options.coordinator === undefined) {
    throw new InputError(
      "--publish has a cluster write the result, so it needs --coordinator. Use -o for a local run.",
    );
  }
  if (publish !== undefined && options.output !== undefined) {
    throw new InputError("--publish and -o both say where the result goes. Leave one of them out.");
  }
  checkOutputs(problem, { ...options, output: options.output ?? publish });
}

/** Reads the graph, and runs `use` on the job that the options describe. */
export async function withJob<Result>(
  problem: Problem,
  source: GraphSource,
  options: ApspOptions & { keep?: boolean },
  use: (job: JobSetup, warnings: string[]) => Promise<Result>,
): Promise<Result> {
  const { keep = (options.output ?? options.publish) !== undefined, onProgress } = options;
  const tuning = sectionValues("tuning", options);
  checkAlong(source, options);
  await checkOwnFiles(source, options);
  return withGraph(source, { ...options, ignores: IGNORES[problem] }, async (graph: Graph) => {
    announce(graph, options);
    const { question, warnings } = await questionOf(problem, graph, options, keep);
    heed(warnings, options);
    const { sources, targets, pairs } = question;
    const asked = pairs ? pairs.length / 2 : (sources?.length ?? graph.vertices) * (targets?.length ?? graph.vertices);
    const job = {
      graph: withAmountsFor(graph, question),
      question,
      tuning,
      options,
      read: readOptionsOf(options),
      kept: typeof source === "object" && "csr" in source ? KeptPreparations.of(source.csr) : undefined,
      onProgress: onProgress && progressMeter(asked, onProgress),
    };
    return use(job, [...graph.warnings, ...warnings]);
  });
}

export async function solve<P extends Problem>(
  problem: P,
  source: GraphSource,
  options: ApspOptions,
): Promise<ResultOf[P]> {
  const started = performance.now();
  const secondsSince = (time: number): number => (performance.now() - time) / 1000;
  checkDestination(problem, options);
  const { output, signal } = options;
  // Reading and planning can take minutes, so a wrong bucket or missing permission is found before them.
  if (output !== undefined && isRemote(output)) await abortable((await openStore(output)).prepare(), signal);
  const run = (solver: (job: JobSetup) => Promise<Solution>): Promise<ResultOf[P]> => {
    const reading = performance.now();
    return withJob(problem, source, options, async (job, warnings) => {
      const read = secondsSince(reading);
      const solution = await solver(job);
      const seconds = { read, ...solution.seconds, total: secondsSince(started) };
      return jobResult(problem, { ...solution, graph: job.graph, seconds, warnings }, output);
    });
  };
  const { coordinator } = options;
  if (coordinator === undefined) return withDevices(options, (pool) => run((job) => solveLocally(job, pool)));
  const { runRemotely } = await import("./remote/run.js");
  return run((job) => runRemotely(submissionOf(job, coordinator)));
}

/** Leaves a job on a cluster, and resolves with its id and where it will be published. Without `keep` it yields only its summary. */
export async function detach(
  problem: Problem,
  source: GraphSource,
  options: ApspOptions & { coordinator: Connection; keep: boolean },
): Promise<{ id: string; output?: string; warnings: string[] }> {
  if (options.publish !== undefined && !options.keep)
    throw new InputError("--summary-only leaves nothing to --publish.");
  if ((options.output ?? options.publish) !== undefined) checkDestination(problem, options);
  if (options.output !== undefined) {
    options.onNote?.('A detached job writes nothing here. Give -o to "minplus jobs fetch" instead.');
  }
  const { submitJob } = await import("./remote/run.js");
  return withJob(problem, source, options, async (job, warnings) => {
    const { id, output } = await submitJob(submissionOf(job, options.coordinator));
    return { id, ...(output !== undefined && { output }), warnings };
  });
}

function submissionOf(job: JobSetup, coordinator: string | Connection) {
  const { output, perSource, force = false, signal, onNote } = job.options;
  const connection = typeof coordinator === "string" ? { address: coordinator } : coordinator;
  return {
    ...job,
    requestOptions: sectionValues("request", job.options),
    uncompressed: job.options.compress === false,
    connection,
    output,
    perSource,
    force,
    signal,
    onNote,
  };
}
