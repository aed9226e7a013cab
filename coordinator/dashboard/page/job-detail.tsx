import type { JobStatus, Status } from "../status.js";
import { stateOf, titleOf } from "./job-list.js";
import { JobPicture, Owners } from "./job-picture.js";
import { Badge, Bar, percent, wholeSeconds } from "./parts.js";
import { Phases } from "./phases.js";

function timesOf({ state, seconds, secondsLeft, waitingFor }: JobStatus): string {
  if (state !== "running" && state !== "queued") return `${state} after ${wholeSeconds(seconds)}`;
  const submitted = `submitted ${wholeSeconds(seconds)} ago`;
  if (state === "queued" || waitingFor) return submitted;
  return `${secondsLeft === null ? "time left not known yet" : `${wholeSeconds(secondsLeft)} left`} · ${submitted}`;
}

export function JobDetail({ job, picture }: NonNullable<Status["shown"]>) {
  return (
    <article class="card detail" data-state={job.state}>
      <div class="line">
        <h2>{titleOf(job)}</h2>
        <Badge state={stateOf(job)} />
      </div>
      <p class="muted">
        <code>{job.id}</code>
        {job.method && ` · by ${job.method}`}
        {job.publish && ` · publishes ${job.publish}`}
      </p>
      <div class="line progress">
        <strong>{percent(job.fraction)}</strong>
        <span>{timesOf(job)}</span>
      </div>
      <Bar fraction={job.fraction} label="Progress" />
      {job.waitingFor && <p class="notice">Waits for {job.waitingFor}.</p>}
      {job.failure && <p class="notice failure">{job.failure}</p>}
      {job.state === "finished" && (
        <p class="hint muted">
          <code>minplus jobs watch {job.id}</code> prints its summary.
        </p>
      )}
      {(picture || job.waits) && (
        <div class="live">
          {picture && <JobPicture key={job.id} picture={picture} />}
          <div class="readings">
            {job.waits && !job.waitingFor && <Phases {...job.waits} />}
            {picture && <Owners picture={picture} />}
          </div>
        </div>
      )}
    </article>
  );
}
