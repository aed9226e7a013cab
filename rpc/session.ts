// The messages of an agent's session, to protobuf and back, and the heartbeat that both of its ends keep.
import { status } from "@grpc/grpc-js";
import { z } from "zod";
import { sumOf } from "../common/maps.js";
import { type FromAgent, TASK_FAULTS, type ToAgent } from "../job/messages.js";
import type { Usage } from "../job/usage.js";
import type { SessionRequest, SessionRequest__Output } from "../proto/generated/minplus/v1/SessionRequest.js";
import type { SessionResponse, SessionResponse__Output } from "../proto/generated/minplus/v1/SessionResponse.js";
import type { Write } from "./conversation.js";
import { count, deviceKind, encodeTotals, jobId, planText, shortText } from "./job-schemas.js";
import { Outbox } from "./outbox.js";
import { checkProtocol, FIRST_PROTOCOL } from "./protocol.js";
import { AgentService, codecOf, type Method } from "./services.js";
import { CallError, validated } from "./status.js";
import { AGENT_ADDRESS, decodeOrder, decodeReport, kernelNames as names } from "./task-messages.js";

const requests = codecOf("minplus.v1.SessionRequest");
const responses = codecOf("minplus.v1.SessionResponse");

/** `AgentService.Session` without the conversion of each message, which the functions below do not need. */
export const SessionCall: Method<SessionRequest, SessionResponse> = {
  ...AgentService.Session,
  requestSerialize: requests.encode,
  requestDeserialize: requests.decode,
  responseSerialize: responses.encode,
  responseDeserialize: responses.decode,
};

export type AgentMessage =
  FromAgent | { type: "heartbeat"; diskFull: boolean } | ({ type: "usage" } & Usage) | { type: "unknown" };
export type CoordinatorMessage =
  | ToAgent
  | { type: "welcome"; timeoutSeconds: number; store: string; bundles: boolean }
  | { type: "heartbeat" }
  | { type: "leaving" }
  | { type: "askUsage" }
  | { type: "unknown" };

function message<const Type extends string, Shape extends z.ZodRawShape>(type: Type, shape: Shape) {
  return z.object({ type: z.literal(type), ...shape });
}

const LONGEST_CAUSE = 4000;
const cause = z.string().transform((text) => text.slice(0, LONGEST_CAUSE));
const address = z.string().regex(AGENT_ADDRESS, "an agent's address is HOST:PORT/PROCESS");
const duration = z.number().nonnegative();
const jobUsage = z.object({ job: jobId, compute: duration, network: duration, disk: duration });

const device = z.object({
  kind: deviceKind,
  name: shortText,
  memory: z.number().nonnegative(),
  slots: count.max(65_536),
  kernels: z.object({ pages: names, sssp: names, bfs: names, closure: names, connected: names, mst: names }),
  properties: z.record(shortText, z.number()),
});

const fromAgent: z.ZodType<AgentMessage> = z.discriminatedUnion("type", [
  message("hello", {
    protocol: count.min(1),
    name: shortText,
    address,
    devices: z.array(device).max(256),
    bulk: z.boolean(),
    hostMemory: z.number().nonnegative(),
  }),
  message("heartbeat", { diskFull: z.boolean() }),
  message("failed", { lease: count, fault: z.enum(TASK_FAULTS).catch("other"), message: cause, page: count }),
  message("lost", { job: jobId, pages: z.array(count) }),
  message("retired", { device: count, message: cause }),
  message("draining", {}),
  message("usage", { uptime: duration, jobs: z.array(jobUsage), busySeconds: z.array(duration).max(256) }),
  message("unknown", {}),
]);

const fromCoordinator: z.ZodType<CoordinatorMessage> = z.discriminatedUnion("type", [
  message("welcome", { timeoutSeconds: z.number().positive(), store: shortText, bundles: z.boolean() }),
  message("heartbeat", {}),
  message("open", { job: jobId, plan: planText }),
  message("cancel", { lease: count }),
  message("drop", { job: jobId, pages: z.array(count) }),
  message("close", { job: jobId }),
  message("peerLeft", { address }),
  message("drained", {}),
  message("leaving", {}),
  message("askUsage", {}),
  message("unknown", {}),
]);

/**
 * On the wire, a message's type is the name of the field that holds the rest of it. One of a kind that a later release
 * added has no field that is known here. It counts only as a heartbeat.
 */
function flattened(wire: unknown): { type: string } {
  const fields = wire as Record<string, object | undefined> & { type?: string };
  return fields.type === undefined ? { type: "unknown" } : { ...fields[fields.type], type: fields.type };
}

/** The messages in a bundle, or else the message itself. */
export function unbundled(wire: unknown): unknown[] {
  return (wire as { bundle?: { messages: unknown[] } }).bundle?.messages ?? [wire];
}

export function decodeFromAgent(wire: unknown): AgentMessage {
  const report = decodeReport(wire as SessionRequest__Output);
  if (report) return report;
  const sent = flattened(requests.toPlain(wire as object));
  if (sent.type === "hello") checkProtocol(sent, "the agent", "the coordinator");
  return validated(fromAgent, sent);
}

export function decodeFromCoordinator(wire: unknown): CoordinatorMessage {
  const order = decodeOrder(wire as SessionResponse__Output);
  return order ?? validated(fromCoordinator, flattened(responses.toPlain(wire as object)));
}

export function encodeFromAgent(sent: AgentMessage): SessionRequest {
  if (sent.type === "hello") return { hello: { ...sent, protocol: FIRST_PROTOCOL } };
  if (sent.type !== "done") return { [sent.type]: sent };
  return { done: { ...sent, chunks: sent.chunks.map((chunk) => ({ ...chunk, totals: encodeTotals(chunk.totals) })) } };
}

export function encodeFromCoordinator(sent: CoordinatorMessage): SessionResponse {
  return sent.type === "open" ? { open: { job: sent.job, plan: JSON.stringify(sent.plan) } } : { [sent.type]: sent };
}

/** Bounds on the size of a message without its lists, of a reported chunk without its bytes, and of a number. */
const MAX_BYTES = { message: 4096, chunk: 256, number: 10 };

function bytesOf(sent: AgentMessage | CoordinatorMessage): number {
  if (sent.type === "failed" || sent.type === "retired") return MAX_BYTES.message + 3 * sent.message.length;
  if (sent.type === "lost" || sent.type === "drop") return MAX_BYTES.message + MAX_BYTES.number * sent.pages.length;
  if (sent.type !== "done") return MAX_BYTES.message;
  return MAX_BYTES.message + sumOf(sent.chunks, ({ encoded }) => MAX_BYTES.chunk + (encoded?.length ?? 0));
}

export function outboxOfAgent(write: Write<SessionRequest>) {
  return new Outbox<AgentMessage, SessionRequest>(write, {
    encode: encodeFromAgent,
    bundle: (messages) => ({ bundle: { messages } }),
    bytesOf,
  });
}

export function outboxOfCoordinator(write: Write<SessionResponse>) {
  return new Outbox<CoordinatorMessage, SessionResponse>(write, {
    encode: encodeFromCoordinator,
    bundle: (messages) => ({ bundle: { messages } }),
    bytesOf,
  });
}

const BEATS_A_TIMEOUT = 5;

/** Counts missed beats rather than time, so that a process that was itself suspended does not time out its peer. */
export class Heartbeat {
  private readonly timer: NodeJS.Timeout;
  private silentBeats = 0;

  constructor(timeoutSeconds: number, beat: () => void, silent: (error: CallError) => void) {
    this.timer = setInterval(
      () => {
        if (++this.silentBeats <= BEATS_A_TIMEOUT) beat();
        else silent(new CallError(status.UNAVAILABLE, `no heartbeat for ${timeoutSeconds} s`));
      },
      (timeoutSeconds * 1000) / BEATS_A_TIMEOUT,
    );
  }

  heard(): void {
    this.silentBeats = 0;
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
