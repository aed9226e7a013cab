// Writes and copies objects: a small one in one request, and a large one in parts. Neither is visible until it is whole.
import { randomUUID } from "node:crypto";
import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CopyObjectCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  type S3Client,
  UploadPartCommand,
  UploadPartCopyCommand,
} from "@aws-sdk/client-s3";
import type { FileData } from "../../common/durable.js";
import { InputError } from "../../common/errors.js";
import type { Bucket } from "./bucket.js";
import { describe } from "./download.js";
import { failureOf } from "./failure.js";
import { traffic } from "./traffic.js";

/** S3 takes at most 10,000 parts, of 5 MiB to 5 GiB. Doubling this after each 1,000 reaches 8 TB. */
const FIRST_PART_BYTES = 8 << 20;
const PARTS_AT_ONCE = 3;
/** Bytes that are in memory already go in one request, up to this many. */
const MAX_PUT_BYTES = 64 << 20;
/** S3 copies at most 5 GiB in one request. */
const COPY_PART_BYTES = 2 ** 30;
/** The metadata that says which call wrote an object. */
const WRITER = "minplus-write";

export function partBytes(index: number): number {
  return FIRST_PART_BYTES * 2 ** Math.floor(index / 1000);
}

/** Copies the pieces into parts. Only the last part is shorter than `partBytes`, and there is at least one. */
async function* partsOf(pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let [part, filled, index] = [Buffer.alloc(0), 0, 0];
  for await (let piece of pieces) {
    while (piece.length > 0) {
      const size = partBytes(index);
      const taken = piece.subarray(0, size - filled);
      if (filled + taken.length > part.length) {
        // Most objects are small, so the first part grows by steps.
        const larger = Buffer.allocUnsafeSlow(index > 0 ? size : Math.min(size, 8 * (filled + taken.length)));
        part.copy(larger, 0, 0, filled);
        part = larger;
      }
      part.set(taken, filled);
      filled += taken.length;
      piece = piece.subarray(taken.length);
      if (filled < size) continue;
      yield part;
      [part, filled, index] = [Buffer.alloc(0), 0, index + 1];
    }
  }
  if (filled > 0 || index === 0) yield part.subarray(0, filled);
}

interface PartAddress {
  Bucket: string;
  Key: string;
  UploadId: string | undefined;
  PartNumber: number;
}

type SendPart = (client: S3Client, address: PartAddress) => Promise<Omit<CompletedPart, "PartNumber"> | undefined>;

/** One write of one object. Its methods resolve with false if the object had to be absent, and was not. */
class Upload {
  private readonly id = randomUUID();
  private readonly object: { Bucket: string; Key: string };
  private readonly condition: { IfNoneMatch?: string };

  constructor(
    private readonly bucket: Bucket,
    private readonly key: string,
    ifAbsent: boolean,
  ) {
    this.object = { Bucket: bucket.name, Key: key };
    this.condition = ifAbsent ? { IfNoneMatch: "*" } : {};
  }

  whole(Body: Uint8Array): Promise<boolean> {
    const input = { ...this.object, ...this.condition, Body, Metadata: { [WRITER]: this.id } };
    return this.commit((client) => counted(Body, client.send(new PutObjectCommand(input))));
  }

  async inParts(parts: Iterable<SendPart> | AsyncIterable<SendPart>): Promise<boolean> {
    const { UploadId } = await this.send(async (client) => {
      const withCrc = (await client.config.requestChecksumCalculation()) === "WHEN_SUPPORTED";
      const input = { ...this.object, Metadata: { [WRITER]: this.id } };
      return client.send(new CreateMultipartUploadCommand(withCrc ? { ...input, ChecksumAlgorithm: "CRC32" } : input));
    });
    const upload = { ...this.object, UploadId };
    const sent: Promise<CompletedPart>[] = [];
    let written = false;
    try {
      for await (const sendPart of parts) {
        const PartNumber = sent.length + 1;
        const part = this.send((client) => sendPart(client, { ...upload, PartNumber }));
        sent.push(part.then((done) => ({ PartNumber, ETag: done?.ETag, ChecksumCRC32: done?.ChecksumCRC32 })));
        // Its failure is thrown where it is awaited.
        sent.at(-1)?.catch(() => {});
        await sent.at(-PARTS_AT_ONCE);
      }
      const input = { ...upload, ...this.condition, MultipartUpload: { Parts: await Promise.all(sent) } };
      written = await this.commit((client) => client.send(new CompleteMultipartUploadCommand(input)));
      return written;
    } finally {
      if (!written) {
        // The parts are charged for until they are removed. If this fails too, the bucket's lifecycle rule does it.
        await Promise.allSettled(sent);
        await this.send((client) => client.send(new AbortMultipartUploadCommand(upload)).catch(() => {}));
      }
    }
  }

  private send<T>(request: (client: S3Client, failed: number) => Promise<T>): Promise<T> {
    return this.bucket.send({ verb: "write", key: this.key }, request);
  }

  /** Sends the request that makes the object visible. */
  private commit(request: (client: S3Client) => Promise<unknown>): Promise<boolean> {
    return this.send(async (client, failed) => {
      try {
        await request(client);
        return true;
      } catch (error) {
        const { status, code } = failureOf(error);
        if (status !== 412 && code !== "NoSuchUpload") throw error;
        // An earlier attempt may have succeeded, with only its response lost.
        const found = failed > 0 ? await describe(this.bucket, this.key) : undefined;
        if (found?.metadata[WRITER] === this.id) return true;
        if (status === 412 || (found && this.condition.IfNoneMatch)) return false;
        throw error;
      }
    });
  }
}

async function counted<Response>(body: Uint8Array, request: Promise<Response>): Promise<Response> {
  const response = await request;
  traffic.bytes.written += body.length;
  return response;
}

export async function upload(bucket: Bucket, key: string, data: FileData, ifAbsent: boolean): Promise<boolean> {
  if (key === "") throw new InputError(`${bucket.locate(key)} names a bucket, and no object in it. Add a key.`);
  const writing = new Upload(bucket, key, ifAbsent);
  const source = typeof data === "string" ? Buffer.from(data) : data;
  if (source instanceof Uint8Array && source.length <= MAX_PUT_BYTES) return writing.whole(source);
  const parts = partsOf(source instanceof Uint8Array ? [source] : source);
  try {
    const first: Uint8Array = (await parts.next()).value;
    if (first.length < FIRST_PART_BYTES) return await writing.whole(first);
    const sender = (Body: Uint8Array): SendPart => {
      return (client, address) => counted(Body, client.send(new UploadPartCommand({ ...address, Body })));
    };
    const senders = async function* () {
      yield sender(first);
      for await (const part of parts) yield sender(part);
    };
    return await writing.inParts(senders());
  } finally {
    await parts.return(undefined);
  }
}

/** Copies an object of `size` bytes within the server. A copy onto itself renews its time. A missing one is skipped. */
export async function copy(
  bucket: Bucket,
  from: string,
  to: string,
  size: number,
  step = COPY_PART_BYTES,
): Promise<void> {
  const CopySource = [bucket.name, ...from.split("/")].map(encodeURIComponent).join("/");
  if (size <= step) {
    const command = new CopyObjectCommand({ Bucket: bucket.name, Key: to, CopySource, MetadataDirective: "REPLACE" });
    await bucket.send({ verb: "write", key: to }, (client) =>
      client.send(command).catch((error: unknown) => {
        if (failureOf(error).code !== "NoSuchKey") throw error;
      }),
    );
    return;
  }
  const parts = Array.from({ length: Math.ceil(size / step) }, (_, index): SendPart => {
    const CopySourceRange = `bytes=${index * step}-${Math.min(size, (index + 1) * step) - 1}`;
    return async (client, address) =>
      (await client.send(new UploadPartCopyCommand({ ...address, CopySource, CopySourceRange }))).CopyPartResult;
  });
  await new Upload(bucket, to, false).inParts(parts);
}
