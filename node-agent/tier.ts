// The memory that pages are kept in: a tier for each device, and one for the host.
import type { Cell } from "../common/number-types.js";
import { Mutex } from "../common/synchronization.js";
import { addon } from "../native/addon.js";
import type { DeviceHandle, PageHandle } from "../native/surface/devices.js";
import type { SpillFile } from "./spill-file.js";

/** What the pages of one job have in common. */
export interface PageSet {
  readonly cell: Cell;
  readonly size: number;
  readonly bytes: number;
  readonly spill: SpillFile;
  /** Sets the buffer to version 0 of the page, from the graph. */
  fill(buffer: PageHandle, index: number): Promise<void>;
  onLost(indexes: number[]): void;
}

/** A page in one tier. While it is pinned it is not evicted. */
export interface Copy {
  readonly page: CachedPage;
  readonly tier: Tier;
  buffer: PageHandle | undefined;
  /** Whether the buffer holds the page's current cells. */
  valid: boolean;
  pins: number;
  loading: Promise<void> | undefined;
}

export const ABSENT = -1;

export class CachedPage {
  version = ABSENT;
  readonly copies = new Map<Tier, Copy>();
  /** Where the current cells are, besides the valid copies. */
  backing: "graph" | "disk" | undefined;
  readers = 0;
  /** The write lock. A step holds it while it waits for its turn too. */
  writing = false;
  /** Whether the cells are being written now. Until then, they can still be sent or saved. */
  changing = false;
  /**
   * Copying, evicting and invalidating hold the mutex, which is separate from tasks' locks. This many hold it or wait
   * for it.
   */
  moves = 0;
  readonly mutex = new Mutex();

  constructor(
    readonly set: PageSet,
    readonly index: number,
  ) {}

  /** A valid copy. One on a GPU comes first if `gpu` is set, and last otherwise. */
  source(gpu: boolean, except?: Copy): Copy | undefined {
    let found: Copy | undefined;
    for (const copy of this.copies.values()) {
      if (copy.valid && copy !== except && (!found || copy.tier.gpu === gpu)) found = copy;
    }
    return found;
  }
}

export class Tier {
  /** Lower than `memory` after the device has turned out to have less. */
  capacity: number;
  /** Bytes of buffers, free ones included, and bytes that running tasks have reserved. */
  used = 0;
  pinned = 0;
  retired = false;
  /** The least recently used first. */
  readonly copies = new Set<Copy>();
  /** Free buffers, kept because allocating stalls a GPU and makes the host fault in every byte again. */
  private spares: { set: PageSet; buffer: PageHandle }[] = [];

  constructor(
    readonly device: DeviceHandle,
    readonly gpu: boolean,
    readonly memory: number,
  ) {
    this.capacity = memory;
  }

  addCopy(page: CachedPage, buffer?: PageHandle): Copy {
    const copy = { page, tier: this, buffer, valid: buffer !== undefined, pins: 0, loading: undefined };
    page.copies.set(this, copy);
    this.copies.add(copy);
    return copy;
  }

  /** Marks the copy as stale. It is removed now, or when its last pin is released. */
  invalidate(copy: Copy): void {
    copy.valid = false;
    if (copy.pins > 0 || !this.copies.delete(copy)) return;
    copy.page.copies.delete(this);
    if (copy.buffer) this.giveBack(copy.page.set, copy.buffer);
  }

  pin(page: CachedPage): Copy {
    const copy = page.copies.get(this) ?? this.addCopy(page);
    if (copy.pins++ === 0) this.pinned += page.set.bytes;
    return copy;
  }

  unpin(copy: Copy): void {
    if (--copy.pins > 0) return;
    this.pinned -= copy.page.set.bytes;
    this.copies.delete(copy);
    this.copies.add(copy);
    if (!copy.valid) this.invalidate(copy);
  }

  /** A buffer, if there is room for one without evicting. */
  takeBuffer(set: PageSet): PageHandle | Promise<PageHandle> | undefined {
    const spare = this.takeSpare(set);
    if (spare || !this.reserve(set)) return spare;
    return addon()
      .allocatePage(this.device, set.cell, set.size)
      .catch((error: unknown) => {
        this.used -= set.bytes;
        throw error;
      });
  }

  /** A buffer of the host's memory, whether or not there is room. It is not counted in `used`. */
  takeUncounted(set: PageSet): PageHandle {
    const spare = this.takeSpare(set);
    if (spare) this.used -= set.bytes;
    return spare ?? addon().allocateHostPage(this.device, set.cell, set.size);
  }

  /** Counts one more buffer, if there is room for it without evicting. */
  reserve(set: PageSet): boolean {
    if (this.used + set.bytes > this.capacity) this.freeSpares();
    if (this.used + set.bytes > this.capacity) return false;
    this.used += set.bytes;
    return true;
  }

  /** A buffer that is still being sent or saved is not used again. Its memory is freed when that ends. */
  giveBack(set: PageSet, buffer: PageHandle): void {
    if (addon().isLent(buffer)) this.free(set, buffer);
    else this.spares.push({ set, buffer });
    if (this.retired || this.used > this.capacity) this.freeSpares();
  }

  freeSpares(): void {
    for (const { set, buffer } of this.spares) this.free(set, buffer);
    this.spares = [];
  }

  private free(set: PageSet, buffer: PageHandle): void {
    addon().release(buffer);
    this.used -= set.bytes;
  }

  private takeSpare(set: PageSet): PageHandle | undefined {
    const spare = this.spares.findLastIndex((other) => other.set === set);
    return spare < 0 ? undefined : this.spares.splice(spare, 1)[0]?.buffer;
  }
}
