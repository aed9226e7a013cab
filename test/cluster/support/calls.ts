// Calls as any gRPC client could make them, without the command's own checks.
import { createHash } from "node:crypto";
import { onTestFinished } from "vitest";
import { openDevices } from "../../../node-agent/device-pool.js";
import { parseAddress } from "../../../rpc/address.js";
import { Channel } from "../../../rpc/channel.js";
import { toPieces } from "../../../rpc/pieces.js";
import { loadSecurity } from "../../../rpc/security.js";
import { AgentService, BlobService } from "../../../rpc/services.js";
import { encodeFromAgent } from "../../../rpc/session.js";

export function channelTo(address, security = {}) {
  const channel = new Channel(parseAddress(address), loadSecurity(security));
  onTestFinished(() => channel.close());
  return channel;
}

export async function* stream(...parts) {
  for (const part of parts) yield* part;
}

export function blobFor(bytes) {
  return { sha256: createHash("sha256").update(bytes).digest("hex"), size: bytes.length };
}

export async function upload(channel, array) {
  const bytes = new Uint8Array(array.buffer);
  const blob = blobFor(bytes);
  await channel.write(BlobService.UploadBlob, stream([{ blob }], toPieces([bytes])));
  return blob;
}

/** Offers this machine's CPU with that much memory, and runs nothing. Resolves with a function that makes it leave. */
export async function idleAgent(channel, memory = 2 ** 40) {
  const pool = await openDevices({ device: "cpu", threads: 1 });
  const devices = pool.offers.map((offer) => ({ ...offer, memory }));
  pool.close();
  const hello = async function* () {
    yield encodeFromAgent({ type: "hello", name: "idle", address: `${channel.address}/${memory}`, devices });
    await new Promise(() => {});
  };
  const messages = channel.exchange(AgentService.Session, hello());
  await messages.next();
  const leave = () => messages.return(undefined);
  onTestFinished(leave);
  return leave;
}

/** Calls a method of any kind, and resolves with the error that it ends in, or else with "ok". */
export function endOf(channel, method, ...messages) {
  return channel.write(method, stream(messages)).then(
    () => "ok",
    (error) => error,
  );
}
