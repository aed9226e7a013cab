import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import fc from "fast-check";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import * as agent from "../../cli/commands/agent.js";
import * as coordinator from "../../cli/commands/coordinator.js";
import { withCoordinator } from "../../client/remote/coordinator.js";
import { packageRoot } from "../../common/package.js";
import { formatAddress } from "../../rpc/address.js";
import { serveHealth } from "../../rpc/health.js";
import { PIECE_BYTES, toPieces } from "../../rpc/pieces.js";
import { PROTOCOL } from "../../rpc/protocol.js";
import { WireServer } from "../../rpc/server.js";
import { AgentService, BlobService, Health, JobService } from "../../rpc/services.js";
import {
  decodeFromAgent,
  decodeFromCoordinator,
  encodeFromAgent,
  encodeFromCoordinator,
  SessionCall,
} from "../../rpc/session.js";
import { scratchFolder } from "../support/command.js";
import { channelTo } from "./support/calls.js";
import { until } from "./support/processes.js";

test("the committed types are those of the .proto files", () => {
  const fresh = scratchFolder();
  execFileSync(process.execPath, [join(packageRoot, "scripts", "generate-proto.js"), fresh]);
  const texts = (folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith(".ts"))
      .sort()
      .map((name) => [name, readFileSync(join(folder, name), "utf8")]);
  expect(texts(join(packageRoot, "proto", "generated"))).toEqual(texts(fresh));
});

test("totals cross the wire with every digit, and keep their kind", () => {
  const number = fc.oneof(fc.bigInt({ min: -(2n ** 127n), max: 2n ** 127n }), fc.double({ noNaN: true }), fc.integer());
  const value = number.filter((found) => !Object.is(found, -0));
  const totals = fc.record({ reached: fc.maxSafeNat(), sum: value, max: fc.option(value) });
  const { requestSerialize, requestDeserialize } = SessionCall;
  fc.assert(
    fc.property(fc.maxSafeNat(), totals, (lease, totals) => {
      const done = { type: "done", lease, version: 3, changed: true, seconds: 0.5, chunks: [{ index: 5, totals }] };
      expect(decodeFromAgent(requestDeserialize(requestSerialize(encodeFromAgent(done))))).toEqual(done);
    }),
    { seed: 1, numRuns: 300 },
  );
});

const page = (index: number) => ({ page: index, version: 2 ** 40, from: ["host:1/a", "host:2/b"] });
const step = { target: page(1), priority: 2 ** 50, urgent: true, critical: false };
const run = (task) => ({ type: "run", job: "0123456789ab", lease: Number.MAX_SAFE_INTEGER, device: 3, task });

test.each([
  run({ kind: "batch", batch: 7, span: 2 }),
  run({ kind: "whole" }),
  run({ kind: "load", page: 0, fresh: true }),
  run({ kind: "adopt", target: page(4) }),
  run({ kind: "diagonal", ...step, urgent: false, critical: true }),
  run({ kind: "relax", ...step, left: page(2), right: page(3), transposeLeft: false, transposeRight: true }),
  run({ kind: "emit", target: page(5), chunks: [5, 0] }),
  { type: "prefetch", job: "0123456789ab", page: page(6) },
  { type: "drop", job: "0123456789ab", pages: [0, 9] },
])("an order has the bytes that a generic gRPC stub gives it, and arrives whole (%#)", (order) => {
  const bytes = SessionCall.responseSerialize(encodeFromCoordinator(order));
  expect(bytes).toEqual(AgentService.Session.responseSerialize(encodeFromCoordinator(order)));
  expect(decodeFromCoordinator(SessionCall.responseDeserialize(bytes))).toEqual(order);
});

test.each([
  [run(undefined), /lacks its task/],
  [run({ kind: "sort" }), /no task of the kind "sort"/],
  [run({ kind: "relax", ...step, left: page(2) }), /lacks one of its pages/],
  [run({ kind: "adopt", target: { ...page(1), from: ["host:1"] } }), /HOST:PORT\/PROCESS/],
  [run({ kind: "load", page: 2 ** 60 }), /too large/],
])("a malformed order is refused (%#)", (order, says) => {
  const bytes = SessionCall.responseSerialize(encodeFromCoordinator(order));
  expect(() => decodeFromCoordinator(SessionCall.responseDeserialize(bytes))).toThrow(says);
});

test("a field, a kind of message or a fault that a later release adds is passed over", () => {
  const { requestSerialize, requestDeserialize, responseDeserialize } = SessionCall;
  // Field 1000, holding three bytes.
  const added = Buffer.of(0xc2, 0x3e, 3, 1, 2, 3);
  const failed = { type: "failed", lease: 1, fault: "too-hot", message: "", page: 0 };
  const sent = Buffer.concat([requestSerialize(encodeFromAgent(failed)), added]);
  expect(decodeFromAgent(requestDeserialize(sent))).toEqual({ ...failed, fault: "other" });
  expect(decodeFromAgent(requestDeserialize(added))).toEqual({ type: "unknown" });
  expect(decodeFromCoordinator(responseDeserialize(added))).toEqual({ type: "unknown" });
});

test("a client refuses a result of a later protocol", async () => {
  const server = new WireServer({ insecure: false }, pino({ enabled: false }));
  onTestFinished(() => server.close());
  serveHealth(server, [], () => true);
  server.unary(JobService.DescribeResult, async () => ({ protocol: PROTOCOL + 1 }));
  const address = formatAddress(await server.listen({ host: "127.0.0.1", port: 0 }));
  const described = withCoordinator({ connection: { address } }, (client) => client.describeResult("0123456789ab"));
  await expect(described).rejects.toThrow(/the result needs protocol.*Upgrade this minplus/);
});

test("a reader that stops holds its sender back, and one that leaves frees it", async () => {
  const server = new WireServer({ insecure: false }, pino({ enabled: false }));
  onTestFinished(() => server.close());
  const sender = { bytes: 0, freed: false };
  server.unary(Health.Check, async () => ({}));
  server.serverStream(BlobService.DownloadBlob, async function* () {
    try {
      for (; ; sender.bytes += PIECE_BYTES) yield* toPieces([new Uint8Array(PIECE_BYTES)]);
    } finally {
      sender.freed = true;
    }
  });
  const address = formatAddress(await server.listen({ host: "127.0.0.1", port: 0 }));
  const pieces = channelTo(address).read(BlobService.DownloadBlob, {});
  await pieces.next();
  const other = channelTo(address);
  for (let before = -1; before !== sender.bytes; ) {
    before = sender.bytes;
    for (let trip = 0; trip < 20; trip++) await other.unary(Health.Check, {});
    expect(sender.bytes).toBeLessThan(32 << 20);
  }
  await pieces.return();
  await until(() => sender.freed);
});

test("every option of a server has its variable, and its line in the manual", () => {
  const program = new Command();
  for (const { register } of [agent, coordinator]) register(program);
  const manual = readFileSync(join(packageRoot, "docs", "cluster.md"), "utf8");
  for (const { long, envVar } of program.commands.flatMap((command) => command.options)) {
    expect(envVar).toBe(`MINPLUS_${long.slice(2).toUpperCase().replaceAll("-", "_")}`);
    expect(manual).toMatch(new RegExp(`\`${long}[ \`]`));
  }
});
