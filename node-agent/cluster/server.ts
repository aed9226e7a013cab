// The agent's server: it serves pages to its peers, keeps a session with the leader, and drains when it is told to
// stop.

import { randomBytes } from "node:crypto";
import { status } from "@grpc/grpc-js";
import type { Logger } from "pino";
import { aborted, type Shutdown } from "../../common/async.js";
import { InputError, messageOf } from "../../common/errors.js";
import { usableCores, usableMemory } from "../../common/machine.js";
import { serveMonitor } from "../../monitoring/monitor.js";
import { openResultsPlace } from "../../results/results-place.js";
import { type Address, formatAddress, isLoopback, isWildcard } from "../../rpc/address.js";
import { blobPageOf } from "../../rpc/blob-pages.js";
import { serveHealth } from "../../rpc/health.js";
import { Leader } from "../../rpc/leader.js";
import { checkDialling, checkListening, type Security } from "../../rpc/security.js";
import { WireServer } from "../../rpc/server.js";
import { CallError } from "../../rpc/status.js";
import { openStore } from "../../storage/open.js";
import type { Store } from "../../storage/store.js";
import { Agent } from "../agent.js";
import { openDevices } from "../device-pool.js";
import type { ServePage } from "../host.js";
import { ClusterHost } from "./host.js";
import { JobInputs } from "./inputs/job-inputs.js";
import { agentMetrics } from "./metrics.js";
import { Peers } from "./peers.js";
import { runSession, type SessionParts } from "./session.js";

export interface ClusterAgentOptions {
  coordinators: readonly Address[];
  listen: Address;
  /** Port 0 stands for the port that was bound. */
  advertise?: Address;
  name: string;
  dataDirectory?: string;
  /** Where this machine sees the coordinator's place for published results, if not under the same name. */
  results?: string;
  spillFolder?: string;
  devices: Parameters<typeof openDevices>[0];
  metrics?: Address;
  security: Security;
  log: Logger;
}

function checkAddresses({ coordinators, listen, advertise = listen, security, log }: ClusterAgentOptions): void {
  checkListening(listen, security);
  if (isWildcard(advertise)) {
    throw new InputError(`other agents cannot dial ${advertise.host}. Give this machine's address with --advertise.`);
  }
  checkDialling(advertise, security);
  if (isLoopback(listen) && !coordinators.every(isLoopback)) {
    log.warn("agents on other machines cannot fetch pages from loopback. Pass --listen and --advertise");
  }
}

/**
 * An unusable bucket is an error at the start. A missing folder is not: it may be mounted later, so each session
 * checks.
 */
async function openDataDirectory(place: string | undefined): Promise<Store | undefined> {
  const store = place === undefined ? undefined : await openStore(place);
  if (store?.remote) await store.prepare();
  return store;
}

/** Rejects when it is stopped, or when the coordinator refuses the agent for good. `onBegin` returns what to call at the session's end. */
function keepSession(
  leader: Leader,
  parts: SessionParts,
  onBegin: () => () => void,
  signal: AbortSignal,
): Promise<never> {
  return leader.call(async (channel) => {
    const onLost = onBegin();
    let welcomed = false;
    const onWelcome = () => {
      welcomed = true;
      parts.onWelcome();
    };
    return runSession(channel, { ...parts, onWelcome }, signal).catch((error: unknown) => {
      onLost();
      if (signal.aborted || !welcomed) throw error;
      parts.log.warn({ coordinator: channel.address, cause: messageOf(error) }, "session lost");
      throw new CallError(status.UNAVAILABLE, messageOf(error));
    });
  }, signal);
}

/** Resolves once the agent has drained and stopped. */
export async function runAgent(options: ClusterAgentOptions, shutdown: Shutdown): Promise<void> {
  const { security, log, name, spillFolder } = options;
  const onWaiting = (cause: string) => log.warn({ cause }, "waiting for a coordinator");
  const leader = new Leader({ addresses: options.coordinators, security, timeoutSeconds: Infinity, onWaiting });
  checkAddresses(options);
  const dataDirectory = await openDataDirectory(options.dataDirectory);
  const results = options.results === undefined ? undefined : await openResultsPlace(options.results);
  const pool = await openDevices(options.devices);
  log.info({ devices: pool.offers.map((offer) => offer.name), problems: pool.problems }, "devices opened");

  const server = new WireServer(security, log);
  let agent: Agent | undefined;
  const serve: ServePage = async (request) => {
    const ofBlob = blobPageOf(request);
    if (ofBlob) return inputs.blobs.servePage(ofBlob);
    if (!agent) throw new CallError(status.UNAVAILABLE, "the agent is starting.");
    return agent.servePage(request);
  };
  const peers = new Peers({ security, cores: options.devices.threads ?? usableCores(), serve, log });
  const inputs: JobInputs = new JobInputs(leader, { security, transport: peers }, log);
  inputs.blobs.serve(server);
  const host = new ClusterHost(leader, peers, inputs, dataDirectory, results, log);
  let connected = false;
  const whyNotReady = () => (shutdown.begun.aborted ? "draining" : connected ? undefined : "no coordinator");
  peers.serveOn(server);
  serveHealth(server, ["minplus.v1.PageService"], () => connected);

  const stop = new AbortController();
  let stopMonitor: (() => void) | undefined;
  try {
    const bound = await server.listen(options.listen);
    const advertised = formatAddress({
      host: options.advertise?.host ?? bound.host,
      port: options.advertise?.port || bound.port,
    });
    log.info({ address: formatAddress(bound), advertised }, "listening");
    const address = `${advertised}/${randomBytes(6).toString("hex")}`;
    const started = new Agent({ pool, host, name, address, spillFolder, onWarning: (warning) => log.warn(warning) });
    agent = started;
    if (options.metrics) {
      const state = () => ({
        ...started.stats(),
        connected,
        diskFull: host.diskFull,
        inputBytes: inputs.blobs.bytes,
        transfers: peers.stats(),
      });
      const registry = agentMetrics(state);
      stopMonitor = await serveMonitor({ address: options.metrics, registry, whyNotReady, log });
    }
    const onWelcome = () => {
      connected = true;
    };
    const parts = { agent: started, host, log, onWelcome };
    const offer = { address, name, threads: options.devices.threads ?? usableCores(), memory: usableMemory() };
    const onBegin = () => {
      const leave = inputs.attend(offer, shutdown.begun);
      return () => {
        connected = false;
        leave();
      };
    };
    await Promise.race([
      keepSession(leader, parts, onBegin, stop.signal),
      aborted(shutdown.begun).then(() => started.drain()),
      aborted(shutdown.overdue),
    ]);
  } finally {
    stop.abort();
    leader.close();
    await server.close();
    await agent?.close();
    await peers.close();
    stopMonitor?.();
    pool.close();
  }
}
