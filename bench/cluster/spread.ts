// What one hop of a graph's way costs between two processes on loopback, its hashes included.
import { join } from "node:path";
import { openLog } from "../../common/log.js";
import { usableCores } from "../../common/machine.js";
import { packageRoot } from "../../common/package.js";
import { readPages } from "../../node-agent/cluster/inputs/blob-pages.js";
import { HeldBlob } from "../../node-agent/cluster/inputs/held-blob.js";
import { Peers } from "../../node-agent/cluster/peers.js";
import { BLOB_PAGE_BYTES } from "../../rpc/blob-pages.js";
import type { Blob } from "../../rpc/job-schemas.js";
import { blobOf } from "../../rpc/packing.js";
import { BLOBS_PREFIX } from "../../storage/data-layout.js";
import { openStore } from "../../storage/open.js";
import { withScratch } from "../harness/cache.js";
import { COMMAND } from "../harness/process.js";
import { type Servers, withServers } from "./servers.js";

/** A graph is nearly all in two arrays of one size, its targets and its weights, which travel side by side. */
const ARRAY_BYTES = 192 << 20;
/** An agent gives a source up sooner, but then goes on over gRPC. */
const TIMEOUT_MS = 60_000;

export interface SpreadCosts {
  /** From a coordinator's data directory to an agent, in bytes a second. */
  coordinatorRate: number;
  peerRate: number;
  /** What a level of the tree adds at most: the time of one page. */
  hopSeconds: number;
}

async function measure(servers: Servers, folder: string, transport: Peers): Promise<SpreadCosts> {
  const coordinator = await servers.start(
    [COMMAND, "coordinator", "--listen", "127.0.0.1:0", "--data-dir", folder],
    "listening",
  );
  const script = join(packageRoot, "bench", "cluster", "blob-server.ts");
  const peer = await servers.start(["--import", import.meta.resolve("tsx"), script, String(ARRAY_BYTES)], "listening");
  const [store, sevens] = [await openStore(folder), Buffer.alloc(ARRAY_BYTES, 7)];
  const stored = async (size: number) => {
    const blob = await blobOf(sevens.subarray(0, size));
    await store.at(BLOBS_PREFIX).write(blob.sha256, sevens.subarray(0, size));
    return blob;
  };
  const arrays = [await stored(ARRAY_BYTES), await stored(ARRAY_BYTES - 4)];

  const options = { security: { insecure: false }, timeoutMs: TIMEOUT_MS, transport };
  const read = async (address: string, blob: Blob) => {
    const held = new HeldBlob(blob);
    const source = { address: `${address}/bench`, ticket: "" };
    const sound = await readPages(held, source, options, () => {}).finally(() => held.drop());
    if (!sound) throw new Error("a blob came with the wrong hash");
  };
  const medianSeconds = async (address: string, blobs: Blob[]) => {
    const seconds: number[] = [];
    while (seconds.length < 3) {
      const began = performance.now();
      await Promise.all(blobs.map((blob) => read(address, blob)));
      seconds.push((performance.now() - began) / 1000);
    }
    return seconds.sort((a, b) => a - b)[1] ?? 0;
  };
  return {
    coordinatorRate: (2 * ARRAY_BYTES) / (await medianSeconds(coordinator.address, arrays)),
    peerRate: (2 * ARRAY_BYTES) / (await medianSeconds(peer.address, arrays)),
    hopSeconds: await medianSeconds(peer.address, [await stored(BLOB_PAGE_BYTES)]),
  };
}

export async function measureSpread(): Promise<SpreadCosts> {
  const serve = () => Promise.reject(new Error("it only fetches"));
  const log = openLog("bench", "warn");
  const transport = new Peers({ security: { insecure: false }, cores: usableCores(), serve, log });
  try {
    return await withScratch((folder) => withServers((servers) => measure(servers, folder, transport)));
  } finally {
    await transport.close();
  }
}
