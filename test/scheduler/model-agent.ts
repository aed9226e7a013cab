// An agent in miniature, for driving the scheduler alone. It does exactly what it is told, with real min-plus values in
// pages of 2 × 2 cells, and only when the test lets it take a step.
export const SIZE = 2;

const cellsOf = (cell) => Array.from({ length: SIZE ** 2 }, (_, place) => cell(Math.floor(place / SIZE), place % SIZE));
const cellAt = (cells, row, column, transposed = false) =>
  cells[transposed ? column * SIZE + row : row * SIZE + column];

function relax(cells, left, right, { transposeLeft = false, transposeRight = false } = {}) {
  return cellsOf((row, column) => {
    let least = cellAt(cells, row, column);
    for (let middle = 0; middle < SIZE; middle++) {
      least = Math.min(least, cellAt(left, row, middle, transposeLeft) + cellAt(right, middle, column, transposeRight));
    }
    return least;
  });
}

function adjacency({ plan, edges }, page: number) {
  const [top, left] = [Math.floor(page / plan.pages.count) * SIZE, (page % plan.pages.count) * SIZE];
  return cellsOf((row, column) => {
    const arcs = edges.filter(([source, target]) => source === top + row && target === left + column);
    return top + row === left + column ? 0 : Math.min(...arcs.map((arc) => arc[2]));
  });
}

export class ModelAgent {
  inbox = [];
  outbox = [];
  /** Orders that it has heard and not carried out: runs and prefetches. */
  todo = [];
  /** For each open job, its pages. */
  open = new Map();
  drained = false;
  fetched = [];

  constructor(
    readonly id: number,
    readonly address: string,
    readonly devices,
    private readonly world,
    /** Without it, this is an agent of an earlier release. */
    private readonly bulk = false,
  ) {
    this.outbox.push({ type: "hello", name: address, address, devices, bulk });
  }

  hear(): void {
    const message = this.inbox.shift();
    const { type, job } = message;
    if (type === "open") this.open.set(job, new Map());
    else if (job !== undefined && !this.open.has(job)) throw new Error(`"${type}" for a job that is not open`);
    if (type === "run" || type === "prefetch") this.todo.push(message);
    if (type === "cancel") this.todo = this.todo.filter((order) => order.lease !== message.lease);
    if (type === "drop") for (const page of message.pages) this.open.get(job).delete(page);
    if (type === "drained") this.drained = true;
    if (type === "close") {
      this.open.delete(job);
      this.todo = this.todo.filter((order) => order.job !== job);
    }
  }

  lose(job: string, pages: number[]): void {
    for (const page of pages) this.open.get(job).delete(page);
    this.outbox.push({ type: "lost", job, pages });
  }

  /** With a fault, the task fails: a fetch, or after its work is done. */
  carryOut(order, fault = undefined): void {
    this.todo.splice(this.todo.indexOf(order), 1);
    if (order.type === "prefetch") {
      if (!fault) this.obtain(order.job, order.page);
      return;
    }
    const { lease, task, job } = order;
    const refs = [task.target, task.left, task.right].filter(Boolean);
    const missing = fault === "page" ? refs.at(-1) : refs.find((ref) => !this.obtain(job, ref));
    if (missing) {
      this.outbox.push({ type: "failed", lease, fault: "page", message: "no answer", page: missing.page });
      return;
    }
    // Slow steps are worth moving in the last round.
    const seconds = this.bulk ? (task.kind === "relax" && this.id % 2 === 1 ? 0.5 : 0.01) : undefined;
    const result = { type: "done", lease, version: 0, changed: false, chunks: [], seconds, ...this.compute(job, task) };
    const failure = { type: "failed", lease, fault, message: "injected", page: 0 };
    this.outbox.push(fault && fault !== "page" ? failure : result);
  }

  private obtain(job: string, { page, version, from }): boolean {
    const pages = this.open.get(job);
    if (pages.get(page)?.version >= version) return true;
    for (const address of from) {
      const peer = this.world.agents.findLast((agent) => agent.address === address);
      const copy = peer?.open.get(job)?.get(page);
      if (!copy && peer?.open.has(job)) peer.outbox.push({ type: "lost", job, pages: [page] });
      if (!(copy?.version >= version)) continue;
      pages.set(page, copy);
      this.todo = this.todo.filter((order) => order.job !== job || order.page?.page !== page);
      this.fetched.push(`${job} ${page} ${version}`);
      return true;
    }
    return false;
  }

  private compute(id: string, task) {
    const job = this.world.jobs.get(id);
    const pages = this.open.get(id);
    const store = (index, value) => {
      const record = { index, totals: { reached: 0, sum: 0n, max: null } };
      if (this.bulk && job.takesInline) return { ...record, encoded: value };
      job.stored.set(index, value);
      return record;
    };
    if (task.kind === "batch") {
      const { span = 1 } = task;
      const length = this.world.random() < 0.3 ? 1 + this.world.below(span) : span;
      const run = (batch) => store(job.plan.batches.firstChunk + batch, job.distances[batch]);
      return { chunks: Array.from({ length }, (_, place) => run(task.batch + place)) };
    }
    if (task.kind === "load") {
      const start = job.checkpoints.get(task.page) ?? { version: 0, cells: adjacency(job, task.page) };
      if (!(pages.get(task.page)?.version >= start.version)) pages.set(task.page, start);
      return { version: pages.get(task.page).version };
    }
    const { page, version } = task.target;
    const old = pages.get(page);
    if (task.kind === "adopt") return {};
    if (task.kind === "emit") {
      const cellsFor = (chunk) => cellsOf((row, column) => cellAt(old.cells, row, column, chunk !== page));
      return { chunks: task.chunks.map((chunk) => store(chunk, cellsFor(chunk))) };
    }
    const [left, right] = [task.left, task.right].map((ref) => pages.get(ref?.page ?? page).cells);
    const cells = relax(old.cells, left, right, task);
    pages.set(page, { version: Math.max(old.version, version + 1), cells });
    if (this.world.random() < 0.3) job.checkpoints.set(page, pages.get(page));
    return { changed: cells.some((cell, place) => cell !== old.cells[place]) };
  }
}
