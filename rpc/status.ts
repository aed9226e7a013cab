// Errors as they cross the wire.
import { status } from "@grpc/grpc-js";
import type { z } from "zod";
import { codeOf, InputError, isDiskFull, MinplusError, messageOf, RunError } from "../common/errors.js";

const USAGE: readonly status[] = [status.INVALID_ARGUMENT, status.NOT_FOUND, status.UNAUTHENTICATED];

/** A call that ended, or is to end, with a gRPC status. */
export class CallError extends MinplusError {
  override readonly exitCode: number;
  readonly status: status;

  constructor(code: status, message: string) {
    super(message);
    this.status = code;
    this.exitCode = USAGE.includes(code) ? 2 : 1;
  }
}

export function hasStatus(error: unknown, ...codes: status[]): error is CallError {
  return error instanceof CallError && codes.includes(error.status);
}

/** Whether the same call may succeed later, or on another server. */
export function isTransient(error: unknown): error is CallError {
  return hasStatus(error, status.UNAVAILABLE, status.DEADLINE_EXCEEDED, status.CANCELLED, status.ABORTED);
}

const DISK_FULL = "the coordinator's disk is full. Free some of it, for instance with minplus jobs remove.";

/** Whether a write failed for lack of space, here or on the coordinator. */
export function isAnyDiskFull(error: unknown): boolean {
  return isDiskFull(error) || (error instanceof CallError && error.message === DISK_FULL);
}

const LONGEST_DETAILS = 2000;

/** What a caller is told. An unexpected error's message is not sent, since it may hold the server's paths. */
export function statusOf(error: unknown): { code: status; details: string } {
  const details = messageOf(error).slice(0, LONGEST_DETAILS);
  if (error instanceof CallError) return { code: error.status, details };
  if (error instanceof InputError) return { code: status.INVALID_ARGUMENT, details };
  if (isDiskFull(error)) return { code: status.RESOURCE_EXHAUSTED, details: DISK_FULL };
  if (error instanceof RunError) return { code: status.INTERNAL, details };
  return { code: status.INTERNAL, details: `the server failed (${codeOf(error) ?? "its log has the cause"}).` };
}

/** Checks a message from the other end, and names its first fault. */
export function validated<Schema extends z.ZodType>(schema: Schema, message: unknown): z.output<Schema> {
  // Most schemas check only a few messages in the life of a process, so compiling them would cost more than it saves.
  const result = schema.safeParse(message, { jitless: true });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new CallError(status.INVALID_ARGUMENT, `bad message: ${issue?.path.join(".") || "body"}: ${issue?.message}`);
}
