// A connection that fetches pages from one peer, one after another. The system reads the cells straight into the page.
// Node's HTTP client would allocate a buffer for every 64 KiB and leave them to be copied, so this reads answers itself.
import { connect, isIP, type OnReadOpts, type Socket } from "node:net";
import { type ConnectionOptions, checkServerIdentity, connect as connectTls, type SecureContext } from "node:tls";
import { messageOf } from "../../../common/errors.js";
import { type Address, formatAddress } from "../../../rpc/address.js";
import { CHECKSUM_BYTES, IDLE_MILLISECONDS, PROTOCOL_HEADER, VERSION_HEADER } from "../../../rpc/page-http.js";
import { bearer } from "../../../rpc/security.js";
import type { Arrival } from "./arrival.js";
import { pathOf, RUN_BYTES, TransferError } from "./protocol.js";
import { Watchdog } from "./watchdog.js";

const CONNECT_SECONDS = 5;
/** The most that the head of an answer may take, and the text of a refusal. */
const MAX_TEXT_BYTES = 4096;
const STATUS_LINE = "HTTP/1.1 ";
const END_OF_HEAD = "\r\n\r\n";

export interface Credentials {
  token?: string;
  tls?: { context: SecureContext; serverName?: string };
}

interface Fetch {
  readonly arrival: Arrival;
  readonly watchdog: Watchdog;
  readonly end: (error?: TransferError) => void;
  /** Known once the head has come. `tailBytes` is what follows the cells: their checksum, or the text of a refusal. */
  body?: { refused: boolean; tailBytes: number };
  /** What has been read, but for the cells, and is not used yet. */
  pending: Buffer;
}

function open({ host, port }: Address, { tls }: Credentials, onread: OnReadOpts): Socket {
  if (!tls) return connect({ host, port, onread });
  const name = tls.serverName ?? host;
  const options: ConnectionOptions & { onread: OnReadOpts } = {
    host,
    port,
    onread,
    secureContext: tls.context,
    ALPNProtocols: ["http/1.1"],
    servername: isIP(name) ? undefined : name,
    rejectUnauthorized: true,
    checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
  };
  return connectTls(options);
}

function headerIn(head: string, name: string): number {
  return Number(new RegExp(`\r\n${name}: *(\\d+) *(\r\n|$)`, "i").exec(head)?.[1]);
}

export class Connection {
  private readonly socket: Socket;
  private readonly scratch = Buffer.alloc(MAX_TEXT_BYTES);
  private current: Fetch | undefined;
  private failure: TransferError | undefined;
  private connected = false;

  constructor(
    private readonly peer: Address,
    private readonly credentials: Credentials,
    onClose: () => void,
  ) {
    const onread = {
      buffer: () => this.roomForCells() ?? this.scratch,
      callback: (count: number, buffer: Uint8Array) => {
        try {
          this.read(count, buffer);
        } catch (error) {
          this.close(error instanceof TransferError ? error : new TransferError("other", messageOf(error)));
        }
        return true;
      },
    };
    this.socket = open(peer, credentials, onread).setNoDelay().setTimeout(IDLE_MILLISECONDS);
    this.socket.on(credentials.tls ? "secureConnect" : "connect", () => {
      this.connected = true;
    });
    this.socket.on("timeout", () => this.current || this.close());
    this.socket.on("error", (error) => this.close(this.brokenBy(messageOf(error))));
    this.socket.on("end", () => this.close());
    // Only now is it certain that nothing more is read into the page.
    this.socket.on("close", () => {
      onClose();
      this.current?.end(this.failure ?? this.brokenBy("the connection closed"));
    });
  }

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  /** Resolves once the page has matched its checksum. */
  fetch(arrival: Arrival, timeoutSeconds: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const watchdog = new Watchdog(timeoutSeconds, (error) => this.close(this.connected ? error : this.unreachable()));
      const connecting = this.connected
        ? undefined
        : setTimeout(() => this.connected || this.close(this.unreachable()), 1000 * CONNECT_SECONDS);
      const end = (error?: TransferError) => {
        this.current = undefined;
        watchdog.stop();
        clearTimeout(connecting);
        if (error) reject(error);
        else resolve();
      };
      this.current = { arrival, watchdog, end, pending: Buffer.alloc(0) };
      const { token } = this.credentials;
      const lines = [`GET ${pathOf(arrival.request)} HTTP/1.1`, `host: ${formatAddress(this.peer)}`];
      if (token !== undefined) lines.push(`authorization: ${bearer(token)}`);
      const send = () => this.socket.write(lines.join("\r\n") + END_OF_HEAD);
      // The token goes out only after the peer's certificate has been checked.
      if (this.connected) send();
      else this.socket.once(this.credentials.tls ? "secureConnect" : "connect", send);
    });
  }

  close(failure?: TransferError): void {
    if (this.isOpen) this.failure = failure;
    this.socket.destroy();
  }

  private unreachable(): TransferError {
    return new TransferError(
      "timeout",
      "it does not answer. Check that agent's --listen and --advertise, and the network",
    );
  }

  private brokenBy(cause: string): TransferError {
    return new TransferError(this.current?.body ? "other" : "no-http", cause);
  }

  private roomForCells(): Uint8Array | undefined {
    const { current } = this;
    if (!current?.body || current.body.refused) return undefined;
    const { bytes, received } = current.arrival;
    return received < bytes.length ? bytes.subarray(received, received + RUN_BYTES) : undefined;
  }

  private read(count: number, buffer: Uint8Array): void {
    const fetch = this.current;
    if (!this.isOpen) return;
    if (!fetch) throw new TransferError("other", "it sent what nobody asked for");
    fetch.watchdog.received(count);
    if (buffer !== this.scratch) {
      fetch.arrival.advance(count);
      return;
    }
    fetch.pending = Buffer.concat([fetch.pending, buffer.subarray(0, count)]);
    while (!fetch.body) if (!this.readHead(fetch)) return;
    const room = this.roomForCells();
    if (room) {
      const copied = fetch.pending.copy(room);
      fetch.pending = fetch.pending.subarray(copied);
      fetch.arrival.advance(copied);
    }
    const { pending, body } = fetch;
    if (pending.length < body.tailBytes) return;
    if (pending.length > body.tailBytes) throw new TransferError("other", "its answer is longer than it said");
    if (!body.refused) fetch.arrival.finish(pending.readUInt32LE());
    fetch.end(body.refused ? new TransferError("other", pending.toString()) : undefined);
  }

  /** Takes one head from what is pending, and returns whether there was one. */
  private readHead(fetch: Fetch): boolean {
    const text = fetch.pending.toString("latin1");
    const length = text.indexOf(END_OF_HEAD);
    const foreign = () => new TransferError("no-http", "it does not serve pages over HTTP");
    if (!STATUS_LINE.startsWith(text.slice(0, STATUS_LINE.length))) throw foreign();
    if (length < 0 && text.length > MAX_TEXT_BYTES) throw foreign();
    if (length < 0) return false;
    const head = text.slice(0, length);
    fetch.pending = fetch.pending.subarray(length + END_OF_HEAD.length);
    fetch.watchdog.restart();
    const status = Number.parseInt(head.slice(STATUS_LINE.length), 10);
    if (status === 102) return true;
    const size = headerIn(head, "content-length");
    const refused = status !== 200;
    if (headerIn(head, PROTOCOL_HEADER) !== 1 || (refused && !(size <= MAX_TEXT_BYTES))) throw foreign();
    if (!refused) fetch.arrival.begin(headerIn(head, VERSION_HEADER), size - CHECKSUM_BYTES);
    fetch.body = { refused, tailBytes: refused ? size : CHECKSUM_BYTES };
    return true;
  }
}
