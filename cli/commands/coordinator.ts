import { type Command, InvalidArgumentError } from "commander";
import type { Address } from "../../rpc/address.js";
import { DEFAULT_COORDINATOR, settable, settableSwitch } from "../cluster-options.js";
import { byteSize, wholeNumber } from "../parse.js";
import { address, addServerOptions, duration, type ServerFlags, serve } from "../serving.js";

interface Flags extends ServerFlags {
  listen: Address;
  dashboard?: Address;
  dataDir: string;
  results?: string;
  retention: number;
  agentTimeout: number;
  maxUpload: number;
  planningMemory?: number;
  maxJobs: number;
  maxRunning: number;
  maxEnded: number;
  keepDelivered?: boolean;
  replaceState?: string;
  nats?: string;
  natsPrefix: string;
  natsReplicas?: number;
  natsCredentials?: string;
  natsCa?: string;
  lease: number;
}

function prefix(text: string): string {
  if (/^[a-z][a-z0-9-]{0,63}$/.test(text)) return text;
  throw new InvalidArgumentError("It must be lower-case letters, digits and hyphens, starting with a letter.");
}

function run(flags: Flags): Promise<never> {
  const { listen, maxUpload, maxJobs, maxRunning, maxEnded } = flags;
  const nats = {
    prefix: flags.natsPrefix,
    replicas: flags.natsReplicas,
    credentialsFile: flags.natsCredentials,
    caFile: flags.natsCa,
  };
  return serve("coordinator", flags, async (common, shutdown) => {
    const { runCoordinator } = await import("../../coordinator/cluster/server.js");
    const options = {
      ...common,
      listen,
      maxUpload,
      maxJobs,
      maxRunning,
      maxEnded,
      dashboard: flags.dashboard,
      planningMemory: flags.planningMemory,
      dataDirectory: flags.dataDir,
      keepDelivered: flags.keepDelivered,
      replaceState: flags.replaceState,
      results: flags.results,
      retentionSeconds: flags.retention,
      agentTimeoutSeconds: flags.agentTimeout,
      leaseSeconds: flags.lease,
      nats: flags.nats ? { ...nats, servers: flags.nats } : undefined,
    };
    await runCoordinator(options, shutdown);
  });
}

export function register(program: Command): void {
  const command = program
    .command("coordinator")
    .description("serve jobs to agents and clients")
    .addOption(
      settable("--listen <host:port>", "where to serve")
        .argParser(address())
        .default(address()(DEFAULT_COORDINATOR), DEFAULT_COORDINATOR),
    )
    .addOption(
      settable(
        "--data-dir <dir>",
        "where graphs and results are kept: a folder, or s3://BUCKET/PREFIX with --nats",
      ).makeOptionMandatory(),
    )
    .addOption(settable("--replace-state <id>", "go on without the data directory's lost state, which has this id"))
    .addOption(settable("--results <place>", "a folder or an s3:// prefix for the results of --publish"))
    .addOption(settable("--dashboard <host:port>", "serve a page here that shows jobs and agents").argParser(address()))
    .optionsGroup("Limits:")
    .addOption(
      settable("--retention <time>", "how long an ended job is kept")
        .argParser(duration(1, Infinity))
        .default(7 * 86_400, "7d"),
    )
    .addOption(settableSwitch("--keep-delivered", "keep a job's chunks even when its client has stored the result"))
    .addOption(
      settable("--agent-timeout <time>", "silence after which an agent is given up")
        .argParser(duration(0.5))
        .default(15, "15s"),
    )
    .addOption(
      settable("--max-upload <size>", "the largest input of a job")
        .argParser(byteSize)
        .default(8 * 2 ** 30, "8GiB"),
    )
    .addOption(
      settable(
        "--planning-memory <size>",
        "the most memory for planning one graph (default: the limit, less 512MiB or a tenth)",
      ).argParser(byteSize),
    )
    .addOption(
      settable("--max-jobs <count>", "the most jobs queued or running").argParser(wholeNumber(1)).default(1000),
    )
    .addOption(settable("--max-running <count>", "the most jobs running").argParser(wholeNumber(1)).default(16))
    .addOption(
      settable("--max-ended <count>", "the most ended jobs kept; the oldest go first")
        .argParser(wholeNumber(1))
        .default(10_000),
    )
    .optionsGroup("Standbys:")
    .addOption(settable("--nats <url>", "keep the state in NATS JetStream; separate servers with commas"))
    .addOption(settable("--nats-prefix <name>", "starts this cluster's subjects").argParser(prefix).default("minplus"))
    .addOption(
      settable("--nats-replicas <count>", "copies of the state (default: 3 on clustered servers, else 1)").argParser(
        wholeNumber(1, 5),
      ),
    )
    .addOption(settable("--nats-credentials <file>", "a NATS credentials file"))
    .addOption(settable("--nats-ca <file>", "use TLS to NATS, and trust these authorities"))
    .addOption(
      settable("--lease <time>", "silence after which the leader is replaced")
        .argParser(duration(0.5))
        .default(10, "10s"),
    );
  addServerOptions(command).action(run);
}
