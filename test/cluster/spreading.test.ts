// Blobs from agent to agent, with every part in this process and real gRPC and HTTP between them.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { status } from "@grpc/grpc-js";
import { pino } from "pino";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { aborted } from "../../common/async.js";
import { serveBlobPages } from "../../coordinator/cluster/blob-page-service.js";
import { BlobStore } from "../../coordinator/cluster/blob-store.js";
import { serveInputs } from "../../coordinator/cluster/input-service.js";
import { SideCalls } from "../../coordinator/cluster/side-calls.js";
import { Tracker } from "../../coordinator/cluster/tracker.js";
import { addon } from "../../native/addon.js";
import { BlobCache } from "../../node-agent/cluster/inputs/blob-cache.js";
import { GraphCache } from "../../node-agent/cluster/inputs/graph-cache.js";
import { Peers } from "../../node-agent/cluster/peers.js";
import { formatAddress } from "../../rpc/address.js";
import { BLOB_PAGE_BYTES, blobPageOf } from "../../rpc/blob-pages.js";
import { serveHealth } from "../../rpc/health.js";
import { Leader } from "../../rpc/leader.js";
import { packCsr } from "../../rpc/packing.js";
import { PIECE_BYTES, toPieces } from "../../rpc/pieces.js";
import { loadSecurity } from "../../rpc/security.js";
import { WireServer } from "../../rpc/server.js";
import { BlobService, PeerBlobService } from "../../rpc/services.js";
import { CallError } from "../../rpc/status.js";
import { FolderStore } from "../../storage/folder-store.js";
import { scratchFolder } from "../support/command.js";
import { nativeGraph } from "../support/csr.js";
import { randomEdges, seeded } from "../support/reference.js";
import { range } from "../support/shapes.js";
import { blobFor, channelTo, endOf } from "./support/calls.js";
import { certified } from "./support/certificates.js";
import { until } from "./support/processes.js";

const log = pino({ enabled: false });
const PLAIN = { insecure: false, token: "only-for-this-test" };
const BYTES = randomBytes(3 * PIECE_BYTES + 5);
const BLOB = blobFor(BYTES);
/** Only a test of stalls gives a peer up for its silence. */
const NEVER_MS = 600_000;

function lent(bytes) {
  const copy = addon().allocateArray(bytes.length);
  copy.set(bytes);
  return copy;
}

async function listening(serve, security = PLAIN) {
  const server = new WireServer(security, log);
  serve(server);
  const address = await server.listen({ host: "127.0.0.1", port: 0 });
  onTestFinished(() => void server.close());
  return address;
}

/** A coordinator's tracker and downloads. A download stops after its first piece until `flowing` has resolved. */
async function swarm({ tracked = true, security = PLAIN, pages = true } = {}) {
  const ended = new AbortController();
  const parts = { tracker: new Tracker(), sideCalls: new SideCalls(ended.signal) };
  const have = vi.spyOn(parts.tracker, "have");
  const state = { ...parts, sent: 0, flowing: undefined, stored: new Map([[BLOB.sha256, BYTES]]) };
  const store = new FolderStore(scratchFolder());
  const inPages = { data: { blobs: new BlobStore(store, log) }, metrics: { transferred: vi.fn() }, log };
  const address = await listening((server) => {
    if (pages) serveBlobPages(server, inPages);
    serveHealth(server, [], () => true);
    if (tracked) serveInputs(server, { leading: () => parts });
    server.serverStream(BlobService.DownloadBlob, async function* ({ blob }) {
      for await (const message of toPieces([state.stored.get(blob.sha256)])) {
        state.sent += message.piece.data.length;
        yield message;
        await state.flowing;
      }
    });
  }, security);
  const agent = async (timeoutMs = NEVER_MS, serving = security, servesPages = true) => {
    const leader = new Leader({ addresses: [address], security, timeoutSeconds: Infinity });
    const servePage = vi.fn((request) => cache.servePage(blobPageOf(request)));
    const transport = new Peers({ security, cores: 1, serve: servePage, log });
    const cache = new BlobCache(leader, { security, timeoutMs, transport }, log);
    const serve = (server) => {
      cache.serve(server);
      if (servesPages) transport.serveOn(server);
    };
    const own = `${formatAddress(await listening(serve, serving))}/agent`;
    onTestFinished(() => transport.close());
    cache.tracker.attend(own, ended.signal).catch(() => {});
    onTestFinished(() => leader.close());
    const scope = cache.open();
    const getsIt = async (bytes = BYTES, blob = BLOB) => expect(bytes.equals(await scope.get(blob))).toBe(true);
    return { cache, scope, getsIt, servePage, address: own, received: cache.bytes.received };
  };
  /** A peer that claims to have the blob. */
  const claim = (address) => parts.tracker.have(parts.tracker.join(`${formatAddress(address)}/faulty`), BLOB.sha256);
  const faulty = async (serve) =>
    claim(await listening((server) => server.serverStream(PeerBlobService.GetBlob, serve)));
  /** Adds a reader that is nobody's source. */
  const occupy = () => {
    const peer = Object.assign(parts.tracker.join("idle"), { blamedUntil: Infinity });
    parts.tracker.want(peer, { sha256: BLOB.sha256, ticket: "", blame: false });
  };
  onTestFinished(() => ended.abort());
  return Object.assign(state, {
    address,
    store,
    inPages,
    agent,
    claim,
    faulty,
    occupy,
    holders: () => have.mock.calls.length,
  });
}

function gate() {
  let open: () => void;
  const opened = new Promise<void>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

/** Two agents that want the blob, of which the second has had a piece from the first. */
async function tree(cluster, timeoutMs = NEVER_MS) {
  const [root, reader] = await Promise.all([cluster.agent(timeoutMs), cluster.agent(timeoutMs)]);
  const arrivals = [root.getsIt()];
  await until(() => root.received.peer + root.received.coordinator > 0);
  arrivals.push(reader.getsIt());
  await until(() => root.cache.bytes.served > 0 && reader.received.peer > 0);
  return { root, reader, arrivals };
}

test("pieces reach every agent before the first has the whole, from one copy", async () => {
  const [cluster, { open, opened }] = [await swarm(), gate()];
  cluster.flowing = opened;
  const agents = await Promise.all(range(8).map(() => cluster.agent()));
  const arrivals = Promise.all(agents.map((agent) => agent.getsIt()));
  await until(() => agents.every(({ received }) => received.peer + received.coordinator === PIECE_BYTES));
  open();
  await arrivals;
  expect(cluster.sent).toBe(BLOB.size);
  expect(Math.max(...agents.map(({ cache }) => cache.bytes.served))).toBe(2 * BLOB.size);
});

describe("an agent gets the right bytes elsewhere when its source", () => {
  const first = { data: BYTES.subarray(0, PIECE_BYTES) };

  test("is unreachable", async () => {
    const cluster = await swarm();
    const refusing = createServer((socket) => socket.destroy());
    await once(refusing.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void refusing.close());
    cluster.claim({ host: "127.0.0.1", port: refusing.address().port });
    await (await cluster.agent()).getsIt();
    expect(cluster.sent).toBe(BLOB.size);
  });

  test("dies, and goes on where it was", async () => {
    const cluster = await swarm();
    await cluster.faulty(async function* () {
      yield first;
      throw new CallError(status.UNAVAILABLE, "gone");
    });
    const [holder, agent] = await Promise.all([cluster.agent(), cluster.agent()]);
    holder.scope.add(BLOB, lent(BYTES));
    await until(() => cluster.holders() === 2);
    await agent.getsIt();
    expect([cluster.sent, agent.received.peer]).toEqual([0, BLOB.size]);
  });

  test.each([
    ["stalls", (signal) => aborted(signal)],
    ["trickles", () => new Promise((resolve) => setTimeout(resolve, 10))],
  ])("%s", async (_, wait) => {
    const cluster = await swarm();
    await cluster.faulty(async function* (_, { signal }) {
      for (const byte of BYTES) {
        yield { data: Uint8Array.of(byte) };
        await wait(signal);
      }
    });
    await (await cluster.agent(150)).getsIt();
    expect(cluster.sent).toBe(BLOB.size);
  });

  test("sends damaged bytes, and so does the agent below it", async () => {
    const [cluster, { open, opened }] = [await swarm(), gate()];
    await cluster.faulty(async function* () {
      yield { data: Buffer.alloc(PIECE_BYTES) };
      await opened;
      yield { data: BYTES.subarray(PIECE_BYTES) };
    });
    // With another reader on the faulty peer, the second agent is sent to the first.
    cluster.occupy();
    const { arrivals, reader } = await tree(cluster);
    open();
    await Promise.all(arrivals);
    expect(reader.received).toMatchObject({ coordinator: 0, peer: PIECE_BYTES + BLOB.size });
  });

  test("drops the blob", async () => {
    const [cluster, { open, opened }] = [await swarm(), gate()];
    cluster.flowing = opened;
    const { root, arrivals } = await tree(cluster);
    root.scope.close();
    await expect(arrivals[0]).rejects.toThrow(/abort/);
    open();
    await arrivals[1];
  });
});

test("an agent is not given up for waiting on its own source, nor when the tracker's calls break", async () => {
  const [cluster, { open, opened }] = [await swarm(), gate()];
  cluster.flowing = opened;
  const { root, reader, arrivals } = await tree(cluster, 500);
  for (const { address } of [root, reader]) cluster.sideCalls.endAll(address);
  await new Promise((resolve) => setTimeout(resolve, 700));
  open();
  await Promise.all(arrivals);
  expect(cluster.sent).toBe(BLOB.size);
});

test("a coordinator's damaged copy is an error, and never an input", async () => {
  const cluster = await swarm();
  cluster.stored.set(BLOB.sha256, Buffer.alloc(BLOB.size));
  const agents = await Promise.all(range(3).map(() => cluster.agent()));
  const ends = await Promise.all(agents.map(({ scope }) => scope.get(BLOB).catch((error) => error.status)));
  expect(ends).toEqual(agents.map(() => status.DATA_LOSS));
});

test("a coordinator without a tracker sends each agent its copy", async () => {
  const cluster = await swarm({ tracked: false });
  for (const _ of range(2)) await (await cluster.agent()).getsIt();
  expect(cluster.sent).toBe(2 * BLOB.size);
});

test("an agent that sees the data directory reads it there, unless it is damaged", async () => {
  const store = new FolderStore(scratchFolder());
  for (const [bytes, sent] of [
    [BYTES, 0],
    [Buffer.alloc(BLOB.size), BLOB.size],
  ]) {
    await store.write(`blobs/${BLOB.sha256}`, bytes);
    const cluster = await swarm();
    const agent = await cluster.agent();
    agent.cache.shared = store;
    await agent.getsIt();
    expect([cluster.sent, agent.received.store]).toEqual([sent, BLOB.size]);
  }
});

test("a graph is served from its own memory, to callers with the token, until it is dropped", async () => {
  const cluster = await swarm();
  const arrays = addon().graphArrays(
    await nativeGraph(
      5000,
      randomEdges(3, 5000, 70_000, (unit) => Math.ceil(unit * 99)),
    ),
  );
  const message = await packCsr(async (bytes) => {
    cluster.stored.set(blobFor(bytes).sha256, bytes);
    return blobFor(bytes);
  }, arrays);
  const [first, second] = await Promise.all([cluster.agent(), cluster.agent()]);
  const graphs = new GraphCache(first.cache);
  const borrowed = graphs.borrow(message);
  await borrowed.graph;
  const sent = cluster.sent;
  const copy = addon().graphArrays(await new GraphCache(second.cache).borrow(message).graph);
  for (const part of ["offsets", "targets", "weights"])
    expect(blobFor(Buffer.from(copy[part].buffer))).toEqual(blobFor(Buffer.from(arrays[part].buffer)));
  expect(cluster.sent).toBe(sent);

  const ask = (security) =>
    endOf(channelTo(first.address.split("/")[0], security), PeerBlobService.GetBlob, { blob: message.csr.targets });
  expect(await ask({})).toMatchObject({ status: status.UNAUTHENTICATED });
  expect(await ask({ token: PLAIN.token })).toBe("ok");
  borrowed.giveBack();
  await graphs.borrow({ ...message, csr: { ...message.csr, targets: BLOB } }).graph.catch(() => {});
  expect(await ask({ token: PLAIN.token })).toMatchObject({ status: status.NOT_FOUND });
});

test("over mutual TLS, agents read from each other, and not from one with a stranger's certificate", async () => {
  const folder = scratchFolder();
  const [member, stranger] = [certified(folder, "member"), certified(folder, "stranger")];
  const cluster = await swarm({ security: loadSecurity({ ...member, mutualTls: true }) });
  const impostor = await cluster.agent(NEVER_MS, loadSecurity(stranger));
  impostor.scope.add(BLOB, lent(BYTES));
  await until(() => cluster.holders() === 1);
  const [first, second] = await Promise.all([cluster.agent(), cluster.agent()]);
  await first.getsIt();
  await second.getsIt();
  expect([impostor.cache.bytes.served, cluster.sent, second.received.peer]).toEqual([0, BLOB.size, BLOB.size]);

  const ask = (change) =>
    endOf(channelTo(first.address.split("/")[0], { ...member, ...change }), PeerBlobService.GetBlob, { blob: BLOB });
  expect(await ask({})).toBe("ok");
  expect(await ask({ token: "wrong" })).toMatchObject({ status: status.UNAUTHENTICATED });
  expect(await ask({ tlsCert: undefined, tlsKey: undefined })).toMatchObject({ status: status.UNAVAILABLE });
});

describe("a large blob", () => {
  const LARGE = randomBytes(2 * BLOB_PAGE_BYTES + 5);
  const blob = blobFor(LARGE);
  const getsLarge = (agent) => agent.getsIt(LARGE, blob);
  async function swarmWith(stored, options = {}) {
    const cluster = await swarm(options);
    cluster.stored.set(blob.sha256, LARGE);
    await cluster.store.write(blob.sha256, stored);
    return cluster;
  }

  test.each([false, true])("travels as pages, from the coordinator and on down the tree (TLS: %s)", async (tls) => {
    const security = tls ? loadSecurity({ ...certified(scratchFolder(), "member"), mutualTls: true }) : PLAIN;
    const cluster = await swarmWith(LARGE, { security });
    const { blobs } = cluster.inPages.data;
    const [readInto, { open, opened }] = [blobs.readInto.bind(blobs), gate()];
    blobs.readInto = async (bytes, blob, offset) => {
      if (offset > 0) await opened;
      return readInto(bytes, blob, offset);
    };
    const agents = await Promise.all([cluster.agent(), cluster.agent()]);
    const arrivals = Promise.all(agents.map(getsLarge));
    await until(() => agents.every(({ received }) => received.peer + received.coordinator === BLOB_PAGE_BYTES));
    open();
    await arrivals;
    expect(cluster.sent).toBe(0);
    expect(cluster.inPages.metrics.transferred.mock.calls.map(([, bytes]) => bytes)).toEqual([2 ** 23, 2 ** 23, 5]);
    expect(agents.flatMap(({ servePage }) => servePage.mock.calls.map(([{ page }]) => page))).toEqual([0, 1, 2]);
  });

  test("goes over gRPC from a coordinator and an agent that serve no pages", async () => {
    const cluster = await swarmWith(LARGE, { pages: false });
    const [older, agent] = await Promise.all([cluster.agent(NEVER_MS, PLAIN, false), cluster.agent()]);
    await getsLarge(older);
    await getsLarge(agent);
    expect([cluster.sent, agent.received.peer]).toEqual([blob.size, blob.size]);
  });

  test("that comes with the wrong hash is read again, by the agent below too", async () => {
    const cluster = await swarmWith(Buffer.alloc(blob.size));
    const [root, reader] = await Promise.all([cluster.agent(), cluster.agent()]);
    const { blobs } = cluster.inPages.data;
    const readInto = blobs.readInto.bind(blobs);
    blobs.readInto = async (bytes, blob, offset) => {
      if (offset > 0) await until(() => reader.received.peer > 0);
      return readInto(bytes, blob, offset);
    };
    const first = getsLarge(root);
    await until(() => root.received.coordinator > 0);
    await Promise.all([first, getsLarge(reader)]);
    expect([cluster.sent, reader.received.coordinator]).toEqual([blob.size, 0]);
  });

  test("is given only to callers with the token, and only within its size", async () => {
    const cluster = await swarmWith(LARGE);
    const ask = async (page, token) => {
      const url = `http://${formatAddress(cluster.address)}/v1/blobs/${blob.sha256}-${blob.size}-/pages/${page}?version=0`;
      const answer = await fetch(url, { headers: { authorization: `Bearer ${token}` } });
      await answer.arrayBuffer();
      return answer.status;
    };
    expect([await ask(2, "wrong"), await ask(2, PLAIN.token), await ask(3, PLAIN.token)]).toEqual([401, 200, 400]);
  });
});

describe("the tracker", () => {
  const wish = (blame = false) => ({ sha256: BLOB.sha256, ticket: "", blame });
  /** The agents between one and the coordinator. It is longer than their number only in a cycle. */
  const depthOf = (sources, address) => {
    let depth = 0;
    for (let at = sources.get(address); at !== undefined && depth <= sources.size; at = sources.get(at)) depth++;
    return depth;
  };

  test("makes a binary tree of a thousand agents", () => {
    const tracker = new Tracker();
    const sources = new Map(
      range(1023).map((name) => [`${name}`, tracker.want(tracker.join(`${name}`), wish())?.address]),
    );
    expect([...sources.values()].filter((source) => !source)).toHaveLength(1);
    expect(Math.max(...[...sources.keys()].map((address) => depthOf(sources, address)))).toBe(9);
  });

  test("has the agent that plans fetch a job's graph first, and the others once it has", () => {
    const tracker = new Tracker();
    const told = [];
    const [, planner] = ["other", "planner"].map((name) =>
      tracker.join(name, ({ length }) => told.push([name, length])),
    );
    const stop = tracker.expect([BLOB], "planner");
    expect(told.splice(0)).toEqual([["planner", 1]]);
    for (const _ of range(2)) tracker.have(planner, BLOB.sha256);
    expect(told.splice(0)).toEqual([["other", 1]]);
    stop();
    expect(told.map(([, length]) => length)).toEqual([0, 0]);
  });

  test("makes no cycle, whatever fails", () => {
    const random = seeded(9);
    let now = 0;
    const tracker = new Tracker(() => now);
    const peers = range(12).map((name) => tracker.join(`${name}`));
    const [sources, whole] = [new Map(), new Set()];
    for (let step = 0; step < 2000; step++) {
      const [peer, event] = [peers[Math.floor(random() * peers.length)], random()];
      now += 10_000 * random();
      sources.delete(peer.address);
      if (event < 0.15) {
        tracker.drop(peer, BLOB.sha256);
        whole.delete(peer);
        for (const [reader, source] of sources) if (source === peer.address) sources.delete(reader);
      } else if (event < 0.25 || whole.has(peer)) {
        tracker.have(peer, BLOB.sha256);
        whole.add(peer);
      } else sources.set(peer.address, tracker.want(peer, wish(event < 0.6))?.address);
      expect(depthOf(sources, peer.address)).toBeLessThan(Math.max(1, sources.size + 1));
    }
  });

  test("sends an agent that reaches no peer to the coordinator, for later blobs too", () => {
    const tracker = new Tracker();
    const other = "0".repeat(64);
    for (const name of range(10)) {
      const peer = tracker.join(`${name}`);
      for (const sha256 of [BLOB.sha256, other]) tracker.have(peer, sha256);
    }
    const peer = tracker.join("walled in");
    expect(range(4).map(() => tracker.want(peer, wish(true))?.address)).toEqual(["0", "1", "2", undefined]);
    expect(tracker.want(peer, { ...wish(), sha256: other })).toBeUndefined();
  });
});
