// Reads an object. A response that is cut off goes on from the byte that it had reached, in the same version.
import { Readable } from "node:stream";
import { GetObjectCommand, HeadObjectCommand, type S3Client } from "@aws-sdk/client-s3";
import { RunError } from "../../common/errors.js";
import type { ObjectFacts, ObjectStream, ReadOptions } from "../store.js";
import type { Bucket } from "./bucket.js";
import { failureOf } from "./failure.js";
import { traffic } from "./traffic.js";

const PIECE_BYTES = 1 << 20;

export interface Description extends ObjectFacts {
  etag: string | undefined;
  metadata: Record<string, string>;
}

/** Some bytes of one version of an object. */
interface Span {
  etag: string | undefined;
  first: number;
  length: number;
}

interface Response extends Span {
  object: Description;
  body: Readable;
}

/** `range` is in HTTP's form, such as "0-99". A range outside the object gives no bytes. */
async function request(client: S3Client, bucket: Bucket, key: string, range?: string, etag?: string) {
  const object = { Bucket: bucket.name, Key: key, IfMatch: etag };
  const get = client.send(new GetObjectCommand({ ...object, Range: range && `bytes=${range}` }));
  const answer = await get.catch(async (error: unknown) => {
    if (failureOf(error).status !== 416) throw error;
    const head = await client.send(new HeadObjectCommand(object));
    return { ...head, Body: Readable.from([]), ContentLength: 0, ContentRange: `bytes 0-0/${head.ContentLength}` };
  });
  const body = answer.Body as Readable;
  const [, first = 0, size = answer.ContentLength] = /(\d+)-\d+\/(\d+)/.exec(answer.ContentRange ?? "") ?? [];
  if (answer.ContentLength === undefined || (range && !answer.ContentRange && answer.ContentLength > 0)) {
    body.destroy();
    throw new RunError(
      `cannot read ${bucket.locate(key)}: ${bucket.server} does not answer with the range or the length of an object. ` +
        "Check that AWS_ENDPOINT_URL names an S3 server.",
    );
  }
  const modified = answer.LastModified?.getTime() ?? 0;
  const facts = { size: Number(size), modified, etag: answer.ETag, metadata: answer.Metadata ?? {} };
  return { object: facts, etag: answer.ETag, first: Number(first), length: answer.ContentLength, body };
}

/** Resolves with undefined if there is no such object, or it is no longer the version `etag`. */
function open(bucket: Bucket, key: string, range?: string, etag?: string): Promise<Response | undefined> {
  if (key === "") return Promise.resolve(undefined);
  return bucket.send({ verb: "read", key }, (client) =>
    request(client, bucket, key, range, etag).catch((error: unknown) => {
      const { code, status } = failureOf(error);
      if (code === "NoSuchKey" || code === "NotFound" || status === 412) return undefined;
      throw error;
    }),
  );
}

/** The bytes of a span, as they arrive. `begun` is a response for them, if there is one already. */
async function* receive(bucket: Bucket, key: string, span: Span, begun?: Readable): AsyncGenerator<Uint8Array> {
  const end = span.first + span.length;
  let body = begun;
  for (let position = span.first, failed = 0; body || position < end; body = undefined) {
    body ??= (await open(bucket, key, `${position}-${end - 1}`, span.etag))?.body;
    if (!body) throw new RunError(`${bucket.locate(key)} was changed or removed while it was being read. Try again.`);
    try {
      for await (const piece of body as AsyncIterable<Buffer>) {
        position += piece.length;
        traffic.bytes.read += piece.length;
        failed = 0;
        yield piece;
      }
      if (position < end) throw new Error("the response ended early");
    } catch (error) {
      await bucket.backOff({ verb: "read", key }, failureOf(error), ++failed);
    }
  }
}

/** It asks for one byte, since a refused HEAD does not say why, and cannot tell a missing bucket from a missing key. */
export async function describe(bucket: Bucket, key: string): Promise<Description | undefined> {
  const response = await open(bucket, key, "0-0");
  // Reading the byte frees the connection for the next request.
  await response?.body.toArray().catch(() => {});
  return response?.object;
}

export async function download(bucket: Bucket, key: string, options: ReadOptions): Promise<Uint8Array | undefined> {
  const { range, allocate = (size) => new Uint8Array(size) } = options;
  if (range && ("last" in range ? range.last : range.length) === 0) return (await describe(bucket, key)) && allocate(0);
  const asked = range && ("last" in range ? `-${range.last}` : `${range.offset}-${range.offset + range.length - 1}`);
  const response = await open(bucket, key, asked);
  if (!response) return undefined;
  try {
    const bytes = allocate(response.length);
    let filled = 0;
    for await (const piece of receive(bucket, key, response, response.body)) {
      bytes.set(piece, filled);
      filled += piece.length;
    }
    return bytes;
  } catch (error) {
    response.body.destroy();
    throw error;
  }
}

export async function stream(bucket: Bucket, key: string): Promise<ObjectStream | undefined> {
  const object = await describe(bucket, key);
  if (!object) return undefined;
  const { size, etag } = object;
  const pieces = async function* () {
    const buffer = new Uint8Array(Math.min(size, PIECE_BYTES));
    let filled = 0;
    for await (let arrived of receive(bucket, key, { etag, first: 0, length: size })) {
      while (arrived.length > 0) {
        const taken = arrived.subarray(0, buffer.length - filled);
        buffer.set(taken, filled);
        arrived = arrived.subarray(taken.length);
        filled = (filled + taken.length) % buffer.length;
        if (filled === 0) yield buffer;
      }
    }
    if (filled > 0) yield buffer.subarray(0, filled);
  };
  return { size, pieces: pieces() };
}
