// Uploads and planned inputs, each in an object named for the hash of its content.
import { createHash } from "node:crypto";
import { status } from "@grpc/grpc-js";
import type { Logger } from "pino";
import { gatherBlob } from "../../rpc/blobs.js";
import type { Blob } from "../../rpc/job-schemas.js";
import { blobOf, type GetBlob, type PutBlob } from "../../rpc/packing.js";
import type { Bytes } from "../../rpc/pieces.js";
import { CallError, hasStatus } from "../../rpc/status.js";
import type { Store } from "../../storage/store.js";

/** How long a blob that no job uses is kept, so that its job can still be submitted. */
export const UNCLAIMED_MS = 3600 * 1000;
/** A blob as young as this is not touched again, which in object storage means copying it. */
const FRESH_MS = 60_000;

/** A blob, or one that is being written. Nothing else is ever removed. */
const OWN_KEY = /^[0-9a-f]{64}(\..+\.tmp)?$/;

export class BlobStore {
  constructor(
    private readonly store: Store,
    private readonly log: Logger,
  ) {}

  /** Whether the blob is here. If so it is kept as if it had just been uploaded. */
  async touch({ sha256, size }: Blob): Promise<boolean> {
    const facts = await this.store.stat(sha256);
    if (facts?.size !== size) return false;
    return Date.now() - facts.modified < FRESH_MS || (await this.store.touch(sha256)) !== undefined;
  }

  async touchAll(blobs: readonly Blob[]): Promise<boolean> {
    return (await Promise.all(blobs.map((blob) => this.touch(blob)))).every(Boolean);
  }

  /** Stores nothing unless the bytes have the blob's hash. */
  async receive(blob: Blob, source: Bytes): Promise<void> {
    const hash = createHash("sha256");
    const hashed = async function* () {
      for await (const bytes of source) {
        hash.update(bytes);
        yield bytes;
      }
      if (hash.digest("hex") !== blob.sha256) {
        throw new CallError(status.INVALID_ARGUMENT, "the upload does not have the SHA-256 that it declared.");
      }
    };
    await this.store.write(blob.sha256, hashed());
  }

  readonly put: PutBlob = async (bytes) => {
    const blob = await blobOf(bytes);
    if (!(await this.touch(blob))) await this.store.write(blob.sha256, bytes);
    return blob;
  };

  /** A damaged blob is removed, so that the next upload replaces it. */
  readonly get: GetBlob = async (blob) => {
    try {
      await this.touch(blob);
      return await gatherBlob(blob, await this.open(blob));
    } catch (error) {
      if (hasStatus(error, status.DATA_LOSS)) await this.removeDamaged(blob);
      throw error;
    }
  };

  /** Resolves with whether the blob has that many bytes from `offset` on. They are not checked. */
  async readInto(bytes: Uint8Array, { sha256 }: Blob, offset: number): Promise<boolean> {
    const range = { offset, length: bytes.length };
    const read = await this.store.read(sha256, { range, allocate: (size) => bytes.subarray(0, size) });
    return read?.length === bytes.length;
  }

  /** The reader checks the hash too. This check is for the next upload's sake. */
  async *stream(blob: Blob): AsyncGenerator<Uint8Array> {
    const hash = createHash("sha256");
    let left = blob.size;
    for await (const bytes of await this.open(blob)) {
      hash.update(bytes);
      left -= bytes.length;
      if (left === 0 && hash.digest("hex") !== blob.sha256) await this.removeDamaged(blob);
      yield bytes;
    }
  }

  /**
   * Removes old blobs that are not in `used`, but none from before `keepUntil`. Resolves with the size of those that are
   * too young to remove.
   */
  async sweep(used: ReadonlySet<string>, keepUntil: number): Promise<number> {
    const isOld = (modified: number) => Date.now() - modified > UNCLAIMED_MS;
    let unclaimed = 0;
    for await (const { key, size, modified } of this.store.list()) {
      if (used.has(key) || !OWN_KEY.test(key)) continue;
      if (!isOld(modified)) unclaimed += size;
      // A submission may have touched it since it was listed.
      else if (modified > keepUntil && isOld((await this.store.stat(key))?.modified ?? Infinity)) {
        this.log.info({ key: `blobs/${key}`, reason: "no job has used it for an hour" }, "removing data");
        await this.store.remove(key);
      }
    }
    return unclaimed;
  }

  private removeDamaged({ sha256 }: Blob): Promise<void> {
    this.log.warn({ key: `blobs/${sha256}`, reason: "it does not have its hash" }, "removing data");
    return this.store.remove(sha256);
  }

  private async open(blob: Blob): Promise<AsyncIterable<Uint8Array>> {
    const stream = await this.store.stream(blob.sha256);
    if (stream?.size === blob.size) return stream.pieces;
    throw new CallError(
      status.FAILED_PRECONDITION,
      `the coordinator has no intact blob ${blob.sha256} of that size. Upload it, or submit the job again.`,
    );
  }
}
