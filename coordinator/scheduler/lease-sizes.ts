// How much work a device is given at once, by the measured time of its tasks. A message costs the coordinator far more
// than a task does, so short tasks travel together: batches in spans, and any kind as a backlog beyond the slots.
import { bytesOf } from "../../common/number-types.js";
import type { Plan } from "../../job/job.js";
import { isCritical, type Task } from "../../job/messages.js";
import type { Lease, Seat, Worker } from "./state.js";

/** How long a span should take from its lease to its report. A fault loses about this much of each slot's work. */
export const SPAN_SECONDS = 1;
const MAX_SPAN = 256;
/** Large chunks cost more to store than to schedule, and their readers want them nearly in order. */
const MAX_SPAN_BYTES = 8 * 2 ** 20;
/** The device's time in a backlog. An agent takes steps in order of priority, so theirs can be long. */
const BACKLOG_SECONDS = { batches: 0.05, pages: 2.5 };
const MAX_PAGE_BACKLOG = 32;
/** It is less than the time for which an agent keeps a peer's request until it is told to fetch that page itself. */
const MAX_SEND_DELAY_SECONDS = 0.15;

export function spanOf(task: Task): number {
  return task.kind === "batch" ? (task.span ?? 1) : 1;
}

export function hasRoom({ leases, offer, backlog }: Worker): boolean {
  return leases.size < offer.slots + backlog;
}

/** How long an order about the seat's pages may wait for others: a quarter of the time of the device's backlog. */
export function sendDelay({ running, worker, cost }: Seat, task?: Task): number {
  if (task && (task.kind !== "relax" || isCritical(task))) return 0;
  return Math.min(MAX_SEND_DELAY_SECONDS, (cost * Math.max(0, running - worker.offer.slots)) / 4);
}

export function maxSpan({ keep, cutoff, dtype, columns, nearest = columns, batches }: Plan): number {
  const chunkBytes =
    keep && cutoff === null ? bytesOf(dtype, Math.min(columns, 2 * nearest) * (batches?.size ?? 0)) : 0;
  return Math.min(MAX_SPAN, Math.floor(MAX_SPAN_BYTES / chunkBytes));
}

/** Sizes the seat's next leases, now that this one has finished `tasks` tasks in `heldSeconds`. */
export function resize({ seat, task }: Lease, tasks: number, heldSeconds: number): void {
  const { worker } = seat;
  if (!worker.member.bulk) return;
  if (task.kind === "relax") {
    seat.backlog = Math.min(MAX_PAGE_BACKLOG, Math.floor(BACKLOG_SECONDS.pages / seat.cost));
  } else if (task.kind === "batch") {
    // A span at most doubles, so that a few batches that happen to be quick do not lead to a long one.
    const timely = Math.floor((SPAN_SECONDS * tasks) / heldSeconds);
    seat.span = Math.max(1, Math.min(timely, Math.max(seat.span, 2 * tasks)));
    // Only a device with many slots ends spans so often that a backlog lets it report several at once.
    seat.backlog = Math.floor(Math.min(worker.offer.slots / 4, BACKLOG_SECONDS.batches / (seat.cost * seat.span)));
  }
  worker.backlog = seat.backlog;
}
