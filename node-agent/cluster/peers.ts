// Pages between agents. They go over HTTP in the threads of transfer/, and over gRPC with a peer that knows only that.
import type { Logger } from "pino";
import { messageOf } from "../../common/errors.js";
import { steps } from "../../common/steps.js";
import type { PageRequest } from "../../job/messages.js";
import { type Address, dialledPart } from "../../rpc/address.js";
import { checkDialling, type Security } from "../../rpc/security.js";
import type { WireServer } from "../../rpc/server.js";
import type { Destination, ServePage } from "../host.js";
import { GrpcPages, serveGrpcPages } from "./grpc-pages.js";
import { Arrival, Progress, progressOfStripes } from "./transfer/arrival.js";
import type { FetchOrder } from "./transfer/messages.js";
import { stripeCount, TransferError, type TransferFault } from "./transfer/protocol.js";
import { ServedPages } from "./transfer/served.js";
import { TransferThreads } from "./transfer/threads.js";

/** After this long, a peer that answered only over gRPC is asked over HTTP again. */
const GRPC_ONLY_SECONDS = 60;

export interface PeerOptions {
  security: Security;
  /** The most transfer threads to start. */
  cores: number;
  serve: ServePage;
  log: Logger;
}

export interface TransferStats {
  threads: number;
  /** Pages fetched, by each protocol. */
  fetched: Record<"http" | "grpc", number>;
  /** The time that those took, summed. */
  seconds: number;
  failed: Record<Exclude<TransferFault, "no-http">, number>;
  /** Pages that were passed on while they were still arriving. */
  relayed: number;
}

const faultOf = (error: unknown): TransferFault => (error instanceof TransferError ? error.fault : "other");

export class Peers {
  /** How long a peer may be silent. A session sets it to the coordinator's --agent-timeout. */
  timeoutSeconds = 15;
  private readonly threads: TransferThreads;
  private readonly grpc: GrpcPages;
  private readonly grpcOnlyUntil = new Map<string, number>();
  /** The addresses that have passed `checkDialling`, which takes longer than a small page does. */
  private readonly allowed = new Set<string>();
  private readonly counts = {
    fetched: { http: 0, grpc: 0 },
    seconds: 0,
    failed: { corrupt: 0, timeout: 0, other: 0 },
    relayed: 0,
  };

  constructor(private readonly options: PeerOptions) {
    const { security, cores, serve, log } = options;
    const counting: ServePage = async (request) => {
      const page = await serve(request);
      if ("progress" in page) this.counts.relayed++;
      return page;
    };
    this.threads = new TransferThreads(cores, security, new ServedPages(counting), log);
    this.grpc = new GrpcPages(security);
  }

  /** How many fetches keep every transfer thread busy. */
  get fetchesAtOnce(): number {
    return 2 * this.threads.max;
  }

  stats(): TransferStats {
    return { ...this.counts, threads: this.threads.running };
  }

  /** Serves pages in both protocols on the server's port. The server must not be listening yet. */
  serveOn(server: WireServer): void {
    serveGrpcPages(server, this.options.serve);
    server.divertHttp1((socket, opening) => this.threads.accept(socket, opening));
  }

  /** A thread takes longer to start than a page to travel, so it should start before the first page is wanted. */
  expectPages(): void {
    this.threads.startFirst();
  }

  /** A page that arrives corrupt is asked for once more, since the alternative is to compute it again. */
  fetchPage(address: string, request: PageRequest, into: Destination, signal: AbortSignal): Promise<number> {
    return this.fetch(address, request, into, signal).catch((error: unknown) => {
      if (faultOf(error) === "corrupt") return this.fetch(address, request, into, signal);
      throw error;
    });
  }

  /** One try, which counts in no statistics. It is for the pages of a blob. */
  fetchOverHttp(address: string, order: Omit<FetchOrder, "ticket" | "peer">, into: Uint8Array, signal: AbortSignal) {
    return this.fetchStripes({ ...order, peer: this.dial(address) }, into, signal);
  }

  /** Connections of HTTP close by themselves once they are idle. */
  forget(address: string): void {
    this.grpc.forget(address);
    this.grpcOnlyUntil.delete(address);
    this.allowed.delete(address);
  }

  forgetAll(): void {
    for (const address of this.allowed) this.forget(address);
  }

  close(): Promise<void> {
    this.forgetAll();
    return this.threads.close();
  }

  private dial(address: string): Address {
    const peer = dialledPart(address);
    if (!this.allowed.has(address)) checkDialling(peer, this.options.security);
    this.allowed.add(address);
    return peer;
  }

  /**
   * Settles only once no stripe is being written. The holder may take a step between two requests. The page then has the
   * lowest of their versions, since cells that are further along do no harm.
   */
  private async fetchStripes(order: Omit<FetchOrder, "ticket">, bytes: Uint8Array, signal: AbortSignal) {
    if (stripeCount(bytes.length) === 1) return this.threads.fetch(order, bytes, signal);
    const stop = new AbortController();
    const abort = () => stop.abort(new TransferError("other", "the fetch was cancelled"));
    signal.addEventListener("abort", abort);
    const fetchStripe = (stripe: number) =>
      this.threads
        .fetch({ ...order, request: { ...order.request, stripe } }, bytes, stop.signal)
        .catch((error: unknown) => {
          stop.abort(error);
          return 0;
        });
    const versions = await Promise.all([...steps(0, stripeCount(bytes.length))].map(fetchStripe));
    signal.removeEventListener("abort", abort);
    stop.signal.throwIfAborted();
    return Math.min(...versions);
  }

  private async fetch(address: string, request: PageRequest, into: Destination, signal: AbortSignal): Promise<number> {
    const { timeoutSeconds, counts } = this;
    const peer = this.dial(address);
    const attempt = async (protocol: "http" | "grpc", transfer: (progress: Progress) => Promise<number>) => {
      signal.throwIfAborted();
      const progress = new Progress();
      // gRPC has no stripes, so a page that has several is passed on only once it is whole.
      if (protocol === "http" || stripeCount(into.bytes.length) === 1) into.onStart(progress.memory);
      try {
        const began = process.uptime();
        const version = await transfer(progress);
        counts.seconds += process.uptime() - began;
        counts.fetched[protocol]++;
        return version;
      } catch (error) {
        for (const stripe of progressOfStripes(progress.memory, into.bytes.length)) stripe.state = "failed";
        const fault = faultOf(error);
        if (fault !== "no-http" && !signal.aborted) counts.failed[fault]++;
        throw error;
      }
    };
    const overGrpc = (progress: Progress) =>
      this.grpc.fetch(address, new Arrival(request, into.bytes, progress), timeoutSeconds, signal);
    const overHttp = ({ memory }: Progress) =>
      this.fetchStripes({ peer, request, progress: memory, timeoutSeconds }, into.bytes, signal);

    if (process.uptime() < (this.grpcOnlyUntil.get(address) ?? 0)) return attempt("grpc", overGrpc);
    try {
      return await attempt("http", overHttp);
    } catch (error) {
      if (faultOf(error) !== "no-http") throw error;
      const version = await attempt("grpc", overGrpc);
      if (!this.grpcOnlyUntil.has(address)) {
        this.options.log.info({ peer: address, cause: messageOf(error) }, "fetching pages over gRPC, which is slower");
      }
      this.grpcOnlyUntil.set(address, process.uptime() + GRPC_ONLY_SECONDS);
      return version;
    }
  }
}
