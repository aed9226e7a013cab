// Blobs between an agent and the process in which it plans. The agent fetches and holds them, so that the job need not
// fetch them again, and so that peers can read them.
//
// The bytes go through a pipe of their own, from the agent's memory straight into that of the child's graph.
import { readSync, writeSync } from "node:fs";
import type { Duplex } from "node:stream";
import { RunError } from "../../../common/errors.js";
import { addon } from "../../../native/addon.js";
import { errorOf, type Fault, faultOf } from "../../../planner/cluster/orders.js";
import { PIPE_DESCRIPTOR, type ProcessLink } from "../../../planner/cluster/own-process.js";
import { using } from "../../../results/buffers.js";
import type { Blob } from "../../../rpc/job-schemas.js";
import { type Blobs, blobOf, type GetBlob } from "../../../rpc/packing.js";

/** The bytes of a `put` follow it. Those of a `get` follow the agent's reply, unless that is a fault. */
type BlobRequest = { get: Blob } | { put: Blob };

/** The most that one call to the system moves. */
const RUN_BYTES = 64 << 20;

const closedEarly = () => new RunError("the pipe between the agent and its planning process closed early.");

/** The child has nothing else to do meanwhile, so it blocks. */
function moveAll(move: (descriptor: number, bytes: Uint8Array) => number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) {
    const moved = move(PIPE_DESCRIPTOR, bytes.subarray(at, at + RUN_BYTES));
    if (moved === 0) throw closedEarly();
    at += moved;
  }
}

/** The child's end, which takes one call at a time. */
export function parentsBlobs(link: ProcessLink): Blobs {
  const held = new Set<string>();
  return {
    async get(blob) {
      const bytes = addon().allocateArray(blob.size);
      await link.send({ get: blob } satisfies BlobRequest);
      const { fault } = (await link.messages.next()).value as { fault?: Fault };
      if (fault) throw errorOf(fault);
      held.add(blob.sha256);
      moveAll(readSync, bytes);
      return bytes;
    },
    async put(bytes) {
      const blob = await blobOf(bytes);
      if (held.has(blob.sha256)) return blob;
      held.add(blob.sha256);
      await link.send({ put: blob } satisfies BlobRequest);
      moveAll(writeSync, bytes);
      return blob;
    },
  };
}

async function receive(pipe: Duplex, { size }: Blob): Promise<Uint8Array> {
  const bytes = addon().allocateArray(size);
  if (size === 0) return bytes;
  let at = 0;
  for await (const piece of pipe.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    const taken = piece.copy(bytes, at);
    at += taken;
    if (at < size) continue;
    if (taken < piece.length) pipe.unshift(piece.subarray(taken));
    return bytes;
  }
  throw closedEarly();
}

async function send(pipe: Duplex, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length; at += RUN_BYTES) {
    await new Promise((resolve) => pipe.write(bytes.subarray(at, at + RUN_BYTES), resolve));
  }
}

/** The agent's end. It releases the bytes that `get` gives it, and `onPut` is given lent ones. */
export function serveChild(get: GetBlob, onPut: (blob: Blob, bytes: Uint8Array) => void) {
  return async (message: unknown, link: ProcessLink, pipe: Duplex): Promise<void> => {
    const request = message as BlobRequest;
    if ("put" in request) return onPut(request.put, await receive(pipe, request.put));
    let bytes: Uint8Array;
    try {
      bytes = await get(request.get);
    } catch (error) {
      return link.send({ fault: faultOf(error) });
    }
    await link.send({});
    await using(bytes, () => send(pipe, bytes));
  };
}
