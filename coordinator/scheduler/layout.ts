// Which device owns which page: a 2-D block-cyclic layout, weighted by speed.
//
// Columns of pages are dealt in turn to groups of agents, and each group's rows in turn to its agents. The cuts fall
// where the quotas say, within a row or column if need be, so the load is even to one page whatever the counts. An
// agent's pages then span few rows and columns, and those are all that it must fetch in a round. A lone agent does the
// same among its devices. On a cluster, other agents wait for each round's row and column, so an agent scatters its
// pages instead, and all its devices share that work.
import { Heap } from "../../common/heap.js";
import { entryOf, sumOf } from "../../common/maps.js";

/** Adds `extra` pages to the loads, each where it would be finished first. Returns the index of the load that got each. */
export function deal(loads: number[], shares: readonly number[], extra: number): number[] {
  const finish = (taker: number) => ((loads[taker] ?? 0) + 1) / (shares[taker] ?? 0);
  const takers = new Heap<number>();
  for (const taker of shares.keys()) takers.push(finish(taker), taker);
  return Array.from({ length: extra }, () => {
    const taker = takers.pop() ?? 0;
    loads[taker] = (loads[taker] ?? 0) + 1;
    takers.push(finish(taker), taker);
    return taker;
  });
}

/** How many of the pages each share should own. */
export function quotasOf(pages: number, shares: readonly number[]): number[] {
  const quotas = shares.map((share) => Math.floor(share * pages));
  deal(quotas, shares, pages - sumOf(quotas, (quota) => quota));
  return quotas;
}

/** How long a round takes, in arbitrary units. */
export function makespan(loads: readonly number[], shares: readonly number[]): number {
  return loads.reduce((longest, load, place) => Math.max(longest, load / (shares[place] ?? 1)), 0);
}

function cutCyclically(pages: number[], lineOf: (page: number) => number, sizes: number[]): number[][] {
  if (sizes.length === 1) return [pages];
  const lines = new Map<number, number[]>();
  for (const page of pages) entryOf(lines, lineOf(page), () => []).push(page);
  const dealt = [...lines]
    .sort((a, b) => a[0] - b[0])
    .map(([, line], place) => ({ line, turn: place % sizes.length }))
    .sort((a, b) => a.turn - b.turn)
    .flatMap(({ line }) => line);
  let end = 0;
  return sizes.map((size) => {
    end += size;
    return dealt.slice(end - size, end);
  });
}

/** Splits pages of a matrix of `count` × `count` into parts of the sizes in `quotas`, which add up to all of them. */
export function partition(pages: number[], count: number, quotas: number[]): number[][] {
  const groupCount = Math.floor(Math.sqrt(quotas.length));
  const startOf = (group: number) => Math.floor((group * quotas.length) / groupCount);
  const groups = Array.from({ length: groupCount }, (_, group) => quotas.slice(startOf(group), startOf(group + 1)));
  const totals = groups.map((group) => sumOf(group, (quota) => quota));
  return cutCyclically(pages, (page) => page % count, totals).flatMap((strip, group) =>
    cutCyclically(strip, (page) => Math.floor(page / count), groups[group] ?? []),
  );
}

/** In `scatter`, being one page ahead of the other parts counts as much as this many pages in the same row or column. */
const EVENNESS = 2;

/**
 * Like `partition`, but each part gets as few pages as it can of any one row or column. Pages are dealt in order of the
 * last round that reads them. Only those that are still to be read hold a round up, so all parts keep as many of them.
 */
export function scatter(pages: number[], count: number, quotas: number[]): number[][] {
  const parts = quotas.map((quota) => ({ quota, owned: [] as number[], inLine: new Uint32Array(2 * count) }));
  const lastRound = (page: number) => Math.max(Math.floor(page / count), page % count);
  for (const page of pages.toSorted((a, b) => lastRound(b) - lastRound(a) || a - b)) {
    const lines = [Math.floor(page / count), count + (page % count)];
    const crowding = ({ quota, owned, inLine }: (typeof parts)[number]) =>
      owned.length === quota ? Infinity : (sumOf(lines, (line) => inLine[line] ?? 0) + EVENNESS * owned.length) / quota;
    const { owned, inLine } = parts.reduce((best, part) => (crowding(part) < crowding(best) ? part : best));
    owned.push(page);
    for (const line of lines) inLine[line] = (inLine[line] ?? 0) + 1;
  }
  return parts.map(({ owned }) => owned);
}
