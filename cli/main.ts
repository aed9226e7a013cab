import { Command, CommanderError } from "commander";
import { ClosedPipeError, isClosedPipe, MinplusError, messageOf } from "../common/errors.js";
import { version } from "../common/package.js";
import { checkPlace } from "../storage/open.js";
import { printable } from "./output.js";

type Loader = () => Promise<{ register(program: Command): void }>;

/** Each file of commands, with the names that it registers. A run loads only the file that it needs. */
const COMMAND_FILES: readonly (readonly [names: readonly string[], load: Loader])[] = [
  [["apsp", "sssp", "bfs", "connected", "closure", "mst"], () => import("./commands/compute.js")],
  [["distance", "path", "verify", "plot"], () => import("./commands/stored.js")],
  [["info"], () => import("./commands/info.js")],
  [["generate"], () => import("./commands/generate.js")],
  [["devices"], () => import("./commands/devices.js")],
  [["tune"], () => import("./commands/tune.js")],
  [["coordinator"], () => import("./commands/coordinator.js")],
  [["agent"], () => import("./commands/agent.js")],
  [["jobs"], () => import("./commands/jobs.js")],
];

async function main(): Promise<void> {
  // A usage error would print the argument, so one that holds a secret is refused first.
  for (const argument of process.argv) checkPlace(argument.replace(/^(--[\w-]+=|-\w)?@?/, ""));
  const program = new Command("minplus")
    .description("Exact all-pairs shortest paths, from a laptop to a multi-GPU cluster.")
    .version(version)
    .configureOutput({ outputError: (text, write) => write(printable(text.replace(/^error:/, "minplus:"))) })
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .addHelpText("after", '\nRun "minplus COMMAND --help" for the arguments and options of a command.')
    .showHelpAfterError("Add --help for usage.")
    .exitOverride();
  const named = COMMAND_FILES.filter(([names]) => names.includes(process.argv[2] ?? ""));
  for (const [, load] of named.length > 0 ? named : COMMAND_FILES) (await load()).register(program);
  await program.parseAsync();
}

function exitCodeOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof ClosedPipeError) return error.exitCode;
  const text = process.env.MINPLUS_DEBUG && error instanceof Error ? error.stack : messageOf(error);
  process.stderr.write(`minplus: ${printable(text ?? "")}\n`);
  return error instanceof MinplusError ? error.exitCode : 1;
}

// A reader that closes the pipe early, such as `head`, has all that it wants. The job's files are still to be finished.
process.stdout.on("error", (error) => {
  if (!isClosedPipe(error)) process.exit(exitCodeOf(`cannot write to standard output: ${error.message}`));
});
// A closed standard error must not stop a job.
process.stderr.on("error", () => {});
main().catch((error: unknown) => process.exit(exitCodeOf(error)));
