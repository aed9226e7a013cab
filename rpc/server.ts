// A gRPC server whose handlers are async functions. Every call is authenticated before its first message is read.
import type { Http2Server } from "node:http2";
import {
  type MethodDefinition,
  Server,
  ServerCredentials,
  type ServerDuplexStream,
  ServerInterceptingCall,
  type ServerInterceptor,
  type sendUnaryData,
  status,
} from "@grpc/grpc-js";
import type { Logger } from "pino";
import { messageOf, RunError } from "../common/errors.js";
import { Condition } from "../common/synchronization.js";
import { type Address, formatAddress } from "./address.js";
import { type Conversation, conversationOn } from "./conversation.js";
import { written } from "./pieces.js";
import { checkListening, isAuthorized, type Security } from "./security.js";
import { type Method, SHARED_OPTIONS } from "./services.js";
import { type Divert, divertHttp1 } from "./shared-port.js";
import { statusOf } from "./status.js";

export interface CallContext {
  /** Aborts when the call ends for any reason. */
  signal: AbortSignal;
  peer: string;
}

/**
 * `request` is the message, or an iterator of them if the method takes a stream. Messages are typed as unknown so that
 * a handler must validate them. A method that answers with a stream returns an iterable, which is read as fast as the
 * caller reads.
 */
export type Handler<Request, Response> = (request: Request, context: CallContext) => Response;

type AnyCall = ServerDuplexStream<unknown, unknown> & { request?: unknown };
type Answer = Promise<unknown> | AsyncIterable<unknown>;

const CALLS_A_CONNECTION = 1024;
const CALL_WINDOW_BYTES = 2 << 20;

function authenticate(token: string, log: Logger): ServerInterceptor {
  return (method, call) =>
    new ServerInterceptingCall(call, {
      start: (next) =>
        next({
          onReceiveMetadata: (metadata, pass) => {
            if (isAuthorized(metadata.get("authorization")[0], token)) return pass(metadata);
            log.warn({ method: method.path, peer: call.getPeer() }, "refused a call without the token");
            const details = "the token is missing or wrong. Pass the cluster's with --token-file or MINPLUS_TOKEN.";
            call.sendStatus({ code: status.UNAUTHENTICATED, details });
          },
        }),
    });
}

function credentialsOf({ tls }: Security): ServerCredentials {
  if (!tls?.cert || !tls.key) return ServerCredentials.createInsecure();
  return ServerCredentials.createSsl(tls.ca ?? null, [{ cert_chain: tls.cert, private_key: tls.key }], tls.mutual);
}

/**
 * Calls `adjust` with each HTTP/2 server that grpc-js makes. If a release of grpc-js renames this private method, uploads
 * and pages get slower and nothing breaks.
 */
function onHttp2Server(server: Server, adjust: (http2: Http2Server) => void): void {
  const inner = server as unknown as { createHttp2Server?: (credentials: ServerCredentials) => Http2Server };
  const create = inner.createHttp2Server?.bind(server);
  if (!create) return;
  inner.createHttp2Server = (credentials) => {
    const http2 = create(credentials);
    adjust(http2);
    return http2;
  };
}

/** grpc-js lets only a client widen HTTP/2's window of 64 KiB, which holds an upload to that much a round trip. */
function widenWindows(http2: Http2Server): void {
  http2.on("session", (session) => {
    session.settings({ initialWindowSize: CALL_WINDOW_BYTES });
    session.setLocalWindowSize(4 * CALL_WINDOW_BYTES);
  });
}

export class WireServer {
  private readonly server: Server;
  readonly security: Security;
  private readonly log: Logger;

  constructor(security: Security, log: Logger) {
    this.security = security;
    this.log = log;
    this.server = new Server({
      ...SHARED_OPTIONS,
      "grpc.max_concurrent_streams": CALLS_A_CONNECTION,
      interceptors: security.token === undefined ? [] : [authenticate(security.token, log)],
    });
    onHttp2Server(this.server, widenWindows);
  }

  /** Gives `divert` the connections that speak HTTP/1.1. It must do their TLS and check their token itself. */
  divertHttp1(divert: Divert): void {
    onHttp2Server(this.server, (http2) => divertHttp1(http2, divert));
  }

  unary<Response>(method: Method<never, Response>, handler: Handler<unknown, Promise<NoInfer<Response>>>): void {
    this.register(method, (call, context) => handler(call.request, context));
  }

  serverStream<Response>(
    method: Method<never, Response>,
    handler: Handler<unknown, AsyncIterable<NoInfer<Response>>>,
  ): void {
    this.register(method, (call, context) => handler(call.request, context));
  }

  /** Serves a method that takes a stream, whether it answers with one message or with a stream. */
  clientStream<Response>(
    method: Method<never, Response>,
    handler: Handler<AsyncIterableIterator<unknown>, Promise<NoInfer<Response>> | AsyncIterable<NoInfer<Response>>>,
  ): void {
    // The stream's default iterator would destroy the call after the last request, before the answer is sent.
    const requests = async function* (call: AnyCall, signal: AbortSignal): AsyncGenerator<unknown> {
      const changes = new Condition();
      for (const event of ["readable", "end"]) call.on(event, () => changes.notify());
      while (!call.readableEnded) {
        const message: unknown = call.read();
        if (message === null) await changes.next(signal);
        else yield message;
      }
    };
    this.register(method, (call, context) => handler(requests(call, context.signal), context));
  }

  /** Serves a method that streams both ways, and ends only with an error. */
  conversation<Response>(
    method: Method<never, Response>,
    handler: Handler<Conversation<Response>, Promise<never>>,
  ): void {
    this.register(method, (call, context) => handler(conversationOn(call), context));
  }

  /** Resolves with the address as bound, which differs if the port was 0. */
  async listen(address: Address): Promise<Address> {
    checkListening(address, this.security);
    const port = await new Promise<number>((resolve, reject) => {
      this.server.bindAsync(formatAddress(address), credentialsOf(this.security), (error, bound) => {
        if (error) reject(new RunError(`cannot listen on ${formatAddress(address)}: ${messageOf(error)}`));
        else resolve(bound);
      });
    });
    return { host: address.host, port };
  }

  /** Gives calls a moment to end by themselves. A connection still short of its TLS handshake would never end. */
  async close(): Promise<void> {
    await new Promise((resolve) => {
      setTimeout(resolve, 1000).unref();
      this.server.tryShutdown(resolve);
    });
    this.server.forceShutdown();
  }

  private register<Response>(method: Method<never, Response>, handler: Handler<AnyCall, Answer>): void {
    const serve = async (call: AnyCall, respond?: sendUnaryData<unknown>) => {
      const ended = new AbortController();
      const { signal } = ended;
      call.once("cancelled", () => ended.abort());
      try {
        const answer = handler(call, { signal, peer: call.getPeer() });
        if (answer instanceof Promise) {
          const response = await answer;
          return respond?.(null, response);
        }
        for await (const message of answer) await written(call, message, signal);
        call.end();
      } catch (error) {
        if (signal.aborted) return;
        const failure = statusOf(error);
        if (failure.code === status.INTERNAL) this.log.error({ method: method.path, err: error }, "a call failed");
        if (respond) respond(failure);
        else call.emit("error", failure);
      } finally {
        ended.abort();
      }
    };
    this.server.addService({ serve: method as MethodDefinition<unknown, unknown> }, { serve });
  }
}
