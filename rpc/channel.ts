// Calls to one server, as promises and async iterables.
import {
  type CallOptions,
  type ChannelCredentials,
  Client,
  credentials,
  Metadata,
  type ServiceError,
  status,
} from "@grpc/grpc-js";
import { type Address, formatAddress } from "./address.js";
import { type Conversation, conversationOn } from "./conversation.js";
import { written } from "./pieces.js";
import { bearer, checkDialling, type Security } from "./security.js";
import { type Method, SHARED_OPTIONS } from "./services.js";
import { CallError } from "./status.js";

/** HTTP/2's default of 64 KiB would leave the link idle for most of each round trip. */
const FLOW_WINDOW_BYTES = 16 << 20;

function credentialsOf({ tls }: Security): ChannelCredentials {
  return tls ? credentials.createSsl(tls.ca, tls.key, tls.cert) : credentials.createInsecure();
}

function errorOf({ code, details }: ServiceError, signal: AbortSignal | undefined): unknown {
  if (signal?.aborted) return signal.reason;
  // grpc-js reports some broken connections as faults of the server.
  const broken = code === status.INTERNAL && /RST_STREAM|Write error/.test(details);
  return new CallError(broken ? status.UNAVAILABLE : code, details);
}

/** Cancels the call when the signal aborts, until the returned function is called. */
function bind(call: { cancel(): void }, signal: AbortSignal | undefined): () => void {
  const cancel = () => call.cancel();
  if (signal?.aborted) cancel();
  signal?.addEventListener("abort", cancel);
  return () => signal?.removeEventListener("abort", cancel);
}

export class Channel {
  readonly address: string;
  private open: Client | undefined;
  private readonly metadata = new Metadata();

  constructor(address: Address, security: Security) {
    checkDialling(address, security);
    this.address = formatAddress(address);
    if (security.token !== undefined) this.metadata.set("authorization", bearer(security.token));
    const name = security.tls?.serverName;
    // With the scheme written out, a host named "unix" is still a host.
    this.open = new Client(`dns:${this.address}`, credentialsOf(security), {
      ...SHARED_OPTIONS,
      ...(name && { "grpc.ssl_target_name_override": name }),
      "grpc-node.flow_control_window": FLOW_WINDOW_BYTES,
      "grpc.enable_retries": 0,
      "grpc.enable_http_proxy": 0,
      "grpc.use_local_subchannel_pool": 1,
      "grpc.service_config_disable_resolution": 1,
      // A name may stand for the leader and its standbys, so each new channel tries them in a new order.
      "grpc.service_config": JSON.stringify({ loadBalancingConfig: [{ pick_first: { shuffleAddressList: true } }] }),
    });
  }

  unary<Request>(
    { path, requestSerialize, responseDeserialize }: Method<Request, never>,
    request: NoInfer<Request>,
    signal?: AbortSignal,
    options: CallOptions = {},
  ): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const call = this.client.makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        request,
        this.metadata,
        options,
        (error, response) => {
          unbind();
          if (error) reject(errorOf(error, signal));
          else resolve(response);
        },
      );
      const unbind = bind(call, signal);
    });
  }

  /** Calls a method that answers with a stream. Leaving the iteration cancels the call. */
  async *read<Request>(
    { path, requestSerialize, responseDeserialize }: Method<Request, never>,
    request: NoInfer<Request>,
    signal?: AbortSignal,
  ): AsyncGenerator<unknown> {
    yield* responses(
      this.client.makeServerStreamRequest(path, requestSerialize, responseDeserialize, request, this.metadata),
      signal,
    );
  }

  /** Calls a method that takes a stream, reading `requests` as fast as the server takes them. */
  async write<Request>(
    method: Method<Request, never>,
    requests: AsyncIterable<NoInfer<Request>>,
    signal?: AbortSignal,
  ): Promise<unknown> {
    let last: unknown;
    for await (const response of this.exchange(method, requests, signal)) last = response;
    return last;
  }

  /** Streams both ways. */
  async *exchange<Request>(
    { path, requestSerialize, responseDeserialize }: Method<Request, never>,
    requests: AsyncIterable<NoInfer<Request>>,
    signal?: AbortSignal,
  ): AsyncGenerator<unknown> {
    const call = this.client.makeBidiStreamRequest(path, requestSerialize, responseDeserialize, this.metadata);
    const ended = new AbortController();
    const unbind = bind({ cancel: () => ended.abort(signal?.reason) }, signal);
    const send = async () => {
      for await (const request of requests) await written(call, request, ended.signal);
      call.end();
    };
    // The call's own failure reaches the reader. Only a failure of `requests` has to be handed over.
    let failed = false;
    call.on("error", () => {
      failed = true;
    });
    send().catch((error: unknown) => failed || ended.abort(error));
    try {
      yield* responses(call, ended.signal);
    } finally {
      unbind();
      ended.abort();
    }
  }

  /** Streams both ways, for as long as `talk` takes. */
  async converse<Request, Result>(
    { path, requestSerialize, responseDeserialize }: Method<Request, never>,
    talk: (conversation: Conversation<Request>) => Promise<Result>,
  ): Promise<Result> {
    const call = this.client.makeBidiStreamRequest(path, requestSerialize, responseDeserialize, this.metadata);
    // A cancelled call reports an error after its listener has gone.
    call.on("error", () => {});
    try {
      return await talk(conversationOn(call, (error) => errorOf(error as ServiceError, undefined)));
    } finally {
      call.cancel();
    }
  }

  /** Calls in flight go on. */
  close(): void {
    this.open?.close();
    this.open = undefined;
  }

  private get client(): Client {
    if (!this.open) throw new CallError(status.UNAVAILABLE, `the connection to ${this.address} is closed.`);
    return this.open;
  }
}

async function* responses(
  call: AsyncIterable<unknown> & NodeJS.EventEmitter & { cancel(): void },
  signal: AbortSignal | undefined,
): AsyncGenerator<unknown> {
  // A cancelled call reports an error after its reader has gone.
  call.on("error", () => {});
  const unbind = bind(call, signal);
  try {
    yield* call;
  } catch (error) {
    throw errorOf(error as ServiceError, signal);
  } finally {
    unbind();
    call.cancel();
  }
}
