// Says whether a job waits on compute, network or disk.
import { sumOf } from "../../../common/maps.js";
import { PHASES, type Phase } from "../../../job/usage.js";
import type { Waits } from "../status.js";
import { share } from "./parts.js";

const ADVICE: Record<Phase, string> = {
  compute: "More or faster devices would shorten the job.",
  network: "Tasks wait most for the graph, or for other agents' pages. Larger pages wait less.",
  disk: "Tasks wait most for chunks and checkpoints to be stored. Give agents the data directory, or a faster one.",
};

export function Phases({ on, seconds, busy }: Waits) {
  const total = sumOf(PHASES, (phase) => seconds[phase]);
  return (
    <section class="phases">
      <h3>Waits on {on}</h3>
      <div class="stack">
        {PHASES.map((phase) => (
          <span key={phase} class={phase} style={{ width: `${(100 * seconds[phase]) / total}%` }} />
        ))}
      </div>
      <ul class="key">
        {PHASES.map((phase) => (
          <li key={phase}>
            <span class={`swatch ${phase}`} />
            {phase} <span class="muted">{share(seconds[phase] / total)}</span>
          </li>
        ))}
      </ul>
      <p class="muted">
        {busy !== undefined && `Its devices are ${share(busy)} busy. `}
        {ADVICE[on]}
      </p>
    </section>
  );
}
