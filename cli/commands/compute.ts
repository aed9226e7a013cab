// The commands that solve a problem on a graph.
import type { Command } from "commander";
import type { ApspOptions } from "../../client/options.js";
import type { Problem } from "../../job/job.js";
import { expectTransfers } from "../../native/transfer-memory.js";
import { endingsOf, printsTable } from "../../results/formats.js";
import { addClusterOptions, type ClusterFlags, connectionOf } from "../cluster-options.js";
import { addJobOptions, addReadOptions } from "../declared-options.js";
import { interruption } from "../interrupt.js";
import { checkStandardOutput, reportJob } from "../job-report.js";
import { addOutputOptions, note, type OutputFlags, report, warn } from "../output.js";
import { once } from "../parse.js";
import { progressBar } from "../progress.js";

type JobFlags = OutputFlags & ClusterFlags & Omit<ApspOptions, "coordinator">;

async function run(problem: Problem, graph: string, flags: JobFlags, asked: ApspOptions = {}): Promise<void> {
  checkStandardOutput(flags);
  const resumable = !printsTable(flags) && (flags.output ?? flags.perSource ?? flags.publish) !== undefined;
  const signal = interruption(resumable ? "interrupted. The same command goes on from here." : "interrupted.");
  const coordinator = connectionOf(flags);
  const { solve, detach } = await import("../../client/solve.js");
  const options = {
    ...flags,
    ...asked,
    coordinator,
    signal,
    onWarning: warn,
    onNote: (text: string) => note(flags, text),
  };
  if (coordinator) expectTransfers();
  if (coordinator && flags.detach) {
    const keep = !flags.summaryOnly && problem !== "connected";
    const job = await detach(problem, graph, { ...options, coordinator, keep });
    return report(flags, job, job.id);
  }
  const bar = progressBar(flags);
  const onNote = (text: string): void => bar.above(() => note(flags, text));
  reportJob(flags, await solve(problem, graph, { ...options, onNote, onProgress: bar.update }).finally(bar.stop));
}

interface Description {
  summary: string;
  /** What -o takes, if the command writes a file. */
  output?: string;
  examples: readonly string[];
}

function define(program: Command, name: Problem, { summary, output, examples }: Description): Command {
  const command = program
    .command(name)
    .description(summary)
    .argument("<graph>", 'a graph file of any supported format, compressed or not, or "-" for standard input')
    .addHelpText("after", `\nExamples:\n${examples.map((example) => `  minplus ${name} ${example}`).join("\n")}`);
  if (name === "sssp" || name === "bfs") command.requiredOption("--source <id>", "the vertex to start from", once);
  addJobOptions(command, name, ["Output"], { output });
  addReadOptions(addOutputOptions(command));
  return addClusterOptions(addJobOptions(command, name, ["Question", "Method", "Where", "Cluster"]));
}

export function register(program: Command): void {
  define(program, "apsp", {
    summary: "find the distances between all pairs of vertices",
    output: `a ${endingsOf("apsp")} result, or - to print CSV; without it only the summary is printed`,
    examples: [
      "roads.gr -o roads.zarr",
      "friends.txt.gz --undirected --per-source closeness.csv",
      "edges.csv --columns from,to,minutes --sources @depots.txt --cutoff 30 -o near.csv",
    ],
  }).action((graph: string, flags: JobFlags) => run("apsp", graph, flags));

  for (const [name, summary] of [
    ["sssp", "find the distances from one source"],
    ["bfs", "count the hops from one source, whatever the weights"],
  ] as const) {
    define(program, name, {
      summary,
      output: `vertex,distance,predecessor in a ${endingsOf(name)} file, or - to print CSV`,
      examples: ["roads.gr --source 1 -o from-1.csv"],
    }).action((graph: string, flags: JobFlags & { source: string }) =>
      run(name, graph, flags, { sources: [flags.source] }),
    );
  }

  define(program, "connected", {
    summary: "tell whether one vertex reaches another, and in how many hops",
    examples: ["links.txt home contact"],
  })
    .argument("<source>", "a vertex id; put -- before the ids if one begins with a dash")
    .argument("<target>", "a vertex id")
    .action((graph: string, source: string, target: string, flags: JobFlags) =>
      run("connected", graph, flags, { pairs: [[source, target]] }),
    );

  define(program, "closure", {
    summary: "find which vertices reach which: the transitive closure",
    output: `a ${endingsOf("closure")} result, or - to print CSV; without it only the count is printed`,
    examples: ["citations.txt -o reach.zarr"],
  }).action((graph: string, flags: JobFlags) => run("closure", graph, flags));

  define(program, "mst", {
    summary: "find the minimum spanning forest, direction ignored",
    output: `source,target,weight in a ${endingsOf("mst")} file, or - to print CSV`,
    examples: ["cables.csv -o forest.csv"],
  }).action((graph: string, flags: JobFlags) => run("mst", graph, flags));
}
