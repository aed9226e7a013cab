// Asks agents for their running totals while somebody looks at the dashboard, and turns the answers into recent figures.
import { entryOf, sumOf } from "../../common/maps.js";
import { PHASES, type PhaseSeconds, type Usage } from "../../job/usage.js";
import type { Session } from "../cluster/agent-sessions.js";

/** A larger cluster is asked in turns, so that its answers cost the coordinator no more than a small one's. */
const ASKED_AT_ONCE = 100;
/** Figures cover about this long. */
const WINDOW_SECONDS = 10;
/** The answers of an agent that was last asked longer ago than this say nothing of the present. */
const STALE_SECONDS = 60;

export type Asked = Pick<Session, "address" | "usage" | "send">;

interface History {
  askedAt: number;
  /** The oldest first. */
  answers: Usage[];
}

const noTime = (): PhaseSeconds => ({ compute: 0, network: 0, disk: 0 });

export class UsageHistory {
  /** By the agent's address. */
  private histories = new Map<string, History>();

  /** Takes the answers that have come, and asks again. `now` is in seconds. */
  poll(sessions: readonly Asked[], now: number): void {
    const polled = sessions.map((session) => ({ session, history: this.takeAnswer(session, now) }));
    this.histories = new Map(polled.map(({ session, history }) => [session.address, history]));
    polled.sort((a, b) => a.history.askedAt - b.history.askedAt);
    for (const { session, history } of polled.slice(0, ASKED_AT_ONCE)) {
      history.askedAt = now;
      session.send({ type: "askUsage" });
    }
  }

  /** The share of time with a task on that device of an agent. */
  busy(address: string, device: number): number | undefined {
    const answers = this.histories.get(address)?.answers ?? [];
    const [first, last] = [answers[0], answers.at(-1)];
    if (!first || !last || last.uptime <= first.uptime) return undefined;
    const seconds = (last.busySeconds[device] ?? 0) - (first.busySeconds[device] ?? 0);
    return Math.min(1, Math.max(0, seconds / (last.uptime - first.uptime)));
  }

  /**
   * The recent time of each job's tasks, by the id that agents know it by. An agent counts a wait when it ends, so a job
   * of long tasks may have no recent time. It then gets all its time so far.
   */
  phases(): Map<string, PhaseSeconds> {
    const sums = new Map<string, { recent: PhaseSeconds; total: PhaseSeconds }>();
    for (const { answers } of this.histories.values()) {
      for (const last of answers.at(-1)?.jobs ?? []) {
        const found = answers[0]?.jobs.find(({ job }) => job === last.job);
        // The totals start again from 0 when a job goes on from its pages to its batches.
        const first = found && PHASES.every((phase) => found[phase] <= last[phase]) ? found : noTime();
        const { recent, total } = entryOf(sums, last.job, () => ({ recent: noTime(), total: noTime() }));
        for (const phase of PHASES) {
          recent[phase] += last[phase] - first[phase];
          total[phase] += last[phase];
        }
      }
    }
    const phases = new Map<string, PhaseSeconds>();
    for (const [job, { recent, total }] of sums) {
      const seconds = [recent, total].find((each) => sumOf(PHASES, (phase) => each[phase]) > 0);
      if (seconds) phases.set(job, seconds);
    }
    return phases;
  }

  private takeAnswer(session: Asked, now: number): History {
    const { address, usage } = session;
    session.usage = undefined;
    const history = this.histories.get(address);
    if (!history || now - history.askedAt > STALE_SECONDS) return { askedAt: -STALE_SECONDS, answers: [] };
    if (!usage) return history;
    const { answers } = history;
    answers.push(usage);
    while (usage.uptime - (answers[1]?.uptime ?? Infinity) >= WINDOW_SECONDS) answers.shift();
    return history;
  }
}
