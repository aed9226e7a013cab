// The messages of a session that come with every task: orders, and their reports. Protobuf has settled their types, so
// only their values are checked, and by hand, which takes a fraction of a schema's time.
import { status } from "@grpc/grpc-js";
import type { FromAgent, PageRef, ReportedChunk, Task, ToAgent } from "../job/messages.js";
import type { ChunkRecord__Output as WireChunk } from "../proto/generated/minplus/v1/ChunkRecord.js";
import type { PageRef__Output as WirePage } from "../proto/generated/minplus/v1/PageRef.js";
import type { SessionRequest__Output } from "../proto/generated/minplus/v1/SessionRequest.js";
import type { SessionResponse__Output } from "../proto/generated/minplus/v1/SessionResponse.js";
import type { Task__Output as WireTask } from "../proto/generated/minplus/v1/Task.js";
import { decodeTotals, NUMBER_TEXT, shortText } from "./job-schemas.js";
import { CallError, validated } from "./status.js";

export const AGENT_ADDRESS = /^[^/]{1,270}\/\w{1,32}$/;
export const kernelNames = shortText.array().max(64);

function refuse(fault: string): never {
  throw new CallError(status.INVALID_ARGUMENT, `bad message: ${fault}`);
}

/** protobufjs decodes a uint64 as a Long. */
function countOf(wire: number | { toNumber(): number }): number {
  const count = typeof wire === "number" ? wire : wire.toNumber();
  return Number.isSafeInteger(count) ? count : refuse(`${count} is too large for a count`);
}

function chunkOf({ index: wireIndex, totals, encoded }: WireChunk): ReportedChunk {
  const index = countOf(wireIndex);
  if (
    !totals ||
    !NUMBER_TEXT.test(totals.sum) ||
    [totals.max, totals.harmonic].some((text) => text && !NUMBER_TEXT.test(text))
  ) {
    refuse(`chunk ${index} has no valid totals`);
  }
  return {
    index,
    // A job may have more than 2^53 pairs.
    totals: decodeTotals({
      reached: Number(totals.reached),
      sum: totals.sum,
      max: totals.max || undefined,
      harmonic: totals.harmonic,
    }),
    encoded: encoded.length > 0 ? encoded : undefined,
  };
}

/** Undefined for any other message than a report. */
export function decodeReport({ done }: SessionRequest__Output): FromAgent | undefined {
  if (!done) return undefined;
  const { seconds, kernels } = done;
  if (!(seconds >= 0 && seconds < Infinity)) refuse(`a task cannot take ${seconds} s`);
  return {
    type: "done",
    lease: countOf(done.lease),
    version: countOf(done.version),
    changed: done.changed,
    seconds: seconds || undefined,
    chunks: done.chunks.map(chunkOf),
    kernels: kernels.length > 0 ? validated(kernelNames, kernels) : undefined,
  };
}

function pageOf(wire: WirePage | null): PageRef {
  if (!wire) refuse("an order lacks one of its pages");
  const { page, version, from } = wire;
  for (const address of from) if (!AGENT_ADDRESS.test(address)) refuse("an agent's address is HOST:PORT/PROCESS");
  return { page: countOf(page), version: countOf(version), from };
}

function taskOf(wire: WireTask | null): Task {
  if (!wire) refuse("an order lacks its task");
  const { kind } = wire;
  if (kind === "batch") return { kind, batch: countOf(wire.batch), span: wire.span || 1 };
  if (kind === "whole") return { kind };
  if (kind === "load") return { kind, page: countOf(wire.page), fresh: wire.fresh };
  if (kind === "adopt") return { kind, target: pageOf(wire.target) };
  if (kind === "emit") return { kind, target: pageOf(wire.target), chunks: wire.chunks.map(countOf) };
  if (kind !== "diagonal" && kind !== "relax") refuse(`there is no task of the kind ${JSON.stringify(kind)}`);
  const { urgent, critical, transposeLeft, transposeRight } = wire;
  const target = pageOf(wire.target);
  const priority = countOf(wire.priority);
  if (kind === "diagonal") return { kind, target, priority, urgent, critical };
  const left = pageOf(wire.left);
  const right = pageOf(wire.right);
  return { kind, target, priority, urgent, critical, left, right, transposeLeft, transposeRight };
}

/** Undefined for any other message than an order. The job's id needs no check, since it only finds a job that is open. */
export function decodeOrder({ run, prefetch }: SessionResponse__Output): ToAgent | undefined {
  if (run) return { type: "run", job: run.job, lease: countOf(run.lease), device: run.device, task: taskOf(run.task) };
  return prefetch ? { type: "prefetch", job: prefetch.job, page: pageOf(prefetch.page) } : undefined;
}
