// Simulated time, in seconds.
import { Heap } from "../../common/heap.js";

export class Timeline {
  now = 0;
  private readonly events = new Heap<() => void>();

  at(time: number, event: () => void): void {
    this.events.push(Math.max(time, this.now), event);
  }

  runWhile(going: () => boolean): void {
    while (going() && this.events.size > 0) {
      this.now = this.events.minKey;
      this.events.pop()?.();
    }
  }
}

/** Something that does one thing at a time, in the order asked: a GPU, a copy engine, one direction of a link. */
export class Resource {
  freeAt = 0;

  /** Returns when the use ends. */
  reserve(from: number, seconds: number): number {
    this.freeAt = Math.max(this.freeAt, from) + seconds;
    return this.freeAt;
  }
}

/** Some cores. Work takes the one that is free first. */
export class Cores {
  busySeconds = 0;
  private readonly cores: Resource[];

  constructor(count: number) {
    this.cores = Array.from({ length: count }, () => new Resource());
  }

  /** Returns when the work ends. */
  reserve(from: number, seconds: number): number {
    this.busySeconds += seconds;
    let first = this.cores[0] as Resource;
    for (const core of this.cores) if (core.freeAt < first.freeAt) first = core;
    return first.reserve(from, seconds);
  }
}
