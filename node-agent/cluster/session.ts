// One session with a coordinator, from the hello until either end gives up.
import { status } from "@grpc/grpc-js";
import type { Logger } from "pino";
import type { Channel } from "../../rpc/channel.js";
import { AgentService } from "../../rpc/services.js";
import { decodeFromCoordinator, Heartbeat, outboxOfAgent, unbundled } from "../../rpc/session.js";
import { CallError } from "../../rpc/status.js";
import type { Agent } from "../agent.js";
import type { ClusterHost } from "./host.js";
import { usageOf } from "./usage.js";

export interface SessionParts {
  agent: Agent;
  host: ClusterHost;
  log: Logger;
  onWelcome(): void;
}

/** Always ends by rejecting, with UNAVAILABLE if another session may follow. */
export async function runSession(channel: Channel, parts: SessionParts, signal: AbortSignal): Promise<never> {
  const { agent, host, log } = parts;
  const outbox = outboxOfAgent();
  const ended = new AbortController();
  const end = (cause: unknown) => ended.abort(cause);
  const stop = () => end(signal.reason);
  signal.throwIfAborted();
  signal.addEventListener("abort", stop);
  const link = agent.connect((message, maxDelaySeconds) => outbox.send(message, maxDelaySeconds), { bulk: true });
  let heartbeat: Heartbeat | undefined;
  try {
    for await (const wire of channel.exchange(AgentService.Session, outbox, ended.signal)) {
      heartbeat?.heard();
      for (const message of unbundled(wire).map(decodeFromCoordinator)) {
        if (message.type === "welcome") {
          outbox.bundles = message.bundles;
          const sharesDataDirectory = await host.meet(message.store);
          const beat = () => outbox.send({ type: "heartbeat", diskFull: host.diskFull });
          heartbeat ??= new Heartbeat(message.timeoutSeconds, beat, end);
          host.onDiskChange = beat;
          host.peers.timeoutSeconds = message.timeoutSeconds;
          log.info({ coordinator: channel.address, sharesDataDirectory }, "connected");
          parts.onWelcome();
        } else if (message.type === "leaving") {
          const leave = () => end(new CallError(status.UNAVAILABLE, "the coordinator is stopping"));
          agent.saveCheckpoints(Infinity).then(leave, leave);
        } else if (message.type === "askUsage") {
          outbox.send({ type: "usage", ...usageOf(agent.stats()) });
        } else if (message.type !== "heartbeat" && message.type !== "unknown") {
          link.receive(message);
          if (message.type === "peerLeft") host.peers.forget(message.address);
        }
      }
    }
    throw new CallError(status.UNAVAILABLE, "the coordinator ended the session");
  } finally {
    signal.removeEventListener("abort", stop);
    heartbeat?.stop();
    host.onDiskChange = undefined;
    link.close();
    outbox.destroy(new CallError(status.UNAVAILABLE, "the session has ended"));
    host.peers.forgetAll();
  }
}
