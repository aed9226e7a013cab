// The order in which one device of a cluster takes its tasks, and how long their reports may wait.
//
// A task first gets the pages that it needs from other agents, so that the network holds up no slot. Then it takes a
// slot, in which its pages are copied to the device. A step then waits once more, for its turn to compute.
import { isCritical, type Task } from "../job/messages.js";

const MAX_REPORT_DELAY_SECONDS = 0.5;
/** A device is given the steps of about this long at once. That keeps it busy, and an urgent step waits little. */
const COMPUTING_SECONDS = 0.1;

const isUrgent = (task: Task) => "urgent" in task && task.urgent === true;
/** What is not a step comes before every step. */
const priorityOf = (task: Task) => ("priority" in task ? (task.priority ?? 0) : -1);

/** Lets `width` tasks in at once. The others wait in order of priority. */
class Turns {
  private readonly waiting: { priority: number; start(): void }[] = [];
  private taken = 0;

  constructor(public width: number) {}

  get backlog(): number {
    return this.waiting.length;
  }

  get free(): number {
    return this.width - this.taken;
  }

  take(task: Task, start: () => void): void {
    const priority = priorityOf(task);
    const place = this.waiting.findLastIndex((other) => other.priority <= priority) + 1;
    this.waiting.splice(place, 0, { priority, start });
    this.startWaiting();
  }

  giveBack(): void {
    this.taken--;
    this.startWaiting();
  }

  private startWaiting(): void {
    while (this.taken < this.width && this.waiting.length > 0) {
      this.taken++;
      this.waiting.shift()?.start();
    }
  }
}

/** An urgent step does not wait for a slot. The storing of a page would keep one from the steps for long. */
const needsSlot = (task: Task) => !isUrgent(task) && task.kind !== "emit";

export class Slots {
  /** For the steps whose pages are on the device. */
  readonly computing: Turns;
  private readonly slots: Turns;

  constructor(count: number) {
    this.slots = new Turns(count);
    this.computing = new Turns(count);
  }

  take(task: Task, start: () => void): void {
    if (needsSlot(task)) this.slots.take(task, start);
    else start();
  }

  /** The task took `seconds` of the device. */
  giveBack(task: Task, seconds: number): void {
    const { slots, computing } = this;
    if (task.kind === "relax" && seconds > 0) {
      computing.width = Math.min(slots.width, Math.ceil(COMPUTING_SECONDS / seconds));
    }
    if (needsSlot(task)) slots.giveBack();
  }

  /**
   * How long the report of a task may wait for others: until the device has worked off half of its backlog. Where
   * several devices report, half a task's time more does no harm, since each has further tasks in its slots.
   * The report of an urgent step waits no longer than that. A lone device has two slots more than it needs to compute,
   * so a batch that frees the first of them waits for the next to end.
   */
  reportDelay(task: Task, seconds: number, { leases, devices }: Record<"leases" | "devices", number>): number {
    if (isCritical(task) || leases === 0) return 0;
    if (task.kind === "batch" && devices === 1 && this.slots.free === 1) {
      return Math.min(MAX_REPORT_DELAY_SECONDS, 2 * seconds);
    }
    const inHand = Math.min(this.slots.backlog + (devices > 1 ? 1 : 0), isUrgent(task) ? 1 : Infinity);
    return Math.min(MAX_REPORT_DELAY_SECONDS, (seconds * inHand) / 2);
  }
}
