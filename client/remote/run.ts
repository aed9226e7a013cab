// Runs a job on a cluster: uploads its graph, and then follows it or leaves it there.

import type { Graph } from "../../graph/graph.js";
import { graphHash } from "../../graph/hash.js";
import { jobIdentity } from "../../job/identity.js";
import type { Question, Tuning } from "../../job/job.js";
import type { SectionValues } from "../../job/options.js";
import { addon } from "../../native/addon.js";
import { checkQuestion } from "../../planner/question.js";
import { unfinishedPlan } from "../../results/writer.js";
import type { JobStatus } from "../../rpc/job-schemas.js";
import { packCsr, packIds, packNumbers, packQuestion } from "../../rpc/packing.js";
import { tuningToResume } from "../resuming.js";
import { type Coordinator, type CoordinatorOptions, type SubmitMode, withCoordinator } from "./coordinator.js";
import { type FetchOptions, fetchJob, type RemoteJob } from "./fetch.js";

export interface Submission extends CoordinatorOptions {
  graph: Graph;
  question: Question;
  tuning: Tuning;
  requestOptions?: SectionValues<"request">;
  /** Whether a result that is published in object storage is to be left uncompressed. */
  uncompressed?: boolean;
  /** The options with which the graph was read, as JSON, for `verify` to read it the same way. */
  read?: object;
}

const CLEANUP_TIMEOUT_MS = 2000;

async function submit(coordinator: Coordinator, submission: Submission, how: SubmitMode): Promise<JobStatus> {
  const { graph, question, tuning, read, signal } = submission;
  checkQuestion(question, tuning, graph.vertices);
  const { stage } = coordinator;
  const request = {
    ...submission.requestOptions,
    graph: {
      ...(await packCsr(stage, addon().graphArrays(graph.csr))),
      along: graph.along && (await packNumbers(stage, addon().graphArrays(graph.along.csr).weights)),
      ids: await packIds(stage, graph.ids.table),
      negativeLoop: graph.negativeLoop ?? undefined,
      readOptions: read && JSON.stringify(read),
    },
    question: await packQuestion(stage, question),
    tuning,
  };
  // What an interrupted job has published is on the cluster, so only the coordinator knows whether there is any.
  const resume = how.resume || request.publish !== undefined;
  return coordinator.submit(request, { ...how, resume, uncompressed: submission.uncompressed }, signal);
}

/** Resolves once the coordinator has accepted the job. */
export function submitJob(submission: Submission): Promise<JobStatus> {
  return withCoordinator(submission, (coordinator) => submit(coordinator, submission, {}));
}

/**
 * The job is cancelled if this call ends before it does. Its chunks are then kept, and the same call takes it up again.
 * Once the outputs are published, the coordinator frees its copy.
 */
export function runRemotely(options: Submission & FetchOptions): Promise<RemoteJob> {
  const { graph, question, tuning, output, perSource, force } = options;
  return withCoordinator(options, async (coordinator) => {
    const attached = (output ?? perSource) !== undefined;
    const interrupted = attached
      ? await unfinishedPlan(options, await jobIdentity(await graphHash(graph), question, tuning))
      : undefined;
    const submission = { ...options, tuning: tuningToResume(interrupted, tuning, force) };
    const { id } = await submit(coordinator, submission, { resume: interrupted !== undefined && !force, attached });
    options.onNote?.(`Job ${id} is on the cluster.`);
    let job: RemoteJob | undefined;
    try {
      job = await fetchJob(coordinator, id, { ...options, compress: question.compress ?? false });
      return job;
    } finally {
      // Neither call is worth failing for: retention frees the job in the end.
      const cleanup = AbortSignal.timeout(CLEANUP_TIMEOUT_MS);
      await coordinator.cancel(id, cleanup).catch(() => {});
      if (job && attached) await coordinator.release(id, cleanup).catch(() => {});
    }
  });
}
