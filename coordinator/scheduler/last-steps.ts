// Shares out the last round of Floyd-Warshall. Devices never keep exactly the same pace, and a CPU kernel skips more of
// some steps than of others. So one device runs out of steps first, and it then takes over those that another would run last.
import { bytesOf } from "../../common/number-types.js";
import type { Lease, Seat, WorkContext } from "./state.js";

/** A step that moves takes up to this many pages with it, at a rate that any network of a cluster should reach. */
const MOVE = { pages: 3, bytesPerSecond: 1e9 };
/** Below this, the gain is within the error of the estimates. */
const MIN_GAIN_SECONDS = 0.1;
/** Shorter steps are reported many at a time, so one that seems to be waiting may well be done. */
const MIN_STEP_SECONDS = 0.1;

function stepsOf(seat: Seat): Lease[] {
  return [...seat.worker.leases].filter((lease) => lease.seat === seat && lease.task.kind === "relax");
}

/** A lease on a page's last step that `taker` would finish sooner than its holder, if the taker has no step of its own. */
export function stepToTakeOver(taker: Seat, { plan, seats, now }: WorkContext): Lease | undefined {
  const { size = 0, count = 0, squaring } = plan.pages ?? {};
  const moving = (MOVE.pages * bytesOf(plan.cell, size ** 2)) / MOVE.bytesPerSecond;
  // Where the network is slower than a device, as beside GPUs, moves would hold up the transfers of the round itself.
  if (squaring || !taker.worker.member.bulk || moving >= taker.cost || stepsOf(taker).length > 0) return undefined;
  let latest = now + moving + taker.cost + MIN_GAIN_SECONDS;
  let found: Lease | undefined;
  for (const seat of seats.values()) {
    if (seat.running < 2 || seat.cost < MIN_STEP_SECONDS) continue;
    const steps = stepsOf(seat);
    const end = seat.heardAt + steps.length * seat.cost;
    const last = steps.findLast(
      ({ task }) => task.kind === "relax" && !task.urgent && task.target.version === count - 1,
    );
    if (last && steps.length > 1 && end > latest) [found, latest] = [last, end];
  }
  return found;
}
