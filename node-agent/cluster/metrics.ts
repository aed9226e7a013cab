// An agent's Prometheus metrics, read from its running totals at each scrape.
import { Registry } from "prom-client";
import { addMetrics, type MetricRow, samplesBy } from "../../monitoring/metric-table.js";
import type { AgentStats, DeviceStats } from "../agent.js";
import type { Counters } from "../counters.js";
import type { InputBytes } from "./inputs/blob-cache.js";
import type { TransferStats } from "./peers.js";
import { phases } from "./usage.js";

export interface AgentState extends AgentStats {
  connected: boolean;
  diskFull: boolean;
  inputBytes: InputBytes;
  transfers: TransferStats;
}

type Row = MetricRow<AgentState>;

/** A coordinator opens at most --max-running jobs on an agent, which bounds the label. */
function ofJobs(name: string, help: string, read: (counters: Counters) => number): Row {
  return [name, help, ({ byJob }) => byJob.map(({ id, counters }) => [{ job_id: id }, read(counters)]), ["job_id"]];
}

function ofDevices(name: string, help: string, read: (device: DeviceStats) => number | undefined): Row {
  return [name, help, ({ devices }) => devices.map((device) => [{ device: device.id }, read(device)]), ["device"]];
}

const AGENT: Row[] = [
  ["minplus_agent_connected", "Whether the agent has a session with a coordinator.", (now) => Number(now.connected)],
  ["minplus_agent_disk_full", "Whether finished chunks wait for disk space.", (now) => Number(now.diskFull)],
  ["minplus_agent_tasks_total", "Tasks that this agent finished.", (now) => now.tasks],
  [
    "minplus_agent_task_seconds_total",
    "Time that tasks spent on compute, network and disk, summed over tasks.",
    (now) => samplesBy("phase", phases(now)),
    ["phase"],
  ],
  ["minplus_agent_relaxations_total", "Relaxations of pages, each an add and a min.", (now) => now.relaxations],
  ["minplus_agent_sources_total", "Sources solved in batches.", (now) => now.sources],
  ["minplus_agent_page_cache_hits_total", "Pages that a task found on its device.", (now) => now.cacheHits],
  ["minplus_agent_page_cache_misses_total", "Pages that had to be brought to a device.", (now) => now.cacheMisses],
  [
    "minplus_agent_page_spilled_bytes_total",
    "Bytes of pages moved out of full memory.",
    (now) => samplesBy("to", { host: now.bytesSpilledToHost, disk: now.bytesSpilledToDisk }),
    ["to"],
  ],
  ["minplus_agent_page_fetched_bytes_total", "Bytes of pages from other agents.", (now) => now.bytesFetched],
  ["minplus_agent_page_served_bytes_total", "Bytes of pages to other agents.", (now) => now.bytesServed],
  [
    "minplus_agent_page_fetches_total",
    "Pages fetched from other agents, by protocol.",
    (now) => samplesBy("protocol", now.transfers.fetched),
    ["protocol"],
  ],
  [
    "minplus_agent_page_fetch_seconds_total",
    "Time that those fetches took, with the wait for a page that was not ready.",
    (now) => now.transfers.seconds,
  ],
  [
    "minplus_agent_page_fetch_failures_total",
    "Tries to fetch a page that failed, by cause.",
    (now) => samplesBy("cause", now.transfers.failed),
    ["cause"],
  ],
  ["minplus_agent_pages_relayed_total", "Pages passed on while they were arriving.", (now) => now.transfers.relayed],
  ["minplus_agent_transfer_threads", "Threads that have been started to move pages.", (now) => now.transfers.threads],
  [
    "minplus_agent_input_received_bytes_total",
    "Bytes of graphs and other inputs of jobs, by their source.",
    (now) => samplesBy("from", now.inputBytes.received),
    ["from"],
  ],
  ["minplus_agent_input_served_bytes_total", "Bytes of inputs to other agents.", (now) => now.inputBytes.served],
  ["minplus_agent_chunk_bytes_total", "Bytes of the chunks that it stored.", (now) => now.chunkBytes],
  ["minplus_agent_checkpoint_bytes_total", "Bytes of the checkpoints that it stored.", (now) => now.checkpointBytes],
  ["minplus_agent_memory_retries_total", "Retries after a device ran out of memory.", (now) => now.memoryRetries],
];

const JOBS: Row[] = [
  [
    "minplus_agent_job_task_seconds_total",
    "Time that a running job's tasks spent on compute, network and disk, summed over tasks.",
    ({ byJob }) => byJob.flatMap(({ id, counters }) => samplesBy("phase", phases(counters), { job_id: id })),
    ["job_id", "phase"],
  ],
  ofJobs("minplus_agent_job_tasks_total", "Tasks finished for a running job.", (job) => job.tasks),
  ofJobs("minplus_agent_job_relaxations_total", "Relaxations for a running job.", (job) => job.relaxations),
  ofJobs("minplus_agent_job_sources_total", "Sources solved for a running job.", (job) => job.sources),
  ofJobs(
    "minplus_agent_job_page_fetched_bytes_total",
    "Bytes of a running job's pages from other agents.",
    (job) => job.bytesFetched,
  ),
  ofJobs(
    "minplus_agent_job_stored_bytes_total",
    "Bytes of a running job's chunks and checkpoints.",
    (job) => job.chunkBytes + job.checkpointBytes,
  ),
];

const DEVICES: Row[] = [
  [
    "minplus_device_info",
    "Always 1. The labels describe the device.",
    ({ devices }) => devices.map(({ id, kind, name }) => [{ device: id, kind, model: name }, 1]),
    ["device", "kind", "model"],
  ],
  ofDevices("minplus_device_retired", "Whether the device faulted and takes no tasks.", (it) => Number(it.retired)),
  ofDevices("minplus_device_tasks_running", "Tasks that the device holds.", (it) => it.runningTasks),
  ofDevices("minplus_device_busy_seconds_total", "Time with a task on the device.", (it) => it.busySeconds),
  ofDevices("minplus_device_kernel_seconds_total", "Time with a kernel running.", (it) => it.counters.kernelSeconds),
  ofDevices("minplus_device_memory_used_bytes", "Memory allocated on the device.", (it) => it.counters.memoryBytes),
  ofDevices("minplus_device_memory_limit_bytes", "The most memory that jobs may take of it.", (it) => it.memory),
  ofDevices("minplus_device_page_cache_bytes", "Memory that holds pages.", (it) => it.pageBytes),
];

/** A CPU has none of these counters, and so no series. */
const GPUS: Row[] = [
  ofDevices("minplus_device_copy_seconds_total", "Time with a copy running.", (it) => it.counters.copySeconds),
  [
    "minplus_device_copied_bytes_total",
    "Bytes copied to and from a GPU.",
    ({ devices }) =>
      devices.flatMap(({ id, counters: { bytesToDevice, bytesFromDevice, bytesFromPeers } }) =>
        samplesBy(
          "direction",
          { from_host: bytesToDevice, to_host: bytesFromDevice, from_peer: bytesFromPeers },
          { device: id },
        ),
      ),
    ["device", "direction"],
  ],
  ofDevices("minplus_device_kernel_launches_total", "Kernels launched on a GPU.", (it) => it.counters.launches),
  ofDevices("minplus_device_streams_in_flight", "A GPU's streams with work.", (it) => it.counters.streamsInFlight),
];

export function agentMetrics(state: () => AgentState): Registry {
  const registry = new Registry();
  addMetrics(registry, state, [...AGENT, ...JOBS, ...DEVICES, ...GPUS]);
  return registry;
}
