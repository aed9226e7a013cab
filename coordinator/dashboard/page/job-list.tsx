import { counted, formatCount } from "../../../common/units.js";
import type { JobStatus, Status } from "../status.js";
import { Badge, Bar, percent, wholeSeconds } from "./parts.js";

export const titleOf = ({ problem, vertices }: JobStatus) => `${problem} on ${counted(vertices, "vertex", "vertices")}`;

/** A job keeps the state `queued` while it is planned. */
export const stateOf = ({ state, waitingFor, method }: JobStatus) =>
  state === "queued" && !waitingFor && !method ? "planning" : state;

function noteOf({ state, waitingFor, fraction, seconds, secondsLeft, waits }: JobStatus): string {
  if (waitingFor) return `waits for ${waitingFor}`;
  if (state === "queued") return "";
  if (state !== "running") return `${state === "finished" ? "in" : "after"} ${wholeSeconds(seconds)}`;
  const left = secondsLeft !== null && `${wholeSeconds(secondsLeft)} left`;
  return [percent(fraction), left, waits?.on].filter(Boolean).join(" · ");
}

export function JobList({ status: { jobs, counts, shown } }: { status: Status }) {
  const unlisted = counts.running + counts.queued + counts.finished + counts.failed + counts.cancelled - jobs.length;
  return (
    <nav class="card jobs" aria-label="Jobs">
      <h2>Jobs</h2>
      <ul>
        {jobs.map((job) => (
          <li key={job.id}>
            <a href={`#${job.id}`} aria-current={job.id === shown?.job.id}>
              <span class="line">
                <strong>{titleOf(job)}</strong>
                <Badge state={stateOf(job)} />
              </span>
              {job.state === "running" && <Bar fraction={job.fraction} label="Progress" />}
              <span class="line muted">
                <code>{job.id}</code>
                <span class="clipped">{noteOf(job)}</span>
              </span>
            </a>
          </li>
        ))}
        {unlisted > 0 && (
          <li class="more muted">
            {formatCount(unlisted)} more are in <code>minplus jobs list</code>
          </li>
        )}
      </ul>
    </nav>
  );
}
