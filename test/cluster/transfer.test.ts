// The transport of pages by itself: real threads and sockets on loopback, with the agents played by functions.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer as createHttpServer, get } from "node:http";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { afterAll, describe, expect, test, vi } from "vitest";
import { addon } from "../../native/addon.js";
import { GrpcPages, serveGrpcPages } from "../../node-agent/cluster/grpc-pages.js";
import { Peers } from "../../node-agent/cluster/peers.js";
import { Arrival, Progress, progressOfStripes } from "../../node-agent/cluster/transfer/arrival.js";
import { ServedPages } from "../../node-agent/cluster/transfer/served.js";
import { MissingPageError } from "../../node-agent/faults.js";
import { formatAddress } from "../../rpc/address.js";
import { serveHealth } from "../../rpc/health.js";
import { loadSecurity } from "../../rpc/security.js";
import { WireServer } from "../../rpc/server.js";
import { opensHttp1 } from "../../rpc/shared-port.js";
import { certified } from "./support/certificates.js";
import { Cluster } from "./support/processes.js";
import { Relay } from "./support/relay.js";

const native = addon();
const cluster = new Cluster();
afterAll(() => cluster.stop());

const log = pino({ level: "silent" });
const CELLS = randomBytes(3_000_008);
const REQUEST = { job: "0123456789ab", page: 5, version: 2 };
const PATH = "/v1/jobs/0123456789ab/pages/5?version=2";
const VERSION = 3;

const viewOf = (bytes) => native.takeSharedBuffer(native.shareBuffer(bytes));
const held = native.allocateBuffer(CELLS.length);
held.set(CELLS);

/** Has every page but page 0. Page 1 is being written for a while. */
async function hold({ page }) {
  if (page === 0) throw new MissingPageError(page, "is not here");
  if (page === 1) await sleep(1200);
  return { version: VERSION, bytes: viewOf(held) };
}

async function listen(server) {
  serveHealth(server, [], () => true);
  cluster.onStop(() => server.close());
  return formatAddress(await server.listen({ host: "127.0.0.1", port: 0 }));
}

function peersWith(options = {}, serve = hold, cores = 1) {
  const peers = new Peers({ security: loadSecurity(options), cores, serve, log });
  cluster.onStop(() => peers.close());
  return peers;
}

function serving(peers, options = {}) {
  const server = new WireServer(loadSecurity(options), log);
  peers.serveOn(server);
  return listen(server);
}

async function mock(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  cluster.onStop(() => server.close());
  return `127.0.0.1:${server.address().port}`;
}

function start(peers, address, { request = REQUEST, size = CELLS.length, stop = new AbortController() } = {}) {
  const fetch = { bytes: native.allocateBuffer(size).fill(0), progress: undefined };
  const onStart = (progress) => {
    fetch.progress = progress;
  };
  const ended = peers.fetchPage(`${address}/test`, request, { bytes: fetch.bytes, onStart }, stop.signal);
  return Object.assign(fetch, { ended });
}

async function expectWhole({ ended, bytes }) {
  expect(await ended).toBe(VERSION);
  expect(CELLS.equals(bytes)).toBe(true);
}

const holder = await serving(peersWith());
const caller = peersWith({}, hold, 2);

test("pages go over HTTP on the gRPC port, several at once in as many threads as there are cores", async () => {
  await Promise.all([1, 2, 3, 4].map(() => expectWhole(start(caller, holder))));
  expect(caller.stats()).toMatchObject({ threads: 2, fetched: { http: 4, grpc: 0 } });
});

test("any HTTP client reads the cells, and is told of a wrong path", async () => {
  const response = await fetch(`http://${holder}${PATH}`);
  expect(response.headers.get("minplus-page-version")).toBe(String(VERSION));
  expect(CELLS.equals(new Uint8Array(await response.arrayBuffer()).subarray(0, -4))).toBe(true);
  expect((await fetch(`http://${holder}/v1/jobs/nothing`)).status).toBe(400);
});

test("a connection serves any number of requests in turn, and is closed if too many wait at once", async () => {
  const socket = connect(Number(holder.split(":")[1]), "127.0.0.1").on("error", () => {});
  const ask = (page) => `GET /v1/jobs/0123456789ab/pages/${page}?version=2 HTTP/1.1\r\nhost: test\r\n\r\n`;
  let answers = "";
  socket.on("data", (text) => (answers += text));
  for (let asked = 1; asked <= 20; asked++) {
    socket.write(ask(0));
    while (answers.split("is not here").length <= asked) await once(socket, "data");
  }
  socket.write(ask(1).repeat(17));
  await new Promise((resolve) => socket.on("close", resolve));
  expect(answers).not.toMatch(/200 OK/);
});

test.each([
  ["is missing", { request: { ...REQUEST, page: 0 } }, /page 0 is not here/],
  ["is too old", { request: { ...REQUEST, version: VERSION + 1 } }, /another page/],
  ["is too large", { size: CELLS.length - 8 }, /another page/],
  ["is too small", { size: CELLS.length + 8 }, /another page/],
])("a page that %s is refused, and the next one comes", async (_, options, says) => {
  await expect(start(caller, holder, options).ended).rejects.toThrow(says);
  await expectWhole(start(caller, holder));
});

test("a corrupt page is fetched again, and a connection that was cut while idle is replaced", async () => {
  const relay = await Relay.open(cluster, holder);
  const { corrupt } = caller.stats().failed;
  relay.damageNext("from");
  await expectWhole(start(caller, relay.address));
  expect(caller.stats().failed.corrupt).toBe(corrupt + 1);
  relay.cut();
  await expectWhole(start(caller, relay.address));
  expect(caller.stats().fetched.grpc).toBe(0);
});

describe("an agent in the middle of the tree", async () => {
  let upstream: ReturnType<typeof start>;
  const middle = peersWith({}, async () => ({ bytes: viewOf(upstream.bytes), progress: upstream.progress }));
  const address = await serving(middle);
  const received = ({ progress }) => new Progress(progress).get("received");

  /** Starts the middle agent's fetch, and holds it up within the first half of the page. */
  async function holdMidway({ damaged = false } = {}) {
    const relay = await Relay.open(cluster, holder);
    let packets = 0;
    const holding = relay.holdWhen(() => {
      if (++packets === 4 && damaged) relay.damageNext("from");
      return packets > 24;
    });
    upstream = start(middle, relay.address);
    await holding;
    return relay;
  }

  test("passes a page on before it has all of it, and over gRPC once it has", async () => {
    const relay = await holdMidway();
    const child = start(caller, address);
    const old = new Arrival(REQUEST, native.allocateBuffer(CELLS.length), new Progress());
    const grpc = new GrpcPages(loadSecurity({}));
    const ended = grpc.fetch(`${address}/test`, old, 15, new AbortController().signal);
    await vi.waitUntil(() => received(child) > 0, { timeout: 60_000, interval: 5 });
    expect(received(upstream)).toBeLessThan(CELLS.length);
    expect(old.received).toBe(0);
    relay.release();
    await Promise.all([upstream, child, { ended, bytes: old.bytes }].map(expectWhole));
    grpc.forget(`${address}/test`);
  });

  test("never completes a page that reaches it corrupt", async () => {
    const relay = await holdMidway({ damaged: true });
    const child = start(caller, address);
    await vi.waitUntil(() => received(child) > 0, { timeout: 60_000, interval: 5 });
    relay.release();
    await expect(child.ended).rejects.toThrow(/closed|ECONNRESET/);
    await expectWhole(upstream);
    expect(relay.damaged).toBe(1);
  });
});

describe("a large page", async () => {
  const cells = native.allocateBuffer((48 << 20) + 8);
  Buffer.from(cells.buffer, cells.byteOffset, cells.length).fill(CELLS);
  const size = cells.length;
  const serve = vi.fn(async () => ({ version: VERSION, bytes: viewOf(cells) }));
  const address = await serving(peersWith({}, serve));
  const expectCells = async ({ ended, bytes }) => {
    expect([await ended, Buffer.compare(bytes, cells)]).toEqual([VERSION, 0]);
  };

  test("travels in stripes, which are passed on by HTTP and by gRPC", async () => {
    const middle = peersWith({}, async () => ({ bytes: viewOf(upstream.bytes), progress: upstream.progress }));
    const next = await serving(middle);
    const upstream = start(middle, address, { size });
    const old = new Arrival(REQUEST, native.allocateBuffer(size), new Progress());
    const grpc = new GrpcPages(loadSecurity({}));
    const ended = grpc.fetch(`${next}/test`, old, 15, new AbortController().signal);
    await Promise.all([upstream, start(caller, next, { size }), { ended, bytes: old.bytes }].map(expectCells));
    grpc.forget(`${next}/test`);
    const stripes = progressOfStripes(upstream.progress, size);
    expect(stripes.map(({ state }) => state)).toEqual(["verified", "verified", "verified"]);
    expect((await fetch(`http://${address}${PATH}&stripe=3`)).status).toBe(404);
  });

  test("is fetched again if one stripe is corrupt", async () => {
    const relay = await Relay.open(cluster, address);
    const peers = peersWith();
    let packets = 0;
    void relay.holdWhen(() => {
      if (++packets === 100) relay.damageNext("from");
      return false;
    });
    await expectCells(start(peers, relay.address, { size }));
    expect(peers.stats().failed).toEqual({ corrupt: 1, timeout: 0, other: 0 });
  });

  test("is got from the agent once for all its stripes", async () => {
    const served = new ServedPages(serve);
    serve.mockClear();
    for (let stripe = 0; stripe < 6; stripe++) {
      native.releaseBuffer(native.takeSharedBuffer((await served.answer(REQUEST)).ticket));
    }
    expect(serve).toHaveBeenCalledTimes(2);
  });
});

describe.concurrent("with a timeout of a second", () => {
  const impatient = peersWith();
  impatient.timeoutSeconds = 1;
  const head = `HTTP/1.1 200 OK\r\nminplus-pages: 1\r\nminplus-page-version: 3\r\ncontent-length: ${CELLS.length + 4}\r\n\r\n`;
  const trickle = (socket) => {
    socket.write(head);
    const timer = setInterval(() => socket.write("slow"), 50);
    socket.on("close", () => clearInterval(timer));
  };

  test.each([
    ["says nothing", () => {}, /silent for 1 s/],
    ["stops after its head", (socket) => socket.write(head), /silent for 1 s/],
    ["trickles", trickle, /too slow/],
  ])("a peer that %s is given up", async (_, behave, says) => {
    const server = createServer((socket) => socket.on("error", () => {}).once("data", () => behave(socket)));
    await expect(start(impatient, await mock(server)).ended).rejects.toThrow(says);
  });

  test("a peer whose page takes longer than that to be ready is waited for", async () => {
    await expectWhole(start(impatient, holder, { request: { ...REQUEST, page: 1 } }));
  });

  test("a fetch ends when it is cancelled", async () => {
    const stop = new AbortController();
    const server = createHttpServer(() => stop.abort());
    await expect(start(caller, await mock(server), { stop }).ended).rejects.toThrow(/cancelled/);
  });
});

// 127.1 leads to this file's own server, but is not written as a loopback address.
test("an address other than loopback is refused before anything is dialled", async () => {
  const peers = peersWith();
  await expect(start(peers, holder.replace("127.0.0.1", "127.1")).ended).rejects.toThrow(/needs TLS/);
  expect(peers.stats().threads).toBe(0);
});

test("a connection is judged only once its first record is whole", () => {
  const extension = "\x00\x10\x00\x0b\x00\x09\x08http/1.1";
  const hello = Buffer.from(`\x16\x03\x01\x00\x11..${extension}`, "latin1");
  const verdicts = [hello.subarray(0, 3), hello.subarray(0, -1), hello, Buffer.from("PRI * HTTP/2.0")].map(opensHttp1);
  expect(verdicts).toEqual([undefined, undefined, true, false]);
});

const [member, stranger] = [certified(cluster.folder, "member"), certified(cluster.folder, "stranger")];

test.each([
  ["without TLS", {}],
  ["with TLS", member],
])("an agent that knows only gRPC is asked by that, %s", async (_, options) => {
  const server = new WireServer(loadSecurity(options), log);
  serveGrpcPages(server, hold);
  const [peers, address] = [peersWith(options), await listen(server)];
  await expectWhole(start(peers, address));
  await expectWhole(start(peers, address));
  expect(peers.stats().fetched).toEqual({ http: 0, grpc: 2 });
});

describe("with mutual TLS and a token", async () => {
  const options = { ...member, mutualTls: true };
  const peers = peersWith(options);
  const address = await serving(peers, options);

  test("a member gets the page over HTTP", async () => {
    await expectWhole(start(peers, address));
    expect(peers.stats().fetched).toEqual({ http: 1, grpc: 0 });
  });

  test.each([
    ["the wrong token", { token: "wrong" }, /token is missing or wrong/],
    ["no token", { token: undefined }, /token is missing or wrong/],
    ["no certificate", { tlsCert: undefined, tlsKey: undefined }, /its TLS/],
    ["a stranger's certificate", { ...stranger, tlsCa: member.tlsCa }, /its TLS/],
    ["trust in another authority", { tlsCa: stranger.tlsCert }, /its TLS/],
    ["another name in mind", { tlsServerName: "other.test" }, /its TLS/],
  ])("a caller with %s gets nothing", async (_, change, says) => {
    const { ended, bytes } = start(peersWith({ ...member, ...change }), address);
    await expect(ended).rejects.toThrow(says);
    expect(Buffer.alloc(bytes.length).equals(bytes)).toBe(true);
  });

  test("a caller without TLS gets no answer", async () => {
    const [error] = await once(get(`http://${address}${PATH}`), "error");
    expect(error.code).toMatch(/ECONNRESET|HPE_/);
  });
});
