// The blobs that an agent's jobs are using. Each is fetched once, offered to peers, and dropped with its last user.
//
// A blob comes from the data directory if the agent sees it, else from the agent that the tracker names, and else from
// the coordinator. Whatever the source, it is used only once its hash is checked.
import { status } from "@grpc/grpc-js";
import type { Logger } from "pino";
import { abortable } from "../../../common/async.js";
import { messageOf } from "../../../common/errors.js";
import type { PageData } from "../../../job/messages.js";
import { BLOB_PAGE_BYTES, type BlobPage } from "../../../rpc/blob-pages.js";
import { damagedInput } from "../../../rpc/blobs.js";
import type { BlobSource } from "../../../rpc/inputs.js";
import type { Blob } from "../../../rpc/job-schemas.js";
import type { Leader } from "../../../rpc/leader.js";
import type { GetBlob } from "../../../rpc/packing.js";
import { type Bytes, fromPieces } from "../../../rpc/pieces.js";
import type { WireServer } from "../../../rpc/server.js";
import { BlobService } from "../../../rpc/services.js";
import { hasStatus } from "../../../rpc/status.js";
import { BLOBS_PREFIX } from "../../../storage/data-layout.js";
import type { Store } from "../../../storage/store.js";
import { blobPage, readPages } from "./blob-pages.js";
import { HeldBlob } from "./held-blob.js";
import { type PeerOptions, readFromPeer, servePeerBlobs, wrongHash } from "./peer-blobs.js";
import { TrackerLink } from "./tracker-link.js";

/** One user's blobs, which the agent holds until `close`. */
export interface BlobScope {
  /** The bytes are lent, and the caller may release them. Other users get the same memory, so nobody may change it. */
  get: GetBlob;
  /** Starts to fetch the blob. A failure is left for `get` to meet. */
  hold(blob: Blob): void;
  /** Takes over lent bytes that were made here. */
  add(blob: Blob, bytes: Uint8Array): void;
  close(): void;
}

export interface InputBytes {
  received: Record<"store" | "peer" | "coordinator", number>;
  served: number;
}

interface Entry {
  held: HeldBlob;
  arrived: Promise<void>;
}

const keyOf = ({ sha256, size }: Blob) => `${sha256} ${size}`;

export class BlobCache {
  readonly tracker: TrackerLink;
  readonly bytes: InputBytes = { received: { store: 0, peer: 0, coordinator: 0 }, served: 0 };
  /** The coordinator's data directory, while this agent sees it. */
  shared: Store | undefined;
  private readonly entries = new Map<string, Entry>();

  constructor(
    private readonly leader: Leader,
    private readonly peers: PeerOptions,
    private readonly log: Logger,
  ) {
    this.tracker = new TrackerLink(leader);
  }

  serve(server: WireServer): void {
    const find = (blob: Blob) => this.entries.get(keyOf(blob))?.held;
    servePeerBlobs(server, find, this.peers, (bytes) => {
      this.bytes.served += bytes;
    });
  }

  async servePage(page: BlobPage): Promise<PageData> {
    const data = await blobPage(this.entries.get(keyOf(page.blob))?.held, page);
    this.bytes.served += page.length;
    return data;
  }

  has(blob: Blob): boolean {
    return this.entries.has(keyOf(blob));
  }

  open(): BlobScope {
    const closing = new AbortController();
    const used = new Map<string, HeldBlob>();
    const use = (blob: Blob, bytes?: Uint8Array) => {
      closing.signal.throwIfAborted();
      const entry = this.entries.get(keyOf(blob)) ?? this.add(blob, bytes);
      used.set(keyOf(blob), entry.held);
      entry.held.users.add(used);
      return entry;
    };
    return {
      get: async (blob) => {
        const { held, arrived } = use(blob);
        await abortable(arrived, closing.signal);
        closing.signal.throwIfAborted();
        return held.view();
      },
      hold: (blob) => void use(blob),
      add: (blob, bytes) => void use(blob, bytes),
      close: () => {
        closing.abort();
        for (const held of used.values()) held.leave(used);
        used.clear();
      },
    };
  }

  private add(blob: Blob, bytes: Uint8Array | undefined): Entry {
    const held = new HeldBlob(blob);
    if (bytes || blob.size === 0) held.fill(bytes ?? new Uint8Array(0));
    held.dropped.addEventListener("abort", () => {
      this.entries.delete(keyOf(blob));
      this.tracker.drop(blob);
    });
    const entry = { held, arrived: this.fetch(held) };
    this.entries.set(keyOf(blob), entry);
    entry.arrived.catch(() => held.drop());
    return entry;
  }

  private async fetch(held: HeldBlob): Promise<void> {
    if (!held.whole && this.shared) await this.readFromStore(held, this.shared);
    for (let blame = false; !held.whole; ) {
      const source = await this.tracker.sourceOf(held, blame);
      held.dropped.throwIfAborted();
      if (!source) await this.download(held);
      else {
        await this.readFromPeer(held, source).catch((error: unknown) => {
          held.dropped.throwIfAborted();
          blame = !hasStatus(error, status.NOT_FOUND);
          const facts = { blob: held.blob.sha256, peer: source.address, cause: messageOf(error) };
          this.log[blame ? "warn" : "debug"](facts, "cannot get an input from a peer, so another source is tried");
        });
      }
    }
    held.dropped.throwIfAborted();
    this.tracker.have(held.blob);
  }

  /** Resolves with false if the blob came with the wrong hash. After any other failure, it is just not whole yet. */
  private async tryPages(held: HeldBlob, source: BlobSource, from: "peer" | "coordinator"): Promise<boolean> {
    if (held.blob.size <= BLOB_PAGE_BYTES) return true;
    return readPages(held, source, this.peers, this.counting(from)).catch((error: unknown) => {
      held.dropped.throwIfAborted();
      const facts = { blob: held.blob.sha256, peer: source.address, cause: messageOf(error) };
      this.log.info(facts, "reading an input over gRPC, which is slower");
      return true;
    });
  }

  private async readFromPeer(held: HeldBlob, source: BlobSource): Promise<void> {
    if (!(await this.tryPages(held, source, "peer"))) throw wrongHash();
    if (!held.whole) await readFromPeer(held, source, this.peers, this.counting("peer"));
  }

  private counting(from: keyof InputBytes["received"]): (bytes: number) => void {
    return (bytes) => {
      this.bytes.received[from] += bytes;
    };
  }

  private async readFromStore(held: HeldBlob, store: Store): Promise<void> {
    let cause = "it is missing or damaged";
    try {
      const stream = await store.at(BLOBS_PREFIX).stream(held.blob.sha256);
      if (stream?.size === held.blob.size) await this.readAll(held, stream.pieces, "store");
    } catch (error) {
      held.dropped.throwIfAborted();
      cause = messageOf(error);
    }
    if (held.whole) return;
    held.restart();
    this.log.warn({ blob: held.blob.sha256, cause }, "cannot read an input from the data directory");
  }

  private download(held: HeldBlob): Promise<void> {
    const { blob, dropped } = held;
    return this.leader.call(async (channel) => {
      // What a peer has sent may be wrong, and the coordinator must not be blamed for it.
      held.restart();
      await this.tryPages(held, { address: `${channel.address}/coordinator`, ticket: "" }, "coordinator");
      if (held.whole) return;
      held.restart();
      const messages = channel.read(BlobService.DownloadBlob, { blob }, dropped);
      try {
        await this.readAll(held, fromPieces(messages, blob.size), "coordinator");
      } finally {
        await messages.return(undefined);
      }
      if (!held.whole) throw damagedInput();
    }, dropped);
  }

  private async readAll(held: HeldBlob, source: Bytes, from: keyof InputBytes["received"]): Promise<void> {
    for await (const data of source) {
      held.dropped.throwIfAborted();
      this.bytes.received[from] += data.length;
      if (!(await held.append(data))) return;
    }
  }
}
