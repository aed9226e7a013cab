// The pages of all jobs on this agent, and the locks on them.
//
// A task takes its locks and reserves room for its pages in one step, or waits with nothing held. So a task that holds
// anything can finish, and any number of tasks can share a device that has room for three pages.

import { allEnded } from "../common/async.js";
import { DeviceError, OutOfMemoryError } from "../common/errors.js";
import { entryOf, sumOf } from "../common/maps.js";
import { formatBytes } from "../common/units.js";
import type { PageData } from "../job/messages.js";
import { addon } from "../native/addon.js";
import type { PageHandle } from "../native/surface/devices.js";
import { using } from "../results/buffers.js";
import type { Counters } from "./counters.js";
import type { Device, DevicePool } from "./device-pool.js";
import { MissingPageError } from "./faults.js";
import { PageMover } from "./page-mover.js";
import { ABSENT, type CachedPage, type Copy, type PageSet, Tier } from "./tier.js";

/** How often a task is retried when its device is out of memory even with every other page evicted. */
const LAST_TRIES = 2;

export interface PageUse {
  /** Distinct pages, each with the least version that will do. */
  pages: Map<CachedPage, number>;
  /** The one among them that is written, and its version afterwards. */
  write?: { page: CachedPage; version: number };
  /** Lets the work wait for its turn, once its pages are on the device. */
  inTurn?: <T>(work: () => Promise<T>) => Promise<T>;
  signal: AbortSignal;
}

type Work<T> = (bufferOf: (page: CachedPage) => PageHandle) => Promise<T>;

export class PageCache {
  private readonly tiers = new Map<Device, Tier>();
  private readonly mover: PageMover;

  constructor(
    pool: DevicePool,
    private readonly counters: Counters,
    onFault: (device: Device, error: DeviceError) => void,
  ) {
    for (const device of pool.devices) {
      this.tiers.set(device, new Tier(device.handle, device.handle !== pool.cpu, device.offer.memory));
    }
    // A CPU without a memory limit shares the host's tier. One with a limit has its own, and spills to the rest of the
    // host.
    const cpu = [...this.tiers.values()].find((tier) => !tier.gpu);
    const rest = pool.hostMemory - (cpu?.memory ?? 0);
    this.mover = new PageMover(cpu && rest <= 0 ? cpu : new Tier(pool.cpu, false, rest), counters, (tier, error) => {
      for (const [device, its] of this.tiers) if (its === tier) onFault(device, error);
    });
  }

  bytesOn(device: Device): number {
    return this.tierOf(device).used;
  }

  /** Runs `work` with the pages on the device. When the device is out of memory, the cache shrinks and tries again. */
  async use<T>(device: Device, use: PageUse, work: Work<T>) {
    const tier = this.tierOf(device);
    const bytes = sumOf(use.pages.keys(), (page) => page.set.bytes);
    for (let lastTries = 0; ; ) {
      try {
        return await this.useOnce(tier, use, work);
      } catch (error) {
        if (!(error instanceof OutOfMemoryError)) throw error;
        if (tier.capacity <= bytes && ++lastTries > LAST_TRIES) {
          tier.capacity = tier.memory;
          throw new OutOfMemoryError(
            `${device.offer.name} has no room for ${formatBytes(bytes)} of pages (${error.message}). ` +
              "Pass a smaller --page-size.",
          );
        }
        this.counters.memoryRetries++;
        if (tier.pinned <= tier.capacity) tier.capacity = Math.max(bytes, Math.min(tier.capacity - bytes, tier.used));
        await this.mover.vacate(tier);
      }
    }
  }

  /** Fills a page from the graph ahead of its first step, if the device has room for it without evicting. */
  async fillAhead(device: Device, page: CachedPage, signal: AbortSignal): Promise<void> {
    const tier = this.tierOf(device);
    const isEmpty = page.backing === "graph" && page.copies.size === 0 && !page.writing;
    if (!isEmpty || tier.used + page.set.bytes > tier.capacity) return;
    await this.useOnce(tier, { pages: new Map([[page, 0]]), signal }, async () => {});
  }

  /** Runs `work` on the page where it is already, and otherwise on the device. */
  inspect<T>(device: Device, page: CachedPage, use: PageUse, work: (buffer: PageHandle) => Promise<T>): Promise<T> {
    const tier = page.source(false)?.tier;
    const run = (bufferOf: (page: CachedPage) => PageHandle) => work(bufferOf(page));
    return tier ? this.useOnce(tier, use, run) : this.use(device, use, run);
  }

  /** The bytes stay as they are, whatever happens to the page, until the caller releases them. */
  async read(page: CachedPage): Promise<PageData> {
    while (page.changing) await this.mover.change.next();
    page.readers++;
    try {
      const { version } = page;
      return { version, bytes: await this.mover.read(page) };
    } finally {
      page.readers--;
      this.mover.change.notify();
    }
  }

  /** Sets the page to this version, unless it has that or a later one. Without `cells`, it is filled from the graph. */
  install(page: CachedPage, version: number, cells?: Uint8Array): Promise<void> {
    const isOlder = () => page.version < version;
    return this.replaceIf(page, isOlder, () => this.mover.replace(page, version, cells));
  }

  /**
   * Like `install`, without a copy: `fill` writes the cells where they will stay, and resolves with their version. That
   * memory counts against the host's limit only afterwards, so a task never waits for another agent to get room.
   */
  async receive(page: CachedPage, fill: (cells: Uint8Array) => Promise<number>): Promise<void> {
    const buffer = this.mover.host.takeUncounted(page.set);
    let kept = false;
    try {
      const version = await using(addon().lendPage(buffer), fill);
      const adopt = async () => {
        kept = await this.mover.adopt(page, version, buffer);
      };
      await this.replaceIf(page, () => page.version < version, adopt);
    } finally {
      if (!kept) addon().release(buffer);
    }
  }

  /** Frees the page once nothing uses it, if `unwanted` still holds then. */
  drop(page: CachedPage, unwanted: () => boolean): Promise<void> {
    return this.replaceIf(page, unwanted, () => this.mover.replace(page, ABSENT));
  }

  /** Frees the pages of a job that has ended. */
  async dropAll(pages: Iterable<CachedPage>): Promise<void> {
    await Promise.all([...pages].map((page) => this.drop(page, () => true)));
    for (const tier of [...this.tiers.values(), this.mover.host]) {
      tier.freeSpares();
      tier.capacity = tier.memory;
    }
  }

  /** Awaits work that uses the device and no page. A fault retires the device, and a lack of memory evicts its pages. */
  async beside(device: Device, work: Promise<void>): Promise<void> {
    try {
      await this.mover.on(this.tierOf(device), work);
    } catch (error) {
      if (error instanceof OutOfMemoryError) await this.vacate(device);
      throw error;
    }
  }

  /** Makes room on the device for something other than pages. */
  vacate(device: Device): Promise<void> {
    return this.mover.vacate(this.tierOf(device));
  }

  /** Forgets what the device holds, and reports the pages that were nowhere else. */
  retire(device: Device): void {
    const tier = this.tierOf(device);
    tier.retired = true;
    const lost = new Map<PageSet, number[]>();
    for (const copy of tier.copies) {
      const { page, valid } = copy;
      tier.invalidate(copy);
      if (!valid || page.backing || page.source(false)) continue;
      page.version = ABSENT;
      entryOf(lost, page.set, () => []).push(page.index);
    }
    tier.freeSpares();
    for (const [set, indexes] of lost) set.onLost(indexes);
    this.mover.change.notify();
  }

  private tierOf(device: Device): Tier {
    return this.tiers.get(device) as Tier;
  }

  private async replaceIf(page: CachedPage, needed: () => boolean, replace: () => Promise<void>) {
    while (needed() && (page.writing || page.readers > 0)) await this.mover.change.next();
    if (!needed()) return;
    page.writing = page.changing = true;
    try {
      await replace();
    } finally {
      page.writing = page.changing = false;
      this.mover.change.notify();
    }
  }

  private canStart(tier: Tier, { pages, write, signal }: PageUse): boolean {
    signal.throwIfAborted();
    if (tier.retired) throw new DeviceError("the device is retired");
    let bytes = tier.pinned;
    for (const page of pages.keys()) {
      if (page.writing || (page === write?.page && page.readers > 0)) return false;
      if (!page.copies.get(tier)?.pins) bytes += page.set.bytes;
    }
    return bytes <= tier.capacity || tier.pinned === 0;
  }

  private async useOnce<T>(tier: Tier, use: PageUse, work: Work<T>): Promise<T> {
    const { mover } = this;
    const { pages, write } = use;
    while (!this.canStart(tier, use)) await mover.change.next();
    const copies = [...pages.keys()].map((page) => {
      if (page === write?.page) page.writing = true;
      else page.readers++;
      return tier.pin(page);
    });
    try {
      const missing = copies.filter((copy) => !copy.valid);
      this.counters.cacheMisses += missing.length;
      this.counters.cacheHits += copies.length - missing.length;
      if (missing.length > 0) await allEnded(missing.map((copy) => this.loadOnce(copy)));
      const apply = () => this.apply(tier, copies, use, work);
      return await (use.inTurn?.(apply) ?? apply());
    } finally {
      for (const copy of copies) {
        if (copy.page === write?.page) copy.page.writing = copy.page.changing = false;
        else copy.page.readers--;
        tier.unpin(copy);
      }
      mover.change.notify();
    }
  }

  private async apply<T>(tier: Tier, copies: Copy[], use: PageUse, work: Work<T>): Promise<T> {
    const { mover } = this;
    const { write } = use;
    const written = copies.find((copy) => copy.page === write?.page);
    if (written) {
      written.page.changing = true;
      while (written.page.readers > 0) await mover.change.next();
      const invalidating = mover.makeSole(written);
      if (invalidating) await invalidating;
      if (written.buffer && addon().isLent(written.buffer)) await mover.unshare(written, written.buffer);
    }
    this.requireVersions(copies, use);
    const bufferOf = (page: CachedPage) => page.copies.get(tier)?.buffer as PageHandle;
    const result = await mover.on(tier, work(bufferOf));
    this.requireVersions(copies, use);
    if (write) write.page.version = Math.max(write.page.version, write.version);
    return result;
  }

  private loadOnce(copy: Copy): Promise<void> {
    copy.loading ??= this.mover.load(copy).finally(() => {
      copy.loading = undefined;
    });
    return copy.loading;
  }

  private requireVersions(copies: Copy[], { pages }: PageUse): void {
    for (const { page, valid } of copies) {
      if (!valid || page.version < (pages.get(page) ?? 0)) throw new MissingPageError(page.index, "was lost");
    }
  }
}
