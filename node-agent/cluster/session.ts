// One session with a coordinator, from the hello until either end gives up.
import { status } from "@grpc/grpc-js";
import type { Logger } from "pino";
import type { Channel } from "../../rpc/channel.js";
import {
  type CoordinatorMessage,
  decodeFromCoordinator,
  Heartbeat,
  outboxOfAgent,
  SessionCall,
  unbundled,
} from "../../rpc/session.js";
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
export function runSession(channel: Channel, parts: SessionParts, signal: AbortSignal): Promise<never> {
  return channel.converse(SessionCall, async ({ write, listen }): Promise<never> => {
    const { agent, host, log } = parts;
    const outbox = outboxOfAgent(write);
    const ended = new AbortController();
    const end = (cause: unknown) => ended.abort(cause);
    const stop = () => end(signal.reason);
    signal.throwIfAborted();
    signal.addEventListener("abort", stop);
    const link = agent.connect((message, maxDelaySeconds) => outbox.send(message, maxDelaySeconds), { bulk: true });
    let heartbeat: Heartbeat | undefined;

    const welcome = async ({ bundles, store, timeoutSeconds }: Extract<CoordinatorMessage, { type: "welcome" }>) => {
      outbox.bundles = bundles;
      const sharesDataDirectory = await host.meet(store);
      const beat = () => outbox.send({ type: "heartbeat", diskFull: host.diskFull });
      heartbeat ??= new Heartbeat(timeoutSeconds, beat, end);
      host.onDiskChange = beat;
      host.peers.timeoutSeconds = timeoutSeconds;
      log.info({ coordinator: channel.address, sharesDataDirectory }, "connected");
      parts.onWelcome();
    };
    const receive = (messages: CoordinatorMessage[]): Promise<void> | undefined => {
      heartbeat?.heard();
      for (const message of messages) {
        if (message.type === "welcome") {
          return welcome(message).then(() => receive(messages.slice(messages.indexOf(message) + 1)));
        }
        if (message.type === "askUsage") {
          outbox.send({ type: "usage", ...usageOf(agent.stats()) });
        } else if (message.type === "leaving") {
          const leave = () => end(new CallError(status.UNAVAILABLE, "the coordinator is stopping"));
          agent.saveCheckpoints(Infinity).then(leave, leave);
        } else if (message.type !== "heartbeat" && message.type !== "unknown") {
          link.receive(message);
          if (message.type === "peerLeft") host.peers.forget(message.address);
        }
      }
      return undefined;
    };

    try {
      await listen((wire) => receive(unbundled(wire).map(decodeFromCoordinator)), ended.signal);
      throw new CallError(status.UNAVAILABLE, "the coordinator ended the session");
    } finally {
      signal.removeEventListener("abort", stop);
      heartbeat?.stop();
      host.onDiskChange = undefined;
      link.close();
      outbox.close();
      host.peers.forgetAll();
    }
  });
}
