// The dashboard's page. Preact sets every name as text, and the server's policy forbids setting HTML at all.
import { render } from "preact";
import { formatCount } from "../../../common/units.js";
import type { Status } from "../status.js";
import { AgentTable } from "./agent-table.js";
import { JobDetail } from "./job-detail.js";
import { JobList } from "./job-list.js";
import { Badge } from "./parts.js";
import { useChosenJob, useConnection } from "./polling.js";

const FIGURES = [
  ["running", "Running jobs"],
  ["queued", "Queued jobs"],
  ["agents", "Agents"],
  ["devices", "Devices"],
  ["runningTasks", "Tasks held"],
  ["readyTasks", "Tasks ready"],
] as const;

function Standby() {
  return (
    <section class="card empty">
      <h2>This coordinator stands by</h2>
      <p class="muted">The leader's dashboard has the jobs and the agents. They appear here if this one takes over.</p>
    </section>
  );
}

function NoJobs() {
  return (
    <section class="card empty">
      <h2>No jobs yet</h2>
      <p class="muted">
        Submit one with <code>minplus apsp GRAPH --coordinator HOST:PORT</code>
      </p>
    </section>
  );
}

function Cluster({ status }: { status: Status }) {
  return (
    <>
      <dl class="card figures">
        {FIGURES.map(([name, label]) => (
          <div key={name}>
            <dt class="muted">{label}</dt>
            <dd>{formatCount(status.counts[name])}</dd>
          </div>
        ))}
      </dl>
      {status.shown ? (
        <div class="work">
          <JobList status={status} />
          <JobDetail {...status.shown} />
        </div>
      ) : (
        <NoJobs />
      )}
      <AgentTable status={status} />
    </>
  );
}

function App() {
  const { last, trouble } = useConnection(useChosenJob());
  return (
    <>
      <header>
        <img src="icon.svg" alt="" />
        <h1>minplus</h1>
        <span class="muted">{last?.status.version}</span>
        <Badge state={trouble ? "disconnected" : (last?.status.role ?? "connecting")} />
      </header>
      {trouble && (
        <p class="notice failure" role="alert">
          {trouble} {last && `Below is how things stood at ${last.at.toLocaleTimeString()}.`}
        </p>
      )}
      <main class={trouble ? "stale" : undefined}>
        {last && (last.status.role === "standby" ? <Standby /> : <Cluster status={last.status} />)}
      </main>
    </>
  );
}

render(<App />, document.getElementById("app") as HTMLElement);
