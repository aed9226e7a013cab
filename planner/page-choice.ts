// The page size for Floyd-Warshall and squaring, and the time to expect of it.
import { InputError } from "../common/errors.js";
import { bitsOf, bytesOf, type Cell } from "../common/number-types.js";
import { formatBytes, formatCount } from "../common/units.js";
import type { DeviceOffer, KernelChoice } from "../job/job.js";
import { descriptorIn } from "./kernel-choice.js";
import { PAGE_KERNELS } from "./kernels/catalog.js";
import { deliverySeconds, exchangeSeconds } from "./page-transfers.js";

export interface PageRequest {
  vertices: number;
  cell: Cell;
  symmetric: boolean;
  squaring: boolean;
  /** The devices that will take pages. At least one. */
  devices: readonly DeviceOffer[];
  /** The default kernels, if absent. */
  kernels?: KernelChoice;
  /** What the host can spare for pages, if that may be less than the CPU offers. */
  hostMemory?: number | undefined;
  remote?: boolean | undefined;
  /** The user's choice. It is rounded up to whole tiles, and down to the matrix. */
  pageSize?: number | undefined;
  keep: boolean;
}

export interface PageChoice {
  size: number;
  /** An estimate, good for comparing methods. */
  seconds: number;
  reason: string;
}

const TILE = 64;
/** A task holds its page and two operands. */
const TASK_PAGES = 3;
/** The rest of what the host can spare goes to the copies of pages that are spilled or turned into chunks. */
const PAGES_SHARE_OF_HOST = 1 / 4;
/** A page travels and is stored as one buffer. */
const MAX_PAGE_BYTES = 2 ** 31;

// Round estimates, like the coefficients of kernels/descriptor.ts.
const SECONDS_PER_TASK = 150e-6;
const SPILL_BYTES_PER_SECOND = 5e9;
/** On a cluster: what a task's messages cost its agent, and the most tasks and transfers that agents sit out in all. */
const REMOTE = { secondsPerTask: 1.5e-3, bytesPerSecond: 1e9, idleTasks: 10, idleTransfers: 4 };
/** What a step costs a coordinator, with its share of the messages. */
const COORDINATOR_SECONDS_PER_TASK = 300e-6;
/** The share of its time that a coordinator can spend on steps before their wait for it holds devices up. */
const COORDINATOR_LOAD = 0.75;

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const wholeTiles = (cells: number) => Math.max(1, Math.ceil(cells / TILE)) * TILE;

function ratesOf({ devices, kernels, cell }: PageRequest, size: number): number[] {
  return devices.map((device) =>
    descriptorIn(PAGE_KERNELS, device.kind, kernels?.[device.kind]).relaxationsPerSecond(device, cell, size),
  );
}

function estimate(request: PageRequest, size: number): number {
  const { vertices, cell, symmetric, squaring, devices, remote } = request;
  const count = Math.max(1, Math.ceil(vertices / size));
  const pages = symmetric ? (count * (count + 1)) / 2 : count ** 2;
  const tasks = pages * count * (squaring ? Math.ceil(Math.log2(Math.max(vertices, 2))) : 1);
  const rates = ratesOf(request, size);
  const shared = (tasks * size ** 3) / sum(rates);
  // Each round's diagonal page waits for two tasks of the round before, however many devices are idle.
  const chain = ((3 * count - 2) * size ** 3) / Math.max(...rates);
  const pageBytes = bytesOf(cell, size ** 2);
  const spilled = Math.max(0, 1 - sum(devices.map((device) => device.memory)) / (pages * pageBytes));
  const moving = (tasks * spilled * 3 * pageBytes) / (SPILL_BYTES_PER_SECOND * devices.length);
  const filling = deliverySeconds(request, rates);
  const messages = remote ? (tasks * REMOTE.secondsPerTask) / devices.length : 0;
  // Few devices soon have work: two sit out about half of the first diagonal page and of the chain of the next round.
  const idleTasks = Math.min(REMOTE.idleTasks, devices.length);
  const ramp =
    (idleTasks * size ** 3) / Math.max(...rates) + (REMOTE.idleTransfers * pageBytes) / REMOTE.bytesPerSecond;
  const uneven = shared * ((Math.ceil(pages / devices.length) * devices.length) / pages - 1);
  const idle = remote && devices.length > 1 ? ramp + uneven : 0;
  const deciding = remote ? tasks * COORDINATOR_SECONDS_PER_TASK : 0;
  return (
    Math.max(shared, chain, deciding, exchangeSeconds(request)) +
    moving +
    filling +
    tasks * SECONDS_PER_TASK +
    messages +
    idle
  );
}

/**
 * Larger pages gain little speed, and make each look-up in a stored result read more and each task harder to stop. But
 * a large cluster needs them, or its devices would finish steps faster than the coordinator can hand them out.
 */
function largestUseful(request: PageRequest): number {
  const { cell, devices, keep, remote } = request;
  const kept = devices.some((device) => device.kind === "cuda") || cell === "bit" ? 4096 : 1024;
  const usual = keep ? kept : 2 * kept;
  if (!remote) return usual;
  const keepingUp = Math.cbrt((sum(ratesOf(request, usual)) * COORDINATOR_SECONDS_PER_TASK) / COORDINATOR_LOAD);
  // The page's chunk must fit in one buffer too, whatever type it is stored in.
  return Math.max(usual, Math.min(wholeTiles(keepingUp), largestFitting("uint64", MAX_PAGE_BYTES / 2)));
}

function largestFitting(cell: Cell, bytes: number): number {
  return Math.floor(Math.sqrt((bytes * 8) / bitsOf(cell)) / TILE) * TILE;
}

function requireRoom(cell: Cell, size: number, device: DeviceOffer): void {
  const most = largestFitting(cell, Math.min(device.memory / TASK_PAGES, MAX_PAGE_BYTES));
  if (size <= most) return;
  const pageBytes = bytesOf(cell, size ** 2);
  const cause =
    pageBytes > MAX_PAGE_BYTES
      ? `a page may take ${formatBytes(MAX_PAGE_BYTES)} at most`
      : `a task needs ${TASK_PAGES} of them and ${device.name} has ${formatBytes(device.memory)}`;
  const advice = most >= TILE ? `Pass --page-size ${most} or less.` : "Raise --device-memory.";
  throw new InputError(
    `a page of ${formatCount(size)} cells a side takes ${formatBytes(pageBytes)}, but ${cause}. ${advice}`,
  );
}

export function choosePages(request: PageRequest): PageChoice {
  const { vertices, cell, devices, pageSize } = request;
  const smallest = devices.reduce((least, device) => (device.memory < least.memory ? device : least));
  const choice = (size: number, why: string): PageChoice => {
    requireRoom(cell, size, smallest);
    const reason = `pages of ${formatCount(size)} cells a side (${formatBytes(bytesOf(cell, size ** 2))}), ${why}`;
    return { size, seconds: estimate(request, size), reason };
  };
  if (pageSize !== undefined) {
    const size = wholeTiles(Math.min(pageSize, vertices));
    return choice(size, size === pageSize ? "as asked" : `the size asked for, in whole tiles within the matrix`);
  }
  // Twice a task's pages leaves room to load the next task's while one runs.
  const memory = Math.min(smallest.memory, (request.hostMemory ?? Infinity) * PAGES_SHARE_OF_HOST);
  const roomy = Math.max(TILE, largestFitting(cell, memory / (2 * TASK_PAGES)));
  const useful = Math.min(largestUseful(request), wholeTiles(vertices));
  let best = TILE;
  for (let size = 2 * TILE; size <= Math.min(roomy, useful); size += TILE) {
    if (estimate(request, size) < estimate(request, best)) best = size;
  }
  if (best >= vertices) return choice(best, "so that one holds the matrix");
  const within =
    roomy < useful
      ? ` within the ${formatBytes(memory)} of ${memory < smallest.memory ? "spare memory" : smallest.name}`
      : "";
  return choice(best, `the size expected to be fastest${within}`);
}
