import type { Command } from "commander";
import type { Connection } from "../../client/remote/connection.js";
import type { Coordinator } from "../../client/remote/coordinator.js";
import { formatCount, formatSeconds } from "../../common/units.js";
import { expectTransfers } from "../../native/transfer-memory.js";
import { endingsOf } from "../../results/formats.js";
import type { JobStatus } from "../../rpc/job-schemas.js";
import {
  addSecurityOptions,
  type ClusterFlags,
  connectionOf,
  DEFAULT_COORDINATOR,
  settable,
} from "../cluster-options.js";
import { jobOption } from "../declared-options.js";
import { addOutputOptions, note, type OutputFlags, report } from "../output.js";

interface Flags extends ClusterFlags, OutputFlags {
  output?: string;
  perSource?: string;
  compress?: boolean;
  force?: boolean;
}

async function using<Result>(flags: Flags, use: (coordinator: Coordinator) => Promise<Result>): Promise<Result> {
  const { withCoordinator } = await import("../../client/remote/coordinator.js");
  return withCoordinator({ connection: connectionOf(flags) as Connection, onNote: (text) => note(flags, text) }, use);
}

function fieldsOf({
  id,
  state,
  problem,
  vertices,
  progress,
  submittedAt,
  endedAt,
  waitingFor,
  failure,
  output,
}: JobStatus) {
  return {
    id,
    state,
    problem,
    vertices,
    progress: progress.total > 0 ? progress.done / progress.total : 0,
    submitted: new Date(submittedAt).toISOString(),
    ended: endedAt === undefined ? null : new Date(endedAt).toISOString(),
    waitingFor: waitingFor || null,
    failure: failure?.message ?? null,
    output: output ?? null,
  };
}

function table(jobs: readonly JobStatus[]): string {
  const heading = ["ID", "STATE", "PROBLEM", "VERTICES", "DONE", "SUBMITTED", "TIME", "NOTE"];
  const rows = jobs.map((job) => {
    const { id, state, problem, vertices, progress, submitted, waitingFor, failure, output } = fieldsOf(job);
    const time = formatSeconds(Math.max(0, (job.endedAt ?? Date.now()) - job.submittedAt) / 1000);
    const remark = waitingFor
      ? `waiting for ${waitingFor}`
      : (failure?.replaceAll("\n", " ").slice(0, 80) ?? output ?? "");
    const percent = `${Math.floor(100 * progress)}%`;
    return [id, state, problem, formatCount(vertices), percent, submitted.replace(/\.\d+/, ""), time, remark];
  });
  const lines = [heading, ...rows];
  const widths = heading.map((_, column) => lines.reduce((max, line) => Math.max(max, line[column]?.length ?? 0), 0));
  const aligned = (line: string[]) => line.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join("  ");
  return lines.map((line) => aligned(line).trimEnd()).join("\n");
}

async function list(flags: Flags): Promise<void> {
  const jobs = await using(flags, (coordinator) => coordinator.list());
  report(flags, { jobs: jobs.map(fieldsOf) }, jobs.length === 0 ? "No jobs." : table(jobs));
}

/** Stopping this command leaves the job running. */
async function fetch(id: string, flags: Flags): Promise<void> {
  const began = performance.now();
  const [{ fetchJob }, { jobResult }, { progressMeter }, { progressBar }, { checkStandardOutput, reportJob }] =
    await Promise.all([
      import("../../client/remote/fetch.js"),
      import("../../client/job-result.js"),
      import("../../job/progress.js"),
      import("../progress.js"),
      import("../job-report.js"),
    ]);
  checkStandardOutput(flags);
  const { output, perSource, compress, force = false } = flags;
  if (output !== undefined) expectTransfers();
  const bar = progressBar(flags);
  const onNote = (text: string) => bar.above(() => note(flags, text));
  let meter: ReturnType<typeof progressMeter> | undefined;
  const job = await using(flags, (coordinator) =>
    fetchJob(coordinator, id, {
      output,
      perSource,
      compress,
      force,
      onNote,
      onProgress: (progress, pairs) => {
        meter ??= progressMeter(pairs, bar.update);
        meter(progress);
      },
    }),
  ).finally(bar.stop);
  const seconds = { read: 0, ...job.seconds, total: (performance.now() - began) / 1000 };
  reportJob(flags, jobResult(job.plan.problem, { ...job, seconds }, output));
}

async function cancel(id: string, flags: Flags): Promise<void> {
  const job = await using(flags, (coordinator) => coordinator.cancel(id));
  report(
    flags,
    fieldsOf(job),
    job.state === "cancelled" ? `Job ${id} is cancelled.` : `Job ${id} had already ${job.state}.`,
  );
}

async function remove(id: string, flags: Flags): Promise<void> {
  await using(flags, (coordinator) => coordinator.remove(id));
  report(flags, { id, state: "removed" }, `Job ${id} and its data are removed.`);
}

export function register(program: Command): void {
  const jobs = program.command("jobs").description("list, watch, cancel, fetch and remove the jobs of a coordinator");
  const add = (usage: string, description: string) => {
    const where = settable("--coordinator <host:port>", "the coordinator; separate standbys with commas");
    const command = jobs.command(usage).description(description).optionsGroup("Cluster:");
    return addOutputOptions(addSecurityOptions(command.addOption(where.default(DEFAULT_COORDINATOR))));
  };
  add("list", "list the jobs, oldest first").action(list);
  add("watch <id>", "follow a job to its end, and print its summary").action(fetch);
  add("cancel <id>", "stop a job").action(cancel);
  add("fetch <id>", "write a job's result as it is computed; run it again to go on after a break")
    .addOption(jobOption("output", `a ${endingsOf()} result, or - to print CSV`))
    .addOption(jobOption("perSource", "each source's summary, if the job was submitted with this option"))
    .addOption(jobOption("compress", "compress a .zarr output; the default at s3://, or if the job asked for it"))
    .option("--no-compress", "do not compress it")
    .addOption(jobOption("force"))
    .action(fetch);
  add("remove <id>", "free the data of a job that has ended").action(remove);
}
