// A progress bar on standard error, when that is a terminal.

import { formatCount, formatSeconds } from "../common/units.js";
import type { Progress } from "../job/progress.js";
import { type Outputs, printsTable } from "../results/formats.js";
import type { OutputFlags } from "./output.js";

export interface ProgressBar {
  update(progress: Progress): void;
  /** Lets `print` write whole lines without tearing the bar. */
  above(print: () => void): void;
  stop(): void;
}

/** A job that ends sooner shows no bar, and does not pay for loading one. */
const QUIET_MILLISECONDS = 200;

function describe({ fraction, pairsPerSecond, secondsLeft }: Progress): string {
  const percent = `${String(Math.floor(fraction * 100)).padStart(3)}%`;
  if (secondsLeft === null) return percent;
  const rate =
    pairsPerSecond >= 1e7
      ? `${formatCount(Math.round(pairsPerSecond / 1e6))} M`
      : formatCount(Math.round(pairsPerSecond));
  return `${percent}  ${rate} pairs/s  ${formatSeconds(secondsLeft)} left`;
}

export function progressBar(flags: OutputFlags & Outputs): ProgressBar {
  // A table on standard output may reach the same terminal, also through a pipe, and a bar would tear its lines.
  if (flags.quiet || !process.stderr.isTTY || printsTable(flags))
    return { update() {}, above: (print) => print(), stop() {} };
  let bar: import("cli-progress").SingleBar | undefined;
  let latest: Progress | undefined;
  let stopped = false;
  const draw = (): void => {
    if (latest) bar?.update(latest.fraction, { state: describe(latest) });
  };
  const timer = setTimeout(async () => {
    const { SingleBar, Presets } = (await import("cli-progress")).default;
    if (stopped) return;
    bar = new SingleBar(
      { format: "{bar} {state}", barsize: 30, clearOnComplete: true, linewrap: true, forceRedraw: true },
      Presets.shades_classic,
    );
    bar.start(1, 0, { state: "preparing" });
    draw();
  }, QUIET_MILLISECONDS);
  return {
    update(progress) {
      latest = progress;
      draw();
    },
    above(print) {
      if (bar) process.stderr.write("\r\x1b[K");
      print();
    },
    stop() {
      stopped = true;
      clearTimeout(timer);
      bar?.stop();
    },
  };
}
