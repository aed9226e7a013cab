// The SHA-256 of lent bytes that are filled from the front. Hashing is slower than the network, so each large blob has a
// thread for it, and the arrays of a graph are hashed side by side.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { packageRoot } from "../../../common/package.js";
import { addon } from "../../../native/addon.js";

const SCRIPT = join(packageRoot, "dist", "node-agent", "cluster", "inputs", "hash-thread.js");
/** Hashing this much takes about as long as starting a thread. */
const WORTH_A_THREAD = 16 << 20;

export interface RunningHash {
  /** The bytes from `start` to `end` are now in place. */
  add(start: number, end: number): void;
  /** In hexadecimal, once all have been added. */
  digest(): Promise<string>;
  abandon(): void;
}

function onThisThread(bytes: Uint8Array): RunningHash {
  const hash = createHash("sha256");
  return {
    add: (start, end) => void hash.update(bytes.subarray(start, end)),
    digest: async () => hash.digest("hex"),
    abandon: () => {},
  };
}

function onOwnThread(bytes: Uint8Array): RunningHash {
  const worker = new Worker(SCRIPT, { workerData: addon().shareBuffer(bytes), execArgv: [] });
  const answer = once(worker, "message");
  answer.catch(() => {});
  return {
    add: (_, end) => worker.postMessage(end),
    digest: async () => (await answer)[0] as string,
    // A thread that was terminated before it took its ticket would keep the bytes for ever.
    abandon: () => {
      worker.postMessage(null);
      worker.unref();
    },
  };
}

export function runningHash(bytes: Uint8Array): RunningHash {
  return bytes.length > WORTH_A_THREAD ? onOwnThread(bytes) : onThisThread(bytes);
}
