import type { JobProgress } from "./job.js";

export interface Progress {
  /** From 0 to 1. It includes what an earlier run finished. */
  fraction: number;
  /** The rate of the last few seconds, estimated from the fraction of the job that was done in them. */
  pairsPerSecond: number;
  /** Null until this run has finished a task. */
  secondsLeft: number | null;
}

/** The rate is measured over this long, and over this many marks if that is longer. */
const WINDOW = { milliseconds: 5000, marks: 16 };
const MARK_MILLISECONDS = 100;

/** Turns counts of tasks into a rate and a time left. The rate is a recent one, since kernels and devices can change. */
export function progressMeter(pairs: number, report: (progress: Progress) => void): (tasks: JobProgress) => void {
  const marks: { time: number; done: number }[] = [];
  return ({ done, total }) => {
    const time = performance.now();
    const last = marks.at(-1);
    if (!last || (done !== last.done && time - last.time >= MARK_MILLISECONDS)) marks.push({ time, done });
    while (marks.length > WINDOW.marks && time - (marks[1]?.time ?? time) >= WINDOW.milliseconds) marks.shift();
    const [first = { time, done }] = marks;
    const fraction = total > 0 ? Math.min(1, done / total) : 1;
    const sharePerSecond = done > first.done ? (done - first.done) / total / ((time - first.time) / 1000) : 0;
    report({
      fraction,
      pairsPerSecond: pairs * sharePerSecond,
      secondsLeft: sharePerSecond > 0 ? (1 - fraction) / sharePerSecond : null,
    });
  };
}
