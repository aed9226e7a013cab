import { z } from "zod";
import { hasEnded, jobId, requestSchema, shortText } from "../../rpc/job-schemas.js";
import { checkProtocol } from "../../rpc/protocol.js";
import type { WireServer } from "../../rpc/server.js";
import { JobService } from "../../rpc/services.js";
import { validated } from "../../rpc/status.js";
import type { Services } from "./leadership.js";

export const aboutJob = z.object({ jobId });
const submission = requestSchema.extend({
  requestId: shortText,
  resume: z.boolean(),
  attached: z.boolean(),
  uncompressed: z.boolean(),
});

/** Progress is sent after a share of the time that the job has been watched. A change of state is sent at once. */
const PROGRESS_INTERVAL = { share: 0.2, minMs: 250, maxMs: 1000 };

function progressInterval(watchedMs: number): number {
  const { share, minMs, maxMs } = PROGRESS_INTERVAL;
  return Math.min(maxMs, Math.max(minMs, Math.round(share * watchedMs)));
}

export function serveJobs(server: WireServer, { leading, results }: Services): void {
  server.unary(JobService.SubmitJob, async (message, { signal }) => {
    const { jobs } = leading();
    checkProtocol(message, "the job", "the coordinator");
    const { requestId, resume, attached, uncompressed, ...asked } = validated(submission, message);
    const request = results.withDefaults(asked, uncompressed);
    return { job: jobs.describe(await jobs.submit({ request, requestId, resume, attached }, signal)) };
  });

  server.serverStream(JobService.WatchJob, async function* (request, { signal }) {
    const { jobs } = leading();
    const id = validated(aboutJob, request).jobId;
    const began = performance.now();
    for (let sent = ""; ; ) {
      const job = jobs.get(id);
      const [message, ended] = [jobs.describe(job), hasEnded(job.record)];
      const text = JSON.stringify(message);
      if (text === sent) await job.recordChanges.next(signal, progressInterval(performance.now() - began));
      else yield { job: message };
      if (ended) return;
      sent = text;
    }
  });

  server.serverStream(JobService.ListJobs, async function* () {
    const { jobs } = leading();
    for (const job of jobs.all()) yield { job: jobs.describe(job) };
  });

  server.unary(JobService.CancelJob, async (request) => {
    const { jobs } = leading();
    const job = jobs.get(validated(aboutJob, request).jobId);
    await jobs.cancel(job);
    return { job: jobs.describe(job) };
  });

  server.unary(JobService.RemoveJob, async (request) => {
    const { jobs } = leading();
    await jobs.remove(jobs.get(validated(aboutJob, request).jobId), "a client asked for it");
    return {};
  });

  server.unary(JobService.ReleaseJob, async (request) => {
    const { jobs } = leading();
    await jobs.release(jobs.get(validated(aboutJob, request).jobId));
    return {};
  });
}
