// Which release knows which options. rpc/protocol.ts says what a protocol is.
import { isSet, jobOptionsWhere } from "./options.js";

const LATER_OPTIONS = Object.entries(jobOptionsWhere(({ section }) => section !== "client")).flatMap(
  ([name, { protocol }]) => (protocol === undefined ? [] : [{ name, protocol }]),
);

/** The oldest protocol that knows every option of this release. */
export const PROTOCOL_OF_ALL_OPTIONS = Math.max(...LATER_OPTIONS.map(({ protocol }) => protocol));

/** Leaves out each later option that asks for nothing, so that a plan has the text that earlier releases stamped. */
export function withoutUnsetLaterOptions<Holder extends object>(holder: Holder): Holder {
  const isKept = ([key, value]: [string, unknown]) => isSet(value) || !LATER_OPTIONS.some(({ name }) => name === key);
  return Object.fromEntries(Object.entries(holder).filter(isKept)) as Holder;
}

/** The oldest protocol that knows every option that is set in a request, a question or a plan. */
export function protocolOfOptions(holder: object): number {
  const set = LATER_OPTIONS.filter(({ name }) => isSet((holder as Record<string, unknown>)[name]));
  return Math.max(1, ...set.map(({ protocol }) => protocol));
}
