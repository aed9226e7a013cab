// A coordinator's life: it listens, leads whenever its state lets it, and drains when it is told to stop.

import { status } from "@grpc/grpc-js";
import type { Logger } from "pino";
import { aborted, type Shutdown } from "../../common/async.js";
import { InputError } from "../../common/errors.js";
import { usableCores } from "../../common/machine.js";
import { serveMonitor } from "../../monitoring/monitor.js";
import { addon } from "../../native/addon.js";
import { openResultsPlace } from "../../results/results-place.js";
import { type Address, formatAddress } from "../../rpc/address.js";
import { serveHealth } from "../../rpc/health.js";
import { checkListening, type Security } from "../../rpc/security.js";
import { WireServer } from "../../rpc/server.js";
import { CallError } from "../../rpc/status.js";
import { isRemote } from "../../storage/open.js";
import { serveDashboard } from "../dashboard/server.js";
import { StatusCache } from "../dashboard/status-cache.js";
import { DirectoryState } from "../state/directory-state.js";
import type { NatsOptions } from "../state/nats-connection.js";
import { type JobState, LeadLostError } from "../state/state.js";
import { serveAgents } from "./agent-service.js";
import { serveBlobs } from "./blob-service.js";
import { DataDirectory } from "./data-directory.js";
import { serveInputs } from "./input-service.js";
import { Intake } from "./intake.js";
import { serveJobs } from "./job-service.js";
import { assumeLeadership, type LeaderSettings, type Leadership, type Services } from "./leadership.js";
import { CoordinatorMetrics } from "./metrics.js";
import { serveResults } from "./result-service.js";
import { ResultsPlace } from "./results-place.js";

export interface CoordinatorOptions extends LeaderSettings {
  listen: Address;
  dataDirectory: string;
  /** A folder or a prefix in object storage, for published results. */
  results?: string | undefined;
  nats?: NatsOptions;
  leaseSeconds: number;
  metrics?: Address;
  dashboard?: Address | undefined;
  security: Security;
  log: Logger;
}

const SERVICE_NAMES = ["JobService", "BlobService", "AgentService", "InputService"].map((name) => `minplus.v1.${name}`);

async function openState({ nats, leaseSeconds, log }: CoordinatorOptions, data: DataDirectory): Promise<JobState> {
  if (!nats) return new DirectoryState(data.store.at("state"));
  const { NatsState } = await import("../state/nats-state.js");
  return new NatsState({ ...nats, leaseSeconds, store: data.identity }, log);
}

/** Resolves once the coordinator has drained and stopped. */
export async function runCoordinator(options: CoordinatorOptions, shutdown: Shutdown): Promise<void> {
  const { log, security, dashboard } = options;
  checkListening(options.listen, security);
  if (dashboard) checkListening(dashboard, security);
  addon().setSharedThreads(usableCores());
  if (isRemote(options.dataDirectory) && !options.nats) {
    throw new InputError(
      "a --data-dir in object storage needs --nats, since a lone coordinator keeps its state in a folder that it " +
        "can lock. Pass --nats, or name a folder.",
    );
  }
  const place = options.results === undefined ? undefined : await openResultsPlace(options.results);
  const results = new ResultsPlace(place, log);
  const data = await DataDirectory.open(options.dataDirectory, log);
  const state = await openState(options, data);

  let leadership: Leadership | undefined;
  const current = () => (leadership?.term.ended.aborted ? undefined : leadership);
  const whyNotReady = () => (shutdown.begun.aborted ? "draining" : current() ? undefined : "not the leader");
  const leading = () => {
    const found = current();
    if (!found) throw new CallError(status.UNAVAILABLE, "this coordinator does not lead.");
    return found;
  };
  const metrics = new CoordinatorMetrics(current, data.store);
  const services: Services = {
    leading,
    data,
    results,
    intake: new Intake(data.store),
    settings: options,
    metrics,
    log,
  };
  const server = new WireServer(security, log);
  for (const serve of [serveBlobs, serveJobs, serveResults, serveAgents, serveInputs]) serve(server, services);
  serveHealth(server, SERVICE_NAMES, () => whyNotReady() === undefined);

  let stopMonitor: (() => void) | undefined;
  let stopDashboard: (() => void) | undefined;
  try {
    log.info({ address: formatAddress(await server.listen(options.listen)) }, "listening");
    const { registry } = metrics;
    if (options.metrics) stopMonitor = await serveMonitor({ address: options.metrics, registry, whyNotReady, log });
    const statuses = new StatusCache(current, shutdown.begun);
    if (dashboard) stopDashboard = (await serveDashboard({ address: dashboard, security, statuses, log })).stop;
    while (!shutdown.begun.aborted) {
      const term = await state.lead(shutdown.begun);
      try {
        leadership = await assumeLeadership(term, services);
        await aborted(term.ended, shutdown.begun);
        term.ended.throwIfAborted();
        await leadership.agents.drain(shutdown.overdue);
        const commits = leadership.jobs.all().map((job) => job.commits?.flush());
        await Promise.race([Promise.all(commits), aborted(shutdown.overdue)]);
      } catch (error) {
        if (!(error instanceof LeadLostError)) throw error;
        log.warn({ term: term.number, cause: error.message }, "no longer leading");
      } finally {
        await term.resign();
      }
    }
  } catch (error) {
    if (!(shutdown.begun.aborted && error instanceof Error && error.name === "AbortError")) throw error;
  } finally {
    await server.close();
    await state.close();
    stopMonitor?.();
    stopDashboard?.();
  }
}
