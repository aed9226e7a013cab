// The serving end of pages over HTTP/1.1: its TLS, its token, and the heads of its answers. The protocol is described in
// node-agent/cluster/transfer/protocol.ts.
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { createServer as createSecureServer } from "node:https";
import type { Socket } from "node:net";
import { isAuthorized } from "./security.js";

/** Is on every final answer. One without it comes from something else, such as a proxy. */
export const PROTOCOL_HEADER = "minplus-pages";
export const VERSION_HEADER = "minplus-page-version";
export const CHECKSUM_BYTES = 4;
/** A caller closes a connection that has been idle for this long, and a server one that has been for twice as long. */
export const IDLE_MILLISECONDS = 30_000;

const FIRST_REQUEST_MILLISECONDS = 20_000;
/** Each request holds a page until it is answered. An agent sends one at a time, but HTTP lets a caller send any number. */
const REQUESTS_A_CONNECTION = 16;

interface Guard {
  token?: string;
  tls?: Partial<Record<"ca" | "cert" | "key", string | Buffer>> & { mutual: boolean };
}

export function refuse(response: ServerResponse, status: number, reason: string): void {
  const body = Buffer.from(reason).subarray(0, 1000);
  const type = "text/plain; charset=utf-8";
  response.writeHead(status, { [PROTOCOL_HEADER]: 1, "content-type": type, "content-length": body.length }).end(body);
}

export function begin(response: ServerResponse, version: number, { length }: Uint8Array): void {
  response.sendDate = false;
  response.writeHead(200, {
    [PROTOCOL_HEADER]: 1,
    [VERSION_HEADER]: version,
    "content-length": length + CHECKSUM_BYTES,
  });
}

/** Settles once the socket has taken the piece or has closed. That is back-pressure, and frees the piece's memory. */
export function write(response: ServerResponse, piece: Uint8Array): Promise<void> {
  const { socket } = response.req;
  return new Promise((resolve, reject) => {
    const closed = () => reject(new Error("the connection has closed"));
    if (socket.destroyed) return closed();
    socket.once("close", closed);
    response.write(piece, (error) => {
      if (error) return void socket.destroy();
      socket.off("close", closed);
      resolve();
    });
  });
}

function createHttpServer({ tls }: Guard): Server {
  if (!tls) return createServer();
  const { ca, cert, key, mutual } = tls;
  return createSecureServer({ ca, cert, key, requestCert: mutual, handshakeTimeout: FIRST_REQUEST_MILLISECONDS });
}

/** Returns the function that takes a connection. `respond` sees only the requests that have the token. */
export function servePageHttp(
  guard: Guard,
  respond: (request: IncomingMessage, response: ServerResponse) => Promise<void>,
  onUnauthorized: (peer: string) => void,
): (socket: Socket) => void {
  const server = createHttpServer(guard);
  /** Each ends a connection unless the token comes in time. */
  const deadlines = new WeakMap<Socket, NodeJS.Timeout>();
  const unanswered = new WeakMap<Socket, number>();
  const count = (socket: Socket, change: number) => unanswered.set(socket, (unanswered.get(socket) ?? 0) + change);
  server.timeout = 2 * IDLE_MILLISECONDS;
  server.keepAliveTimeout = 2 * IDLE_MILLISECONDS;
  server.on(guard.tls ? "secureConnection" : "connection", (socket: Socket) => {
    const deadline = setTimeout(() => socket.destroy(), FIRST_REQUEST_MILLISECONDS).unref();
    deadlines.set(socket, deadline);
    socket.once("close", () => clearTimeout(deadline));
  });
  server.on("request", (request, response) => {
    const { headers, socket } = request;
    if (guard.token !== undefined && !isAuthorized(headers.authorization, guard.token)) {
      onUnauthorized(`${socket.remoteAddress}:${socket.remotePort}`);
      response.setHeader("connection", "close").setHeader("www-authenticate", "Bearer");
      const reason = "the token is missing or wrong. Pass the cluster's with --token-file or MINPLUS_TOKEN.";
      return refuse(response, 401, reason);
    }
    clearTimeout(deadlines.get(socket));
    if (unanswered.get(socket) === REQUESTS_A_CONNECTION) return void socket.destroy();
    count(socket, 1);
    respond(request, response).then(
      () => count(socket, -1),
      () => socket.destroy(),
    );
  });
  return (socket) => void server.emit("connection", socket);
}
