import { createHash, randomBytes } from "node:crypto";
import { inspect } from "node:util";
import { expect, test, vi } from "vitest";
import { InputError, isDiskFull, RunError } from "../../common/errors.js";
import { openStore } from "../../storage/open.js";
import { Bucket } from "../../storage/s3/bucket.js";
import { readSettings } from "../../storage/s3/client.js";
import { traffic } from "../../storage/s3/traffic.js";
import { copy, partBytes } from "../../storage/s3/upload.js";
import { readText } from "../../storage/store.js";
import { S3_SECRETS, testBucket } from "../support/s3.js";
import { ACCESS_DENIED, type Fault, INTERNAL_ERROR, type S3Request, SLOW_DOWN } from "../support/s3-relay.js";
import { collect, keysOf } from "./support.js";

const any = () => true;
const completion = ({ method, query }: S3Request) => method === "POST" && query.has("uploadId");
const twoParts = () => [new Uint8Array(partBytes(0) + 1)];

async function relayed(settings: Record<string, string> = {}) {
  const bucket = await testBucket();
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
  const unfinishedUploads = async () => {
    const listing = await fetch(`${bucket.endpoint}/${bucket.url.slice("s3://".length)}?uploads`);
    return (await listing.text()).match(/<Upload>/g)?.length ?? 0;
  };
  return { ...bucket, direct: bucket.store, store: await openStore(bucket.url), unfinishedUploads };
}

test("the metrics count each attempt by how it ended, and the bytes that arrived", async () => {
  const { store, relay } = await relayed();
  const counts = () => {
    const { requests, bytes } = traffic;
    return [...Object.values(requests.write.outcomes), requests.read.outcomes.ok, bytes.written, bytes.read];
  };
  const [before, seconds] = [counts(), traffic.requests.write.seconds];
  relay.fail(any, SLOW_DOWN, 2);
  await store.write("a", randomBytes(1000));
  await store.read("a", { range: { offset: 0, length: 300 } });
  relay.fail(any, ACCESS_DENIED);
  await expect(store.write("b", "refused")).rejects.toThrow(/denied/);
  expect(counts().map((count, place) => count - before[place])).toEqual([1, 2, 1, 1, 1000, 300]);
  expect(traffic.requests.write.seconds).toBeGreaterThan(seconds);
});

test.each<Fault>([SLOW_DOWN, INTERNAL_ERROR, "cut-request", "lose-response", "cut-response"])(
  "every kind of request is tried again after %j",
  async (fault) => {
    const { store, relay } = await relayed();
    relay.pageSize = 1;
    const struck = new Set<string>();
    relay.intercept(({ method, key, query, headers }) => {
      const kind = `${method} ${key} ${query} ${headers.range === undefined}`;
      return !struck.has(kind) && struck.add(kind) ? fault : undefined;
    });
    const bytes = randomBytes(200_000);
    await Promise.all([store.write("a/1", bytes), store.write("a/2", "two")]);
    expect(Buffer.compare((await store.read("a/1")) ?? Buffer.alloc(0), bytes)).toBe(0);
    await store.move("a/2", "b");
    expect(await keysOf(store)).toEqual(["a/1", "b"]);
    expect(await readText(store, "b")).toBe("two");
  },
);

test("a download that is cut or stalls goes on from the byte that it had reached", async () => {
  const { store, direct, relay } = await relayed({ MINPLUS_S3_TIMEOUT: "0.4" });
  const bytes = randomBytes(400_000);
  await direct.write("a", bytes);
  const stream = await store.stream("a");
  for (const fault of ["cut-response", "stall-response", "stall"] as const) relay.fail(any, fault);
  expect((await collect(stream)).equals(bytes)).toBe(true);
  expect(relay.requests.at(-1)?.headers.range).toMatch(/^bytes=[23]\d{5}-399999$/);
});

test("a download never mixes two versions of an object", async () => {
  const { store, direct, relay } = await relayed();
  await direct.write("a", "the first version");
  relay.fail(any, "cut-response");
  const rest = relay.hold(({ headers }) => headers.range !== undefined);
  const reading = store.read("a");
  await rest.reached;
  await direct.write("a", "THE OTHER VERSION");
  rest.release();
  await expect(reading).rejects.toThrow(/a was changed or removed while it was being read/);
});

test("a conditional write knows its own object from another's when a response is lost", async () => {
  const { store, direct, relay } = await relayed();
  relay.fail(any, "lose-response");
  expect(await store.write("mine", "same", { ifAbsent: true })).toBe(true);
  await direct.write("theirs", "same");
  relay.fail(any, "lose-response");
  expect(await store.write("theirs", "same", { ifAbsent: true })).toBe(false);
  relay.fail(any, { status: 409, code: "ConditionalRequestConflict" });
  expect(await store.write("contended", "x", { ifAbsent: true })).toBe(true);
  const lost = relay.fail(completion, "lose-response");
  relay.fail(({ query }) => query.has("partNumber"), SLOW_DOWN);
  expect(await store.write("large", twoParts(), { ifAbsent: true })).toBe(true);
  expect([lost.count, (await direct.stat("large"))?.size]).toEqual([1, partBytes(0) + 1]);
});

test("an upload that fails leaves no parts to pay for", async () => {
  const { store, relay, unfinishedUploads } = await relayed();
  const second = relay.hold(({ query }) => query.get("partNumber") === "2");
  const writing = store.write("a", twoParts());
  await second.reached;
  expect(await unfinishedUploads()).toBe(1);
  second.release(ACCESS_DENIED);
  await expect(writing).rejects.toThrow(/access is denied/);
  expect([await unfinishedUploads(), await keysOf(store)]).toEqual([0, []]);
});

test("an object too large for one request is copied in parts", async () => {
  const { url, direct, relay } = await relayed();
  const bytes = randomBytes((5 << 20) + 7);
  await direct.write("a", bytes);
  await copy(new Bucket(url.slice("s3://".length), await readSettings()), "a", "b", bytes.length, 5 << 20);
  expect(relay.requests.filter(({ query }) => query.has("partNumber"))).toHaveLength(2);
  expect((await collect(await direct.stream("b"))).equals(bytes)).toBe(true);
});

test("an upload is signed with one checksum of its bytes, so that the server refuses it if it is damaged", async () => {
  const { store, relay, url } = await relayed();
  await store.write("a", "123456789");
  vi.stubEnv("AWS_REQUEST_CHECKSUM_CALCULATION", "when_required");
  await (await openStore(url)).write("a", "123456789");
  const [usual, withoutCrc] = relay.requests.map(({ headers }) => headers);
  expect(usual?.authorization).toMatch(/SignedHeaders=.*x-amz-checksum-crc32;x-amz-content-sha256/);
  expect(usual).toMatchObject({
    "x-amz-checksum-crc32": Buffer.from("cbf43926", "hex").toString("base64"),
    "x-amz-content-sha256": "UNSIGNED-PAYLOAD",
  });
  expect(withoutCrc).not.toHaveProperty("x-amz-checksum-crc32");
  expect(withoutCrc?.["x-amz-content-sha256"]).toBe(createHash("sha256").update("123456789").digest("hex"));
});

test("10,000 parts of the sizes that S3 allows hold its largest object", () => {
  const sizes = Array.from({ length: 10_000 }, (_, index) => partBytes(index));
  expect(Math.min(...sizes)).toBeGreaterThanOrEqual(5 * 2 ** 20);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(5 * 2 ** 30);
  expect(sizes.reduce((sum, size) => sum + size)).toBeGreaterThan(5 * 2 ** 40);
});

test("a failure that lasts ends with its cause", async () => {
  const { store, relay, url } = await relayed({ AWS_MAX_ATTEMPTS: "2", MINPLUS_S3_TIMEOUT: "0.2" });
  relay.fail(any, SLOW_DOWN, 2);
  await expect(store.write("a", "x")).rejects.toThrow(
    `cannot write ${url}/a: ${relay.url} refused after 2 attempts (SlowDown`,
  );
  relay.fail(any, "stall", 2);
  await expect(store.read("a")).rejects.toThrow(/no answer from .* after 2 attempts .*timed out/);
  relay.fail(any, { status: 507, code: "XMinioStorageFull" });
  expect(await store.write("a", "x").catch(isDiskFull)).toBe(true);
  relay.close();
  await expect(store.names()).rejects.toThrow(RunError);
});

test("a missing bucket is never taken for a missing object", async () => {
  await testBucket();
  const store = await openStore("s3://no-such-bucket/a");
  for (const call of [() => store.prepare(), () => store.stat("b"), () => store.read("b"), () => store.names()]) {
    await expect(call()).rejects.toThrow("the bucket s3://no-such-bucket does not exist");
  }
});

test.each(["GET", "PUT", "DELETE"])("preparing finds that %s is not allowed", async (verb) => {
  const { store, relay } = await relayed();
  relay.fail(({ method }) => method === verb, ACCESS_DENIED, Infinity);
  await expect(store.prepare()).rejects.toThrow(InputError);
});

test("what a killed run's preparing left does not make a place look taken", async () => {
  const { store, relay } = await relayed();
  relay.fail(({ method }) => method === "DELETE", ACCESS_DENIED);
  await expect(store.prepare()).rejects.toThrow(InputError);
  expect([await keysOf(store), await store.names()]).toEqual([[expect.stringMatching(/\.tmp$/)], []]);
});

test("preparing finds a server that ignores conditions", async () => {
  const { store, relay } = await relayed();
  relay.intercept(({ headers }) => void delete headers["if-none-match"]);
  await expect(store.prepare()).rejects.toThrow(/ignores If-None-Match/);
  expect(await keysOf(store)).toEqual([]);
});

test("a wrong secret key is refused", async () => {
  const { store } = await relayed({ AWS_SECRET_ACCESS_KEY: "wrong" });
  await expect(store.prepare()).rejects.toThrow(/refused the credentials/);
});

test("no error repeats a secret", async () => {
  const { store, relay } = await relayed();
  const secrets = Object.values(S3_SECRETS);
  const [id, secret] = secrets;
  relay.fail(any, { status: 403, code: "SignatureDoesNotMatch", message: `Bad: ${secrets.join(" ")}` });
  const errors = [await store.prepare().catch((error) => error)];
  expect(errors[0].message).toMatch(/refused the credentials \(SignatureDoesNotMatch/);
  for (const url of [`s3://${id}:${secret}@bucket/a`, `s3://${id}@bucket`, `s3://bucket/a?X-Amz-Credential=${id}`]) {
    errors.push(await openStore(url).catch((error) => error));
  }
  vi.stubEnv("AWS_ENDPOINT_URL", relay.url.replace("//", `//${id}:${secret}@`));
  errors.push(await openStore("s3://bucket").catch((error) => error));
  for (const error of errors) {
    expect(error).toBeInstanceOf(InputError);
    for (const hidden of secrets) expect(inspect(error, { depth: 9 })).not.toContain(hidden);
  }
});
