import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { MAX_MESSAGE_BYTES } from "../../rpc/pieces.js";
import { decodeFromAgent, encodeFromAgent, outboxOfAgent, SessionCall, unbundled } from "../../rpc/session.js";

const { requestSerialize, requestDeserialize } = SessionCall;
const totals = { reached: 1, sum: 2n, max: 2n };

function report(lease: number, encoded = undefined) {
  return { type: "done", lease, version: 0, changed: false, seconds: 1, chunks: [{ index: lease, totals, encoded }] };
}

/** `sent` gets the leases of each message, as its receiver decodes them. */
function watchedOutbox(bundles: boolean, whenTaken = queueMicrotask) {
  const sent = [];
  const outbox = outboxOfAgent((wire, taken) => {
    const bytes = requestSerialize(wire);
    expect(bytes.length).toBeLessThan(MAX_MESSAGE_BYTES);
    sent.push(unbundled(requestDeserialize(bytes)).map((message) => decodeFromAgent(message).lease));
    whenTaken(taken);
  });
  return { outbox: Object.assign(outbox, { bundles }), sent };
}

test.each([
  [true, [[1, 2, 3]]],
  [false, [[1], [2], [3]]],
])("the messages of one turn leave in order, and together if bundles are taken (%s)", async (bundles, expected) => {
  const { outbox, sent } = watchedOutbox(bundles);
  for (const lease of [1, 2, 3]) outbox.send(report(lease));
  await nextTurn();
  expect(sent).toEqual(expected);
});

test("messages pile up into one bundle while the transport is busy, and none leaves after the end", async () => {
  const writes = [];
  const { outbox, sent } = watchedOutbox(true, (taken) => writes.push(taken));
  for (const lease of [1, 2, 3]) {
    outbox.send(report(lease));
    await nextTurn();
  }
  expect(sent).toEqual([[1]]);
  writes.shift()();
  outbox.send(report(4));
  await nextTurn();
  outbox.close();
  writes.shift()();
  expect(sent).toEqual([[1], [2, 3]]);
});

test("a message that may wait leaves at the earliest deadline, or with one that may not", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
  onTestFinished(() => vi.useRealTimers());
  const { outbox, sent } = watchedOutbox(true);
  outbox.send(report(1), 0.05);
  outbox.send(report(2), 0.02);
  outbox.send(report(3), 0.04);
  await vi.advanceTimersByTimeAsync(19);
  expect(sent).toEqual([]);
  await vi.advanceTimersByTimeAsync(1);
  outbox.send(report(4), 10);
  outbox.send(report(5));
  await nextTurn();
  expect(sent).toEqual([
    [1, 2, 3],
    [4, 5],
  ]);
});

test("reports that exceed the limit of a message between them leave in several", async () => {
  const { outbox, sent } = watchedOutbox(true);
  const leases = [...Array(12).keys()];
  for (const lease of leases) outbox.send(report(lease, new Uint8Array(700_000)));
  await nextTurn();
  expect(sent.flat()).toEqual(leases);
});

test.each([
  { totals: null },
  { totals: { reached: 1, sum: "0x10" } },
  { totals: { reached: 1, sum: "1", max: "many" } },
  { index: 2 ** 60 },
])("a reported chunk with %j is refused", (change) => {
  const { done } = encodeFromAgent(report(1));
  const bytes = requestSerialize({ done: { ...done, chunks: [{ ...done.chunks[0], ...change }] } });
  expect(() => decodeFromAgent(requestDeserialize(bytes))).toThrow(/bad message: .*(totals|too large)/);
});

test.each([-1, NaN, Infinity])("a report of %d seconds is refused", (seconds) => {
  const bytes = requestSerialize(encodeFromAgent({ ...report(1), seconds }));
  expect(() => decodeFromAgent(requestDeserialize(bytes))).toThrow(/bad message: a task cannot take/);
});
