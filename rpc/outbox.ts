// The messages that one end of a session has yet to send. Those of one turn of the event loop leave as one bundle, and
// so do those that pile up while the transport is busy. The scheduler's limit on leases is what bounds them.
import type { Write } from "./conversation.js";
import { MAX_MESSAGE_BYTES } from "./pieces.js";

/** A bundle is closed once it has this size. The message that closes it may be twice as large and still fit. */
const BUNDLE_BYTES = MAX_MESSAGE_BYTES / 4;

export interface Encoding<Message, Wire> {
  encode(message: Message): Wire;
  bundle(messages: Wire[]): Wire;
  /** An upper bound on the message's size on the wire. */
  bytesOf(message: Message): number;
}

export class Outbox<Message, Wire> {
  /** Whether the other end is known to take bundles. */
  bundles = false;
  private readonly waiting: Message[] = [];
  /** When the waiting messages must leave, by `performance.now`. */
  private deadline = Infinity;
  private timer: NodeJS.Timeout | undefined;
  private due = false;
  private writing = false;
  private closed = false;

  constructor(
    private readonly write: Write<Wire>,
    private readonly encoding: Encoding<Message, Wire>,
  ) {}

  /** The message may wait that long for others to join it. Messages keep their order. */
  send(message: Message, maxDelaySeconds = 0): void {
    if (this.closed) return;
    this.waiting.push(message);
    if (this.due || this.deadline === 0) return;
    // Timers count whole milliseconds.
    const delay = this.bundles ? Math.floor(1000 * maxDelaySeconds) : 0;
    const deadline = delay === 0 ? 0 : performance.now() + delay;
    if (deadline >= this.deadline) return;
    this.deadline = deadline;
    clearTimeout(this.timer);
    if (delay === 0) setImmediate(this.release);
    else this.timer = setTimeout(this.release, delay);
  }

  /** Drops what is waiting, and sends nothing more. */
  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private readonly release = (): void => {
    this.deadline = Infinity;
    this.due = true;
    if (!this.writing) this.writeNext();
  };

  private readonly writeNext = (): void => {
    this.writing = this.due && !this.closed;
    if (this.writing) this.write(this.take(), this.writeNext);
  };

  private take(): Wire {
    const { waiting, encoding } = this;
    const taken: Wire[] = [];
    let bytes = 0;
    for (const message of waiting) {
      taken.push(encoding.encode(message));
      bytes += encoding.bytesOf(message);
      if (!this.bundles || bytes >= BUNDLE_BYTES) break;
    }
    waiting.splice(0, taken.length);
    this.due = waiting.length > 0;
    return taken.length === 1 ? (taken[0] as Wire) : encoding.bundle(taken);
  }
}
