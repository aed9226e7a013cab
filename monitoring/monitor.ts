// The plain HTTP port that Prometheus and Kubernetes look at.
import { createServer } from "node:http";
import type { Logger } from "pino";
import { collectDefaultMetrics, type Registry } from "prom-client";
import { usableCores, usableMemory } from "../common/machine.js";
import { version } from "../common/package.js";
import type { Address } from "../rpc/address.js";
import { listen } from "./listen.js";
import { addMetrics, type MetricRow } from "./metric-table.js";
import { OBJECT_STORE } from "./object-store-metrics.js";

export interface MonitorOptions {
  address: Address;
  registry: Registry;
  /** Why the process cannot take work, or undefined when it can. */
  whyNotReady(): string | undefined;
  log: Logger;
}

const PROCESS: MetricRow<void>[] = [
  ["minplus_build_info", "Always 1. The label is the version of minplus.", () => [[{ version }, 1]], ["version"]],
  ["minplus_usable_cores", "Cores that the process may use, within its container's limit.", usableCores],
  ["minplus_usable_memory_bytes", "Memory that the process may use, within its container's limit.", usableMemory],
  [
    "minplus_event_loop_busy_seconds_total",
    "Time in which the main thread was not idle.",
    () => performance.eventLoopUtilization().active / 1000,
  ],
];

function addProcessMetrics(registry: Registry): void {
  collectDefaultMetrics({ register: registry });
  // prom-client names these gauges as counters, which promtool refuses. Each is the sum of another that stays.
  for (const kind of ["handles", "requests", "resources"]) registry.removeSingleMetric(`nodejs_active_${kind}_total`);
  addMetrics(registry, () => {}, [...PROCESS, ...OBJECT_STORE]);
}

/** Serves /metrics, /healthz and /readyz, and resolves with a function that stops it. */
export async function serveMonitor({ address, registry, whyNotReady, log }: MonitorOptions): Promise<() => void> {
  addProcessMetrics(registry);
  const answer = async (path: string | undefined): Promise<[status: number, body: string, type?: string]> => {
    if (path === "/metrics") return [200, await registry.metrics(), registry.contentType];
    if (path === "/healthz") return [200, "ok\n"];
    if (path !== "/readyz") return [404, "Try /metrics, /healthz or /readyz.\n"];
    const why = whyNotReady();
    return why === undefined ? [200, "ok\n"] : [503, `${why}\n`];
  };
  const server = createServer((request, response) => {
    answer(request.url?.split("?")[0]).then(
      ([status, body, type = "text/plain"]) => response.writeHead(status, { "content-type": type }).end(body),
      (error: unknown) => {
        log.error({ err: error }, "cannot gather metrics");
        response.writeHead(500).end();
      },
    );
  });
  const bound = await listen(server, address, "metrics");
  log.info({ address: bound.address }, "serving metrics");
  return bound.stop;
}
