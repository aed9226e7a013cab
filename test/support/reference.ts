// Plain answers that share no code with the product.

export type Edge = [source: number, target: number, weight: number | bigint];

/** A seeded generator of numbers in [0, 1). */
export function seeded(seed: number): () => number {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

export function randomEdges(seed: number, vertices: number, edges: number, weight: (unit: number) => Edge[2]): Edge[] {
  const random = seeded(seed);
  const vertex = () => Math.floor(random() * vertices);
  return Array.from({ length: edges }, () => [vertex(), vertex(), weight(random())]);
}

export function bothWays(edges: Edge[]): Edge[] {
  const arcs: Edge[] = [];
  for (const edge of edges) arcs.push(edge, [edge[1], edge[0], edge[2]]);
  return arcs;
}

export function edgesBySource(vertices: number, edges: Edge[]): Edge[][] {
  const leaving: Edge[][] = Array.from({ length: vertices }, () => []);
  for (const edge of edges) leaving[edge[0]].push(edge);
  return leaving;
}

/**
 * Bellman-Ford with a queue, in the weights' own arithmetic, for a graph with no negative cycle. Returns the function
 * that gives a source's distances. Null is unreachable.
 */
function bellmanFord(vertices: number, edges: Edge[]) {
  const leaving = edgesBySource(vertices, edges);
  const heads = leaving.map((own) => own.map((edge) => edge[1]));
  const weights = leaving.map((own) => own.map((edge) => edge[2]));
  return (source: number) => {
    const distance = new Array(vertices).fill(null);
    distance[source] = typeof edges[0]?.[2] === "bigint" ? 0n : 0;
    const [queue, queued] = [[source], new Uint8Array(vertices)];
    for (const from of queue) {
      queued[from] = 0;
      for (let arc = 0; arc < heads[from].length; arc++) {
        const to = heads[from][arc];
        const through = distance[from] + weights[from][arc];
        if (distance[to] !== null && through >= distance[to]) continue;
        distance[to] = through;
        if (!queued[to]) queue.push(to);
        queued[to] = 1;
      }
    }
    return distance;
  };
}

export function distancesFrom(vertices: number, edges: Edge[], source: number) {
  return bellmanFord(vertices, edges)(source);
}

export function allDistances(vertices: number, edges: Edge[]) {
  const from = bellmanFord(vertices, edges);
  return Array.from({ length: vertices }, (_, source) => from(source));
}
