// One blob on an agent, from its first byte until its last user leaves. Peers may read it while it arrives.
//
// Its memory is lent by the addon, so that threads can send and hash it, and a graph can be made of it, without a copy.
import { randomBytes } from "node:crypto";
import { Condition } from "../../../common/synchronization.js";
import { addon } from "../../../native/addon.js";
import type { Blob } from "../../../rpc/job-schemas.js";
import { PIECE_BYTES } from "../../../rpc/pieces.js";
import { type RunningHash, runningHash } from "./running-hash.js";

const newTicket = () => randomBytes(8).toString("hex");

export class HeldBlob {
  /** Whether all of it is here, and has the right hash. */
  whole = false;
  /** The bytes that peers may read. It reaches the blob's size only once the hash is checked. */
  received = 0;
  restarts = 0;
  /** What a peer must show to read it before it is whole. */
  ticket = newTicket();
  /** Notified whenever any of the above changes, and when the blob is dropped. */
  readonly changes = new Condition();
  readonly users = new Set<object>();
  private readonly dropping = new AbortController();
  readonly dropped: AbortSignal = this.dropping.signal;
  private hash: RunningHash | undefined;
  private memory: Uint8Array | undefined;

  constructor(readonly blob: Blob) {}

  /** Some of its bytes, or all. They outlast the blob, until the caller releases them or they are collected. */
  view(offset = 0, length = this.blob.size): Uint8Array {
    this.dropped.throwIfAborted();
    if (!this.memory || length === 0) return new Uint8Array(0);
    return addon().takeSharedBuffer(addon().shareBuffer(this.memory.subarray(offset, offset + length)));
  }

  /**
   * Resolves with false, and starts again, if the bytes go past the blob's end or complete it with the wrong hash. It
   * takes one call at a time.
   */
  async append(data: Uint8Array): Promise<boolean> {
    this.dropped.throwIfAborted();
    const { size, sha256 } = this.blob;
    const end = this.received + data.length;
    if (end <= size) {
      this.memory ??= addon().allocateArray(size);
      this.hash ??= runningHash(this.memory);
      this.memory.set(data, this.received);
      this.hash.add(this.received, end);
    }
    if (end > size || (end === size && (await this.hash?.digest()) !== sha256)) {
      this.restart();
      return false;
    }
    this.received = end;
    this.whole = end === size;
    this.changes.notify();
    return true;
  }

  /** Takes over lent bytes that are known to have the blob's hash. */
  fill(bytes: Uint8Array): void {
    this.memory = bytes;
    this.received = bytes.length;
    this.whole = true;
  }

  restart(): void {
    if (this.received > 0) this.restarts++;
    this.received = 0;
    this.hash?.abandon();
    this.hash = undefined;
    this.changes.notify();
  }

  /** Turns away the peers that are reading it, unless it is whole. */
  renewTicket(): void {
    this.ticket = newTicket();
    this.changes.notify();
  }

  /** Whether a peer with that ticket may read it now. */
  isOpenTo(ticket: string): boolean {
    return !this.dropped.aborted && (this.whole || this.ticket === ticket);
  }

  /** As much from `offset` on as has arrived and fits one message. */
  piece(offset: number): Uint8Array {
    return this.memory?.subarray(offset, Math.min(this.received, offset + PIECE_BYTES)) ?? new Uint8Array(0);
  }

  leave(user: object): void {
    this.users.delete(user);
    if (this.users.size === 0) this.drop();
  }

  drop(): void {
    this.dropping.abort();
    this.hash?.abandon();
    if (this.memory) addon().releaseBuffer(this.memory);
    this.memory = undefined;
    this.changes.notify();
  }
}
