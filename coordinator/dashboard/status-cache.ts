// All viewers share one status a second, so a hundred open pages cost the scheduler no more than one.
import { entryOf } from "../../common/maps.js";
import { type Observed, Observer, STANDBY } from "./observer.js";
import type { Status } from "./status.js";

/** A little less than the page waits between requests, so that a lone viewer never gets the same status twice. */
const MAX_AGE_MILLISECONDS = 900;

interface Snapshot {
  madeAt: number;
  overview: Status;
  /** By the job that was asked for. */
  texts: Map<string, string>;
}

export class StatusCache {
  private readonly observers = new WeakMap<Observed, Observer>();
  private snapshot: Snapshot | undefined;

  /** `current` gives nothing on a standby, and another object in each term. */
  constructor(
    private readonly current: () => Observed | undefined,
    private readonly draining: AbortSignal,
  ) {}

  /** The status as JSON. It shows that job, or else the first. */
  text(job: string): string {
    const observer = this.observer();
    const now = performance.now();
    if (!this.snapshot || now - this.snapshot.madeAt > MAX_AGE_MILLISECONDS) {
      this.snapshot = { madeAt: now, overview: observer?.overview() ?? STANDBY, texts: new Map() };
    }
    const { overview, texts } = this.snapshot;
    const known = texts.get(job);
    if (known) return known;
    const format = (shown: Status["shown"]) =>
      JSON.stringify({ ...overview, role: this.draining.aborted ? "draining" : overview.role, shown });
    const shown = observer?.detail(job);
    if (shown) return entryOf(texts, job, () => format(shown));
    return entryOf(texts, "", () => format(observer?.detail(overview.jobs[0]?.id)));
  }

  private observer(): Observer | undefined {
    const observed = this.current();
    if (observed && !this.observers.has(observed)) this.observers.set(observed, new Observer(observed));
    return observed && this.observers.get(observed);
  }
}
