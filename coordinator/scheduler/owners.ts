// Chooses each page's owner, and chooses again when a job's devices or their measured speeds change.
//
// Properties cannot tell whether a CPU or a GPU is faster. So while one kind has taken no step of the job, the other has
// the layout, and one device of the untried kind has only the last column of pages, which the other columns do not read
// before the last round. Its first step then decides.
import { entryOf, sumOf } from "../../common/maps.js";
import { deal, makespan, partition, quotasOf, scatter } from "./layout.js";
import type { PageSteps } from "./page-steps.js";
import { byKind, isTried, nominalSpeed, speedsOf } from "./speeds.js";
import type { Member, Seat } from "./state.js";

/** Moving pages costs transfers, and measurements are noisy. So a new layout must shorten a round by this factor. */
const WORTHWHILE_GAIN = 1.15;
/** A device this many times slower than another of its kind gets no page: each round would wait for its steps. */
const SLOWEST_RATIO = 12;
/** Nor does a kind of device that has less than this share of the total speed. */
const MIN_SHARE_OF_KIND = 0.12;
const SAMPLES = 12;
/** With the same devices, this many reviews in a row must agree before pages move. */
const AGREEING_REVIEWS = 3;

/** The seats that are worth the rounds' waiting for them, with their speeds. */
function worthwhile(seats: readonly Seat[]): Map<Seat, number> {
  const speeds = speedsOf(seats, SAMPLES);
  const totalOf = (group: readonly Seat[]) => sumOf(group, (seat) => speeds.get(seat) ?? 0);
  const kinds = byKind(seats).filter((kind) => totalOf(kind) >= MIN_SHARE_OF_KIND * totalOf(seats));
  const kept = kinds.flatMap((kind) => {
    const fastest = Math.max(...kind.map(nominalSpeed));
    return kind.filter((seat) => nominalSpeed(seat) * SLOWEST_RATIO >= fastest);
  });
  return new Map(kept.map((seat) => [seat, speeds.get(seat) ?? 0]));
}

export class Owners {
  private readonly owners: (Seat | undefined)[];
  private known = new Set<Seat>();
  private reviewsInFavour = 0;
  /** With both kinds of device, the seats of each kind that has taken no step yet. */
  private untried = new Set<Seat>();
  private prober: Seat | undefined;

  constructor(private readonly steps: PageSteps) {
    this.owners = new Array(steps.count ** 2).fill(undefined);
  }

  of(page: number): Seat | undefined {
    const { steps, prober } = this;
    const probes = prober && steps.columnOf(page) === steps.count - 1 && steps.rowOf(page) < steps.count - 1;
    return probes ? prober : this.owners[page];
  }

  give(page: number, seat: Seat): void {
    this.owners[page] = seat;
  }

  /** Whether the seat's kind was untried at the last review. It runs one task at a time, in case it is slow. */
  isOnTrial(seat: Seat): boolean {
    return this.untried.has(seat);
  }

  /** Gives an owner to each page that lacks one. With `mayMove`, it makes a new layout if that is faster. Returns how many moved. */
  review(offered: Iterable<Seat>, mayMove: boolean): number {
    const { pages } = this.steps;
    const before = pages.map((page) => this.of(page));
    const kinds = byKind([...offered]);
    kinds.sort((a, b) => Number(isTried(b)) - Number(isTried(a)) || sumOf(b, nominalSpeed) - sumOf(a, nominalSpeed));
    const [leading = [], other = []] = kinds;
    this.untried = new Set(other.length > 0 ? kinds.filter((kind) => !isTried(kind)).flat() : []);
    this.prober = isTried(other) ? undefined : other.toSorted((a, b) => nominalSpeed(b) - nominalSpeed(a))[0];
    if (leading.length === 0) this.owners.fill(undefined);
    else this.balance(worthwhile(this.prober ? leading : kinds.flat()), mayMove);
    return pages.filter((page, place) => before[place] !== this.of(page)).length;
  }

  private balance(speeds: Map<Seat, number>, mayMove: boolean): void {
    const { pages } = this.steps;
    const seats = [...speeds.keys()];
    const total = sumOf(speeds.values(), (speed) => speed);
    const shares = [...speeds.values()].map((speed) => speed / total);
    const places = new Map<Seat | undefined, number>(seats.map((seat, place) => [seat, place]));
    const loads = seats.map(() => 0);
    const orphans: number[] = [];
    for (const page of pages) {
      const place = places.get(this.owners[page]);
      if (place === undefined) orphans.push(page);
      else loads[place] = (loads[place] ?? 0) + 1;
    }
    const quotas = quotasOf(pages.length, shares);
    const joined = seats.some((seat) => !this.known.has(seat));
    this.known = new Set(seats);
    if (orphans.length * 4 > pages.length) {
      this.layOut(seats, quotas);
      return;
    }
    // Pages that restart have rounds to catch up on, so they are spread over many devices.
    const takers = deal(loads, shares, orphans.length).sort((a, b) => a - b);
    for (const [place, page] of orphans.entries()) this.owners[page] = seats[takers[place] ?? 0];
    const pays = mayMove && makespan(loads, shares) > WORTHWHILE_GAIN * makespan(quotas, shares);
    this.reviewsInFavour = pays ? this.reviewsInFavour + 1 : 0;
    if (pays && (joined || this.reviewsInFavour >= AGREEING_REVIEWS)) this.layOut(seats, quotas);
  }

  private layOut(seats: Seat[], quotas: number[]): void {
    this.reviewsInFavour = 0;
    const byMember = new Map<Member, { seat: Seat; quota: number }[]>();
    for (const [place, seat] of seats.entries()) {
      const quota = quotas[place] ?? 0;
      if (quota > 0) entryOf(byMember, seat.worker.member, () => []).push({ seat, quota });
    }
    const members = [...byMember].sort((a, b) => a[0].id - b[0].id).map(([, devices]) => devices);
    const { pages, count } = this.steps;
    const totals = members.map((devices) => sumOf(devices, ({ quota }) => quota));
    const amongDevices = members.length > 1 ? scatter : partition;
    for (const [member, part] of partition(pages, count, totals).entries()) {
      const devices = members[member] ?? [];
      const deviceQuotas = devices.map(({ quota }) => quota);
      for (const [device, owned] of amongDevices(part, count, deviceQuotas).entries()) {
        for (const page of owned) this.owners[page] = devices[device]?.seat;
      }
    }
  }
}
