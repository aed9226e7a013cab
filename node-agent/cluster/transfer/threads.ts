// The transfer threads of an agent, as the main thread sees them. A thread starts when all the others have work.
import type { Socket } from "node:net";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import type { Logger } from "pino";
import { messageOf } from "../../../common/errors.js";
import { packageRoot } from "../../../common/package.js";
import { addon } from "../../../native/addon.js";
import type { Security } from "../../../rpc/security.js";
import type { FetchOrder, FromThread, ThreadSecurity, ToThread } from "./messages.js";
import { TransferError } from "./protocol.js";
import type { ServedPages } from "./served.js";

const SCRIPT = join(packageRoot, "dist", "node-agent", "cluster", "transfer", "thread.js");
/** With TLS, this many fill a link of 100 Gb/s. */
export const MAX_THREADS = 16;

interface Thread {
  readonly worker: Worker;
  readonly fetches: Map<number, { resolve(version: number): void; reject(error: TransferError): void }>;
  connections: number;
}

const loadOf = ({ fetches, connections }: Thread) => fetches.size + connections;
const post = ({ worker }: Thread, message: ToThread) => worker.postMessage(message);

function asText({ token, tls }: Security): ThreadSecurity {
  return {
    token,
    tls: tls && { ...tls, ca: tls.ca?.toString(), cert: tls.cert?.toString(), key: tls.key?.toString() },
  };
}

/** Node cannot move a socket to another thread, and has its descriptor only in this undocumented field. */
function descriptorOf(socket: Socket): number {
  return (socket as unknown as { _handle: { fd: number } })._handle.fd;
}

export class TransferThreads {
  readonly max: number;
  private readonly threads = new Set<Thread>();
  private fetched = 0;
  private closed = false;

  constructor(
    cores: number,
    private readonly security: Security,
    private readonly served: ServedPages,
    private readonly log: Logger,
  ) {
    this.max = Math.min(cores, MAX_THREADS);
  }

  get running(): number {
    return this.threads.size;
  }

  startFirst(): void {
    if (this.threads.size === 0 && !this.closed) this.start();
  }

  /** Hands a peer's connection to a thread. If that fails, the peer sees it close, and asks over gRPC. */
  accept(socket: Socket, opening: Uint8Array): void {
    try {
      const thread = this.leastLoaded();
      const descriptor = addon().duplicateDescriptor(descriptorOf(socket));
      post(thread, { type: "accept", descriptor, opening: Uint8Array.from(opening) });
      thread.connections++;
    } catch (error) {
      this.log.warn({ cause: messageOf(error) }, "cannot give a connection to a transfer thread");
    } finally {
      socket.destroy();
    }
  }

  /** Resolves with the version of the stripe that `bytes`, the whole page, now holds. */
  async fetch(order: Omit<FetchOrder, "ticket">, bytes: Uint8Array, signal: AbortSignal): Promise<number> {
    signal.throwIfAborted();
    const thread = this.leastLoaded();
    const id = ++this.fetched;
    const abort = () => post(thread, { type: "abort", id });
    post(thread, { type: "fetch", id, order: { ...order, ticket: addon().shareBuffer(bytes) } });
    signal.addEventListener("abort", abort);
    try {
      return await new Promise<number>((resolve, reject) => thread.fetches.set(id, { resolve, reject }));
    } finally {
      thread.fetches.delete(id);
      signal.removeEventListener("abort", abort);
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.threads].map(({ worker }) => worker.terminate()));
  }

  private leastLoaded(): Thread {
    if (this.closed) throw new TransferError("other", "the agent is stopping");
    const [least] = [...this.threads].sort((a, b) => loadOf(a) - loadOf(b));
    return least && (loadOf(least) === 0 || this.threads.size >= this.max) ? least : this.start();
  }

  private start(): Thread {
    const worker = new Worker(SCRIPT, { workerData: asText(this.security), execArgv: [] });
    const thread: Thread = { worker, fetches: new Map(), connections: 0 };
    this.threads.add(thread);
    worker.on("message", (message: FromThread) => this.receive(thread, message));
    worker.on("error", (error) => this.log.error({ err: error }, "a transfer thread failed"));
    worker.on("exit", () => {
      this.threads.delete(thread);
      const error = new TransferError(this.closed ? "other" : "no-http", "its transfer thread ended");
      for (const { reject } of thread.fetches.values()) reject(error);
    });
    return thread;
  }

  private receive(thread: Thread, message: FromThread): void {
    switch (message.type) {
      case "request":
        void this.served.answer(message.request).then((answer) => {
          if (this.threads.has(thread)) post(thread, { type: "answer", id: message.id, answer });
          else if ("ticket" in answer) addon().releaseBuffer(addon().takeSharedBuffer(answer.ticket));
        });
        break;
      case "unauthorized":
        this.log.warn({ method: "GET", peer: message.peer }, "refused a call without the token");
        break;
      case "closed":
        thread.connections--;
        break;
      case "fetched":
        thread.fetches.get(message.id)?.resolve(message.version);
        break;
      case "failed":
        thread.fetches.get(message.id)?.reject(new TransferError(message.fault, message.message));
        break;
    }
  }
}
