// Granting and ending leases.
import type { Task } from "../../job/messages.js";
import type { Lease, Seat, Shared } from "./state.js";

export function grantLease(shared: Shared, token: number, job: string, seat: Seat, task: Task): Lease {
  const lease = { token, job, seat, task, startedAt: shared.now };
  shared.leases.set(token, lease);
  seat.worker.leases.add(lease);
  if (seat.running++ === 0) seat.heardAt = shared.now;
  return lease;
}

/**
 * A job is charged its task's time on the device, and any time during the lease that no task has been charged for.
 * Otherwise a job whose tasks mostly wait, as for a slow store, would use next to nothing and so be given every slot.
 */
function charge({ seat, startedAt }: Lease, cost: number, now: number): void {
  const { worker } = seat;
  const from = Math.max(worker.chargedUntil, startedAt);
  const seconds = Math.max(cost, now - from);
  seat.used += seconds;
  worker.chargedUntil = from + seconds;
}

/** Later reports with its token are ignored. Returns the device's time for the task, as reported or else estimated. */
export function endLease(shared: Shared, lease: Lease, reported = 0): number {
  const { seat } = lease;
  const held = shared.now - lease.startedAt;
  const cost = reported > 0 ? Math.min(reported, held) : held / seat.worker.leases.size;
  shared.leases.delete(lease.token);
  seat.worker.leases.delete(lease);
  seat.running--;
  charge(lease, cost, shared.now);
  shared.awake.add(seat.worker);
  return cost;
}
