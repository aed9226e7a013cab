// Where an agent's time has gone. Its metrics and its coordinator's dashboard show the same running totals.

export const PHASES = ["compute", "network", "disk"] as const;
export type Phase = (typeof PHASES)[number];

/** Seconds that tasks spent in each phase, summed over tasks. */
export type PhaseSeconds = Record<Phase, number>;

/** An agent's answer to "askUsage". */
export interface Usage {
  /** The agent's clock, in seconds. */
  uptime: number;
  /** Its open jobs. */
  jobs: ({ job: string } & PhaseSeconds)[];
  /** For each device of its hello, the time with a task on it. */
  busySeconds: number[];
}
