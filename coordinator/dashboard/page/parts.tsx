// Small pieces that several sections of the page use.
import { formatSeconds } from "../../../common/units.js";

/** Rounded down, so that only a finished job is at 100%. */
export const percent = (fraction: number) => `${Math.floor(100 * fraction)}%`;

export const share = (fraction: number) =>
  fraction > 0 && fraction < 0.005 ? "<1%" : `${Math.round(100 * fraction)}%`;

export const wholeSeconds = (seconds: number) => formatSeconds(Math.ceil(seconds)).replace(".00", "");

/** Hues step by the golden angle, so that any few devices in a row are far apart. */
export const colourOf = (device: number) => `oklch(0.68 0.145 ${Math.round(255 + 137.508 * device) % 360})`;

export function Swatch({ colour }: { colour: string }) {
  return <span class="swatch" style={{ background: colour }} />;
}

export function Badge({ state }: { state: string }) {
  return (
    <span class="badge" data-state={state}>
      {state}
    </span>
  );
}

export function Bar({ fraction, label }: { fraction: number; label: string }) {
  return <progress value={fraction} aria-label={label} />;
}
