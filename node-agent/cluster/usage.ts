import type { PhaseSeconds, Usage } from "../../job/usage.js";
import type { AgentStats } from "../agent.js";
import type { Counters } from "../counters.js";

export function phases(counters: Counters): PhaseSeconds {
  return {
    compute: counters.computeSeconds,
    network: counters.fetchWaitSeconds + counters.inputSeconds,
    disk: counters.storeSeconds + counters.checkpointSeconds,
  };
}

export function usageOf({ byJob, devices }: AgentStats): Usage {
  return {
    uptime: process.uptime(),
    jobs: byJob.map(({ id, counters }) => ({ job: id, ...phases(counters) })),
    busySeconds: devices.map((device) => device.busySeconds),
  };
}
