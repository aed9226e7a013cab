import { DashboardLinkBuilder } from "@grafana/grafana-foundation-sdk/dashboard";
import { chart, dashboard, figure, phaseChart, scope } from "./parts.js";

const { now, rate } = scope();

/** Only a leader that has work has this series, so a quotient by it leaves the other servers out. */
const tasks = `(${rate("minplus_tasks_completed_total")} > 0)`;

const toJob = new DashboardLinkBuilder("This job").url(
  // biome-ignore lint/suspicious/noTemplateCurlyInString: Grafana fills these in.
  "/d/minplus-job?var-job_id=${__field.labels.job_id}&${datasource:queryparam}&${__url_time_range}",
);

export const cluster = dashboard(
  "cluster",
  [],
  [
    figure("Leader", `${now("minplus_leader")} == 1`, { least: 1, legend: "{{instance}}" }),
    figure("Agents", `sum(${now("minplus_agents")})`, { least: 1 }),
    figure("Devices", `sum(${now("minplus_devices")})`, { least: 1 }),
    figure("Running jobs", `sum(${now("minplus_jobs", 'state="running"')})`),
    figure("Queued jobs", `sum(${now("minplus_jobs", 'state="queued"')})`),
    figure("Free disk", `min(${now("minplus_data_available_bytes")} / ${now("minplus_data_size_bytes")})`, {
      unit: "percentunit",
      least: 0.1,
    }),
    chart("How far along is each job?", "A line links to its job's dashboard.", "percentunit", {
      "{{job_id}}": `max by (job_id) (${now("minplus_job_progress_ratio")})`,
    })
      .max(1)
      .dataLinks([toJob]),
    chart("Would more agents help?", "Only while tasks are ready and wait for a device.", "short", {
      running: `sum(${now("minplus_tasks_running")})`,
      ready: `sum(${now("minplus_tasks_ready")})`,
    }),
    phaseChart("Is the cluster waiting on compute, network or disk?", rate("minplus_agent_task_seconds_total")),
    chart("Is the queue growing?", "Jobs queue for an agent, to be planned, or beyond --max-running.", "short", {
      "{{state}}": `sum by (state) (${now("minplus_jobs", 'state=~"queued|running"')})`,
    }),
    chart("How fast are pages relaxed?", "Relaxations a second, in Floyd-Warshall, squaring and closure.", "ops", {
      relaxations: `sum(${rate("minplus_agent_relaxations_total")})`,
    }),
    chart("How fast are sources solved?", "Sources a second, in jobs that run as batches.", "ops", {
      sources: `sum(${rate("minplus_agent_sources_total")})`,
    }),
    chart("How long do tasks take?", "The 95th percentile, from handing a task out to its result.", "s", {
      "{{task}} on {{kind}}": `histogram_quantile(0.95, sum by (task, kind, le) (${rate("minplus_task_duration_seconds_bucket")}))`,
    }),
    chart("Is work being done twice?", "Each of these is run again. A healthy cluster has almost none.", "ops", {
      "failed: {{fault}}": `sum by (fault) (${rate("minplus_tasks_failed_total")})`,
      "agent or device lost": `sum(${rate("minplus_tasks_revoked_total")})`,
      "too slow": `sum(${rate("minplus_tasks_duplicated_total")})`,
      "pages lost": `sum(${rate("minplus_pages_lost_total")})`,
    }),
    chart("What crosses the network?", "Agents that see the data directory store nothing by the coordinator.", "Bps", {
      "pages between agents": `sum(${rate("minplus_agent_page_fetched_bytes_total")})`,
      "coordinator: {{transfer}}": `sum by (transfer) (${rate("minplus_coordinator_transferred_bytes_total")})`,
    }),
    chart("What is written to disk?", "Spilled pages go to an agent's own disk, and mean too little memory.", "Bps", {
      chunks: `sum(${rate("minplus_agent_chunk_bytes_total")})`,
      checkpoints: `sum(${rate("minplus_agent_checkpoint_bytes_total")})`,
      "spilled pages": `sum(${rate("minplus_agent_page_spilled_bytes_total", 'to="disk"')})`,
    }),
    chart("What does a task cost the coordinator?", "All its processor time, over the tasks that finish.", "s", {
      "{{instance}}": `${rate("process_cpu_seconds_total")} / ${tasks}`,
    }),
    chart("How many messages does a task take?", "Short tasks share messages, and take far less than one.", "short", {
      "{{direction}}": `${rate("minplus_session_messages_total")} / ignoring (direction) group_left () ${tasks}`,
    }),
    chart("How many tasks finish?", "Tasks a second. Larger pages or batches make fewer.", "ops", {
      tasks: `sum(${rate("minplus_tasks_completed_total")})`,
    }),
    chart(
      "Can the coordinator keep up?",
      "Its main thread's busy time. Near 100%, devices wait for it.",
      "percentunit",
      {
        "{{instance}}": `${rate("minplus_event_loop_busy_seconds_total")} and ${now("minplus_leader")} == 1`,
      },
    ).max(1),
    chart("Who has led?", "1 while a coordinator leads. Jobs pause at each change.", "short", {
      "{{instance}}": now("minplus_leader"),
    }),
    chart("Is a server near its memory limit?", "Resident memory, of what the container allows.", "percentunit", {
      "{{instance}}": `${now("process_resident_memory_bytes")} / ${now("minplus_usable_memory_bytes")}`,
    }),
  ],
);
