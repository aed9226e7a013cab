// The version of what the messages of minplus.v1 mean. Within it, fields and kinds of message are only ever added.
import { status } from "@grpc/grpc-js";
import { z } from "zod";
import { LATER_SELECTION, type Selection } from "../job/job.js";
import { CallError } from "./status.js";

/** Raise it for each addition that an older release must refuse. One that it can safely ignore needs no new number. */
export const PROTOCOL = 4;
/** What any release knows. A message that needs no more says so, and an older release can then still take it. */
export const FIRST_PROTOCOL = 1;

/** The first with published and compressed results. */
export const PUBLISHING_PROTOCOL = 2;
const LATER_SELECTION_PROTOCOL = 3;

/** The oldest protocol that knows every part of the selection. */
export function protocolOfSelection(selection: Partial<Record<keyof Selection, unknown>> = {}): number {
  return LATER_SELECTION.some((part) => selection[part]) ? LATER_SELECTION_PROTOCOL : FIRST_PROTOCOL;
}

const stated = z.object({ protocol: z.int() });

/** Call it before validating the message, since a newer message may fail validation with a misleading error. */
export function checkProtocol(message: unknown, sender: string, receiver: string): void {
  const protocol = stated.safeParse(message).data?.protocol ?? 0;
  if (protocol <= PROTOCOL) return;
  throw new CallError(
    status.UNIMPLEMENTED,
    `${sender} needs protocol ${protocol}, and ${receiver} knows up to ${PROTOCOL}. Upgrade ${receiver}.`,
  );
}
