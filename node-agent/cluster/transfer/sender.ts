// The HTTP server of a transfer thread. It writes each page to the socket from the memory that the page is in.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { PageRequest } from "../../../job/messages.js";
import { addon } from "../../../native/addon.js";
import { checksumBytes, crc32c } from "../../../results/checksum.js";
import { begin, IDLE_MILLISECONDS, refuse, servePageHttp, write } from "../../../rpc/page-http.js";
import { RELAY_MILLISECONDS } from "../../host.js";
import { Progress } from "./arrival.js";
import type { Answer, ThreadSecurity } from "./messages.js";
import { checksumSeed, RUN_BYTES, requestAt, type StripeRequest, stripeCount, stripeOf } from "./protocol.js";

const HEARTBEAT_MILLISECONDS = 250;

export interface SenderHooks {
  ask(request: PageRequest): Promise<Answer>;
  onUnauthorized(peer: string): void;
}

async function sendWhole(response: ServerResponse, sent: StripeRequest, bytes: Uint8Array): Promise<void> {
  begin(response, sent.version, bytes);
  let checksum = checksumSeed(sent);
  for (let at = 0; at < bytes.length; at += RUN_BYTES) {
    const piece = bytes.subarray(at, at + RUN_BYTES);
    checksum = crc32c(piece, checksum);
    const written = write(response, piece);
    // The checksum leaves with the last piece, so a small page takes one write and wakes its receiver once.
    if (at + piece.length === bytes.length) response.end(checksumBytes(checksum));
    await written;
  }
}

async function sendArriving(response: ServerResponse, progress: Progress, bytes: Uint8Array): Promise<void> {
  if (!(await progress.until(() => progress.state !== "asked", RELAY_MILLISECONDS))) {
    return refuse(response, 404, "the page has not reached this agent");
  }
  const waitFor = async (condition: () => boolean) => {
    if (!(await progress.until(condition, IDLE_MILLISECONDS))) throw new Error("the page did not arrive whole");
  };
  begin(response, progress.get("version"), bytes);
  for (let at = 0; at < bytes.length; ) {
    await waitFor(() => progress.get("received") > at);
    const piece = bytes.subarray(at, Math.min(at + RUN_BYTES, progress.get("received")));
    await write(response, piece);
    at += piece.length;
  }
  await waitFor(() => progress.state === "verified");
  response.end(checksumBytes(progress.get("checksum")));
}

export class Sender {
  readonly accept: (socket: Socket) => void;

  constructor(
    security: ThreadSecurity,
    private readonly hooks: SenderHooks,
  ) {
    this.accept = servePageHttp(security, (request, response) => this.respond(request, response), hooks.onUnauthorized);
  }

  private async respond({ method, url = "", socket }: IncomingMessage, response: ServerResponse) {
    const request = method === "GET" ? requestAt(url) : undefined;
    if (!request) return refuse(response, 400, "expected GET /v1/jobs/JOB/pages/PAGE?version=N");
    const beat = () => response.headersSent || socket.destroyed || response.writeProcessing();
    const heartbeat = setInterval(beat, HEARTBEAT_MILLISECONDS);
    let bytes: Uint8Array | undefined;
    try {
      const answer = await this.hooks.ask(request);
      if ("refusal" in answer) return refuse(response, 404, answer.refusal);
      bytes = addon().takeSharedBuffer(answer.ticket);
      const { stripe = 0 } = request;
      if (stripe >= stripeCount(bytes.length)) return refuse(response, 404, `the page has no stripe ${stripe}`);
      const cells = stripeOf(bytes, stripe);
      if ("progress" in answer) await sendArriving(response, new Progress(answer.progress, stripe), cells);
      else await sendWhole(response, { ...request, version: answer.version }, cells);
    } finally {
      clearInterval(heartbeat);
      if (bytes) addon().releaseBuffer(bytes);
    }
  }
}
