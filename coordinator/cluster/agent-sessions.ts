// The agents that are connected to a leader. Each session is one link of the dispatcher.
import { randomBytes } from "node:crypto";
import { status } from "@grpc/grpc-js";
import type { Logger } from "pino";
import { pause } from "../../common/async.js";
import { InputError, messageOf } from "../../common/errors.js";
import { Condition } from "../../common/synchronization.js";
import type { DeviceOffer, Plan } from "../../job/job.js";
import type { FromAgent, ToAgent } from "../../job/messages.js";
import type { Usage } from "../../job/usage.js";
import type { DeviceKind } from "../../native/surface/devices.js";
import type { SessionResponse } from "../../proto/generated/minplus/v1/SessionResponse.js";
import { CRC32C_RESIDUE, crc32c } from "../../results/checksum.js";
import { dialledPart } from "../../rpc/address.js";
import type { Conversation, Write } from "../../rpc/conversation.js";
import type { CallContext } from "../../rpc/server.js";
import {
  type AgentMessage,
  type CoordinatorMessage,
  decodeFromAgent,
  Heartbeat,
  outboxOfCoordinator,
  unbundled,
} from "../../rpc/session.js";
import { CallError } from "../../rpc/status.js";
import type { Dispatcher } from "../dispatcher.js";
import { canFinish, needsLaterRelease } from "../scheduler/fitness.js";
import type { Term } from "../state/state.js";

export interface SessionOptions {
  term: Term;
  dispatcher: Dispatcher;
  /** The identity of the data directory. */
  store: string;
  timeoutSeconds: number;
  onLeft(address: string): void;
  log: Logger;
}

export interface Session {
  name: string;
  address: string;
  diskFull: boolean;
  /** Its last answer to "askUsage". */
  usage?: Usage;
  send(message: CoordinatorMessage): void;
  end(cause: unknown): void;
}

interface Caller {
  write: Write<SessionResponse>;
  peer: string;
  /** Ends the call. */
  stop(cause: unknown): void;
}

interface Joined extends Pick<Session, "end"> {
  receive(messages: AgentMessage[]): void;
}

const noHello = () => new CallError(status.INVALID_ARGUMENT, "a session starts with a hello.");

/** Agents tend to come together. A plan made for only the first would suit the rest badly. */
const SETTLING_MS = 300;
const LONGEST_SETTLING_MS = 3000;
const DRAIN_LOOK_MS = 20;

/** A report whose inline chunk fails its checksum counts as a failure, so that the task runs again. */
function unlessDamaged(report: FromAgent): FromAgent {
  if (report.type !== "done") return report;
  if (report.chunks.every(({ encoded }) => !encoded || crc32c(encoded) === CRC32C_RESIDUE)) return report;
  return { type: "failed", lease: report.lease, fault: "other", message: "a chunk was damaged on its way", page: 0 };
}

export class AgentSessions {
  private readonly sessions = new Set<Session>();
  private readonly joins = new Condition();
  private lastJoin = -Infinity;
  /** While draining, the tasks that the scheduler believes to be running, and no agent was given. */
  private withheld: Set<number> | undefined;

  constructor(private readonly options: SessionOptions) {
    const { ended } = options.term;
    ended.addEventListener("abort", () => {
      for (const session of this.sessions) session.end(ended.reason);
    });
  }

  /** Rejects, with the cause, when the session ends. */
  async serve({ write, listen }: Conversation<SessionResponse>, { signal, peer }: CallContext): Promise<never> {
    const ended = new AbortController();
    signal.addEventListener("abort", () => ended.abort(new Error("the connection closed")));
    let joined: Joined | undefined;
    const receive = (request: unknown): undefined => {
      if (joined) joined.receive(unbundled(request).map(decodeFromAgent));
      else joined = this.join(decodeFromAgent(request), { write, peer, stop: (cause) => ended.abort(cause) });
    };
    try {
      await listen(receive, ended.signal);
      throw joined ? new CallError(status.UNAVAILABLE, "the agent ended the session") : noHello();
    } catch (error) {
      joined?.end(error);
      throw error;
    }
  }

  all(): Session[] {
    return [...this.sessions];
  }

  /** What a job that wants this kind of device has to wait for, or nothing. */
  lacking(kind: DeviceKind | undefined, plan: Plan | undefined): string {
    if (!this.offers(kind)) return kind ? `an agent with a ${kind} device` : "an agent";
    if (plan && !canFinish(plan, this.options.dispatcher.devices())) {
      const release = needsLaterRelease(plan) ? " of a release that knows its options," : "";
      return `an agent${release} with the kind of device, and the memory, that it was planned for`;
    }
    const full = [...this.sessions].find((session) => session.diskFull);
    return full ? `disk space for the chunks of ${full.name}` : "";
  }

  /** With no agent at all there is no telling, and the job waits. */
  checkOffered(kind: DeviceKind | undefined): void {
    if (!this.offers(undefined) || this.offers(kind)) return;
    throw new InputError(`no agent has a ${kind} device. Start one that has, or leave out --device.`);
  }

  async devicesOnceOffered(kind: DeviceKind | undefined, signal: AbortSignal): Promise<DeviceOffer[]> {
    for (;;) {
      while (!this.offers(kind)) await this.joins.next(signal);
      const latest = performance.now() + LONGEST_SETTLING_MS;
      const left = () => Math.min(latest, this.lastJoin + SETTLING_MS) - performance.now();
      while (left() > 0) await pause(left(), signal);
      if (this.offers(kind)) return this.options.dispatcher.devices();
    }
  }

  /** Starts no more tasks, lets those in flight end, and has the agents save their pages. The signal cuts it short. */
  async drain(signal: AbortSignal): Promise<void> {
    const withheld = new Set<number>();
    this.withheld = withheld;
    const until = async (done: () => boolean) => {
      while (!signal.aborted && !done()) await pause(DRAIN_LOOK_MS);
    };
    await until(() => this.options.dispatcher.gauges().runningTasks <= withheld.size);
    for (const session of this.sessions) session.send({ type: "leaving" });
    await until(() => this.sessions.size === 0);
  }

  private join(hello: AgentMessage, { write, peer, stop }: Caller): Joined {
    const { term, dispatcher, store, timeoutSeconds, log } = this.options;
    if (hello.type !== "hello") throw noHello();
    dialledPart(hello.address);
    term.ended.throwIfAborted();
    if (this.withheld) throw new CallError(status.UNAVAILABLE, "the coordinator is stopping.");
    for (const old of this.sessions) {
      if (old.address === hello.address) old.end(new CallError(status.UNAVAILABLE, "the agent connected again"));
    }

    const id = randomBytes(6).toString("hex");
    const { name, address } = hello;
    const outbox = outboxOfCoordinator(write);
    outbox.bundles = hello.bulk === true;
    const send = (message: CoordinatorMessage) => outbox.send(message);
    const end = (cause: unknown) => {
      if (!this.sessions.delete(session)) return;
      heartbeat.stop();
      link.close();
      this.options.onLeft(address);
      outbox.close();
      stop(cause);
      log.info({ agent: name, session: id, cause: messageOf(cause) }, "agent left");
      term.announce({ subject: "agent", id, event: "left", name });
    };
    const session: Session = { name, address, diskFull: false, send, end };
    send({ type: "welcome", timeoutSeconds, store, bundles: true });
    const heartbeat = new Heartbeat(timeoutSeconds, () => send({ type: "heartbeat" }), end);
    const link = dispatcher.connect((message, delay) => this.withholds(message) || outbox.send(message, delay));

    const receive = (messages: AgentMessage[]) => {
      heartbeat.heard();
      for (const message of messages) {
        if (message.type === "hello") throw new CallError(status.INVALID_ARGUMENT, "a session has one hello.");
        if (message.type === "heartbeat") session.diskFull = message.diskFull;
        else if (message.type === "usage") session.usage = message;
        else if (message.type !== "unknown") link.receive(unlessDamaged(message));
      }
    };
    this.sessions.add(session);
    const devices = hello.devices.map((device) => device.name);
    log.info({ agent: name, session: id, peer, address, devices }, "agent joined");
    term.announce({ subject: "agent", id, event: "joined", name });
    try {
      link.receive(hello);
    } catch (error) {
      end(error);
    }
    this.lastJoin = performance.now();
    this.joins.notify();
    return { receive, end };
  }

  private withholds(message: ToAgent): boolean {
    if (message.type === "cancel") this.withheld?.delete(message.lease);
    return message.type === "run" && this.withheld?.add(message.lease) !== undefined;
  }

  private offers(kind: DeviceKind | undefined): boolean {
    return this.options.dispatcher.devices().some((device) => device.kind === (kind ?? device.kind));
  }
}
