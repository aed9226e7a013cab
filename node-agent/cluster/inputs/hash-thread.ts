// The thread that hashes one large blob while it arrives. It is told how many bytes are in place, and answers with the
// SHA-256 once that is all of them. With null it ends early.
import { createHash } from "node:crypto";
import { parentPort, workerData } from "node:worker_threads";
import { addon } from "../../../native/addon.js";

const bytes = addon().takeSharedBuffer(workerData as number);
const hash = createHash("sha256");
let hashed = 0;

parentPort?.on("message", (end: number | null) => {
  if (end !== null) {
    hash.update(bytes.subarray(hashed, end));
    hashed = end;
    if (end < bytes.length) return;
    parentPort?.postMessage(hash.digest("hex"));
  }
  addon().releaseBuffer(bytes);
  parentPort?.close();
});
