// The pages of a simulated agent, and their way between agents. It follows the rules of node-agent/page-exchange.ts.
import { entryOf } from "../../common/maps.js";
import type { PageRef } from "../../job/messages.js";
import { stripeCount } from "../../node-agent/cluster/transfer/protocol.js";
import { MAX_THREADS } from "../../node-agent/cluster/transfer/threads.js";
import { PREFETCHES_AT_ONCE } from "../../node-agent/page-exchange.js";
import type { Costs, Hardware } from "./model.js";
import { type Cores, Resource, type Timeline } from "./timeline.js";

export interface Page {
  version: number;
  /** Whether a step has locked it, and whether that step is computing. Only then is it not sent to others. */
  writing: boolean;
  changing: boolean;
  readers: number;
  /** What waits for a step that reads or writes it. */
  readonly onUnlock: (() => void)[];
  /** For the bus of each device, when that device's copy of this version is there. */
  readonly onDevice: Map<Resource, number>;
  /** The bus of the device that has the only copy of this version. */
  behind: Resource | undefined;
  fetch: Fetch | undefined;
}

interface Fetch {
  ref: PageRef;
  /** Known once the page has begun to arrive. */
  endsAt: number | undefined;
  /** Other agents' requests, which are answered as soon as it has. */
  relays: (() => void)[];
  waiters: (() => void)[];
}

export interface Network {
  readonly hardware: Hardware;
  readonly costs: Costs;
  readonly timeline: Timeline;
  readonly pageBytes: number;
  /** By address. */
  readonly peers: Transfers[];
}

export class Transfers {
  bytesFetched = 0;
  /** For sending and receiving. */
  processorSeconds = 0;
  private readonly pages = new Map<number, Page>();
  private readonly incoming = new Resource();
  private readonly outgoing = new Resource();
  private readonly waiting = new Set<Fetch>();
  private readonly atOnce: number;
  private readonly stripes: number;
  private fetching = 0;

  constructor(
    private readonly network: Network,
    private readonly cores: Cores,
  ) {
    const { oneMachine, cores: count } = network.hardware;
    const threads = oneMachine ? 1 : Math.min(MAX_THREADS, count);
    this.stripes = stripeCount(network.pageBytes);
    this.atOnce = Math.max(PREFETCHES_AT_ONCE, 2 * threads);
  }

  page(index: number): Page {
    return entryOf(this.pages, index, () => ({
      version: -1,
      writing: false,
      changing: false,
      readers: 0,
      onUnlock: [],
      onDevice: new Map(),
      behind: undefined,
      fetch: undefined,
    }));
  }

  drop(index: number): void {
    this.pages.delete(index);
  }

  prefetch(ref: PageRef): void {
    this.fetchOf(ref);
    this.startPrefetches();
  }

  obtain(ref: PageRef, then: () => void): void {
    const fetch = this.fetchOf(ref);
    if (fetch) {
      fetch.waiters.push(then);
      this.start(fetch);
    } else then();
  }

  /** Undefined if the page is here. */
  private fetchOf(ref: PageRef): Fetch | undefined {
    const page = this.page(ref.page);
    if (page.version >= ref.version) return undefined;
    if (!page.fetch || page.fetch.ref.version < ref.version) {
      page.fetch = { ref, endsAt: undefined, relays: [], waiters: [] };
      this.waiting.add(page.fetch);
    }
    return page.fetch;
  }

  private startPrefetches(): void {
    for (const fetch of this.waiting) {
      if (this.fetching >= this.atOnce) return;
      this.start(fetch);
    }
  }

  private willHave({ page, version }: PageRef): boolean {
    const known = this.pages.get(page);
    return known !== undefined && Math.max(known.version, known.fetch?.ref.version ?? -1) >= version;
  }

  private start(fetch: Fetch): void {
    if (!this.waiting.delete(fetch)) return;
    this.fetching++;
    const { ref } = fetch;
    const { timeline, hardware, costs, peers } = this.network;
    timeline.at(timeline.now + costs.pages.callSeconds + 2 * hardware.latencySeconds, () => {
      const source = ref.from.map((address) => peers[Number(address)]).find((peer) => peer?.willHave(ref));
      if (source) source.serve(ref, (notBefore) => this.transfer(fetch, source, notBefore));
      // When pages change owners, a prefetch may ask for a page that is no longer there.
      else if (fetch.waiters.length === 0) this.end(fetch);
      else throw new Error(`no agent has page ${ref.page} at version ${ref.version}`);
    });
  }

  /** Calls `begin` when the first bytes can leave, with the earliest time for the last ones. */
  private serve(ref: PageRef, begin: (notBefore: number) => void): void {
    const { timeline, hardware, costs, pageBytes } = this.network;
    const fetch = this.fetchOf(ref);
    if (!fetch) {
      const { changing, onUnlock, behind } = this.page(ref.page);
      if (changing) onUnlock.push(() => this.serve(ref, begin));
      else timeline.at(behind?.reserve(timeline.now, pageBytes / hardware.busRate) ?? timeline.now, () => begin(0));
    } else if (fetch.endsAt === undefined) {
      fetch.relays.push(() => this.serve(ref, begin));
      this.start(fetch);
    } else begin(fetch.endsAt + costs.pages.hopSeconds + hardware.latencySeconds);
  }

  private work(seconds: number): number {
    const { timeline, costs } = this.network;
    const ofStripe = seconds / this.stripes + costs.pages.fetchSeconds / 2;
    this.processorSeconds += ofStripe * this.stripes;
    let end = 0;
    for (let stripe = 0; stripe < this.stripes; stripe++) end = this.cores.reserve(timeline.now, ofStripe);
    return end;
  }

  /** A page takes as long as the slowest of its connections, the two links, and a core for each stripe at each end. */
  private transfer(fetch: Fetch, source: Transfers, notBefore: number): void {
    const { timeline, hardware, costs, pageBytes } = this.network;
    const { now } = timeline;
    this.bytesFetched += pageBytes;
    fetch.endsAt = Math.max(
      notBefore,
      now + pageBytes / this.stripes / costs.pages.connectionRate,
      source.outgoing.reserve(now, pageBytes / hardware.linkRate),
      this.incoming.reserve(now, pageBytes / hardware.linkRate),
      source.work(pageBytes * costs.pages.sendSecondsPerByte),
      this.work(pageBytes * costs.pages.receiveSecondsPerByte),
    );
    for (const relay of fetch.relays.splice(0)) relay();
    timeline.at(fetch.endsAt, () => {
      const page = this.page(fetch.ref.page);
      page.version = Math.max(page.version, fetch.ref.version);
      page.onDevice.clear();
      page.behind = undefined;
      this.end(fetch);
    });
  }

  private end(fetch: Fetch): void {
    const page = this.pages.get(fetch.ref.page);
    if (page?.fetch === fetch) page.fetch = undefined;
    this.fetching--;
    for (const waiter of [...fetch.relays, ...fetch.waiters]) waiter();
    this.startPrefetches();
  }
}
