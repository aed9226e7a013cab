// The plain answer to --along, which shares no code with the product.
import { seeded } from "./reference.js";

export type Trip = [source: number, target: number, weight: number, amount: number];

/** Whole numbers. With few different weights, most pairs have tied paths, and many edges are parallel. */
export function randomTrips(seed: number, vertices: number, edges: number, weights: [number, number]): Trip[] {
  const random = seeded(seed);
  const below = (end: number) => Math.floor(random() * end);
  const [least, most] = weights;
  const ends = Array.from({ length: edges }, () => [below(vertices), below(vertices)]);
  return [...ends, ...ends.slice(0, edges / 5)].map(([from, to]) => [
    from,
    to,
    least + below(most - least + 1),
    below(90),
  ]);
}

/** Bellman-Ford on pairs of a distance and a total, in that order of importance. Null is unreachable. */
export function totalsFrom(vertices: number, trips: Trip[], source: number): ([number, number] | null)[] {
  const best = new Array(vertices).fill(null);
  best[source] = [0, 0];
  for (let changed = true; changed; ) {
    changed = false;
    for (const [from, to, weight, amount] of trips) {
      if (best[from] === null) continue;
      const [distance, total] = [best[from][0] + weight, best[from][1] + amount];
      if (best[to] !== null && (distance - best[to][0] || total - best[to][1]) >= 0) continue;
      best[to] = [distance, total];
      changed = true;
    }
  }
  return best;
}
