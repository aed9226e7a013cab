import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "nats";
import { pino } from "pino";
import { describe, expect, test } from "vitest";
import { DirectoryState } from "../../coordinator/state/directory-state.js";
import { checkReplication } from "../../coordinator/state/nats-connection.js";
import { NatsState } from "../../coordinator/state/nats-state.js";
import { LeadLostError } from "../../coordinator/state/state.js";
import { FolderStore } from "../../storage/folder-store.js";
import { Cluster } from "./support/processes.js";
import { Relay } from "./support/relay.js";

const never = new AbortController().signal;
const blob = { sha256: "a".repeat(64), size: 8 };

function record(position, state = "queued") {
  const graph = { csr: { offsets: blob, targets: blob }, undirected: false };
  const question = { problem: "apsp", keep: true, paths: false, compress: false, perSource: false, harmonic: false };
  const id = String(999 - position).padStart(12, "0");
  return {
    id,
    position,
    state,
    requestId: "",
    request: { graph, question, force: false },
    submittedAt: 1,
    plannings: 0,
  };
}

function natsState(cluster, servers, options = {}) {
  const settings = { servers, prefix: "minplus", leaseSeconds: 600, store: "one", ...options };
  const state = new NatsState(settings, pino({ enabled: false }));
  cluster.onStop(() => state.close());
  return state;
}

const KINDS = {
  directory: async (cluster) => () => new DirectoryState(new FolderStore(join(cluster.folder, "state"))),
  nats: async (cluster) => {
    const { url } = await cluster.nats();
    return () => natsState(cluster, url);
  },
};

describe.each(Object.keys(KINDS))("state in %s", (kind) => {
  test("gives the next leader the latest records in the order of the queue, and refuses the last one", async () => {
    const open = await KINDS[kind](Cluster.forTest());
    const first = await open().lead(never);
    await Promise.all([2, 0, 3, 1].map((position) => first.save(record(position))));
    await first.save(record(0, "running"));
    await first.remove(record(3).id);
    await first.resign();
    const second = await open().lead(never);
    await expect(first.save(record(4))).rejects.toThrow(LeadLostError);
    await expect(first.remove(record(1).id)).rejects.toThrow(LeadLostError);
    expect(await second.load()).toEqual([record(0, "running"), record(1), record(2)]);
    await second.resign();
  });
});

test("a directory takes one coordinator, and refuses a record of a newer release", async () => {
  const folder = join(Cluster.forTest().folder, "state");
  const term = await new DirectoryState(new FolderStore(folder)).lead();
  await expect(new DirectoryState(new FolderStore(folder)).lead()).rejects.toThrow(/another coordinator is using/);
  writeFileSync(join(folder, "x.json"), '{"format": 4}');
  await expect(term.load()).rejects.toThrow(/has format 4.*Upgrade/);
  writeFileSync(join(folder, "x.json"), '{"form');
  await expect(term.load()).rejects.toThrow(/x\.json is damaged/);
  await term.resign();
});

test("NATS that holds a record or a lease of a newer release is refused", async () => {
  const cluster = Cluster.forTest();
  const { url } = await cluster.nats();
  const term = await natsState(cluster, url).lead(never);
  const connection = await connect({ servers: url });
  cluster.onStop(() => connection.close());
  await connection.jetstream().publish("minplus.state.jobs.0123456789ab", '{"format": 4}');
  await expect(term.load()).rejects.toThrow(/jobs\.0123456789ab in NATS has format 4.*Upgrade/);
  await term.resign();
  await connection.jetstream().publish("minplus.state.lease", '{"format": 2}');
  await expect(natsState(cluster, url).lead(never)).rejects.toThrow(/the lease in NATS has format 2.*Upgrade/);
});

test("NATS itself refuses a write that a deposed leader sent before it knew", async () => {
  const cluster = Cluster.forTest();
  const { url, port } = await cluster.nats();
  const relay = await Relay.open(cluster, `127.0.0.1:${port}`);
  const old = await natsState(cluster, relay.address, { leaseSeconds: 2 }).lead(never);
  await Promise.all([relay.holdWhen(() => true), old.announce({ subject: "leader", id: "1", event: "elected" })]);
  const late = old.save(record(0, "cancelled")).catch((error) => error);
  const heir = await natsState(cluster, url).lead(never);
  await heir.save(record(0, "running"));
  relay.release();
  expect(await late).toBeInstanceOf(LeadLostError);
  // The old connection is drained once a request on it has been answered.
  await natsState(cluster, relay.address, { prefix: "other" })
    .lead(never)
    .then((term) => term.resign());
  expect(heir.number).toBe(old.number + 1);
  expect(await heir.load()).toEqual([record(0, "running")]);
  await heir.resign();
});

test("of coordinators that start together, one leads", async () => {
  const cluster = Cluster.forTest();
  const { url } = await cluster.nats();
  const stop = new AbortController();
  const campaigns = [0, 1, 2, 3].map(() => natsState(cluster, url).lead(stop.signal));
  const winner = await Promise.any(campaigns);
  await winner.save(record(0));
  stop.abort();
  expect((await Promise.allSettled(campaigns)).filter(({ status }) => status === "fulfilled")).toHaveLength(1);
  await winner.resign();
});

test("replicated state is refused before NATS 2.9.21", () => {
  for (const version of ["2.9.10", "2.9.20", "2.8.99", "2.9.3-beta"]) {
    expect(() => checkReplication(version, 3)).toThrow(/2\.9\.21 or later, or pass --nats-replicas 1/);
    checkReplication(version, 1);
  }
  for (const version of ["2.9.21", "2.9.100", "2.10.0", "2.11.0-RC.1", "3.0.0"]) checkReplication(version, 3);
});

test("NATS that cannot serve is refused with the cause", async () => {
  const cluster = Cluster.forTest();
  const guarded = await cluster.nats({ flags: ["-js", "--user", "minplus", "--pass", "p@ss"] });
  const url = (password) => `nats://minplus:${password}@127.0.0.1:${guarded.port}`;
  const lead = (servers, options = {}) => natsState(cluster, servers, options).lead(never);
  await expect(lead(url("wrong"))).rejects.toThrow(/refused the credentials/);
  await expect(lead(url("p%40ss"), { replicas: 3 })).rejects.toThrow(/2\.9\.21|needs clustered/);
  await (await lead(url("p%40ss"))).resign();
  await expect(lead(url("p%40ss"), { store: "two" })).rejects.toThrow(/another data directory/);
  await expect(lead((await cluster.nats({ flags: [] })).url)).rejects.toThrow(/no JetStream/);
  expect(() => natsState(cluster, "http://user:secret@127.0.0.1")).toThrow(/^(?!.*secret).*--nats takes URLs/);
});
