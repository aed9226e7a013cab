// Carries out an order in a child process. So a large graph adds nothing to a server's memory, one that exhausts the
// child's budget does not end the server, and cancelling a job stops the native work.
import { fork } from "node:child_process";
import { on } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Duplex } from "node:stream";
import { status } from "@grpc/grpc-js";
import type { Logger } from "pino";
import { packageRoot } from "../../common/package.js";
import type { Blobs } from "../../rpc/packing.js";
import { CallError } from "../../rpc/status.js";
import { type Answer, errorOf, faultOf, type GraphOrder, type PlanReport } from "./orders.js";
import { carryOut } from "./planning.js";
import { isOutOfMemory, keepWithin } from "./planning-budget.js";

/** Either end of the channel between a server and its child. */
export interface ProcessLink {
  messages: AsyncIterableIterator<unknown>;
  /** Resolves once the system has taken the message, or the other process has gone. */
  send(message: object): Promise<void>;
}

export interface OwnProcess {
  /** The module that calls `answerOrder`, as a path under dist/. */
  entry: string;
  args: string[];
  /** In bytes. */
  budget: number;
  threads: number;
  /** What the operator can do if the budget is too small. */
  advice: string;
  /** Deals with each message of the child that is not its answer. */
  onRequest?: (request: unknown, link: ProcessLink, pipe: Duplex) => Promise<void>;
}

/** The child's end of a pipe for large data, which a message would copy several times. */
export const PIPE_DESCRIPTOR = 4;

interface Start extends Pick<OwnProcess, "budget" | "threads"> {
  order: GraphOrder;
}

type Ending = Answer | "out of memory";

type Sender = { send?: (message: object, callback: () => void) => unknown } & NodeJS.EventEmitter;

function linkTo(other: Sender): ProcessLink {
  const events = on(other, "message", { close: ["disconnect"] });
  const messages = async function* () {
    for await (const [message] of events) yield message;
  };
  return { messages: messages(), send: (message) => new Promise((resolve) => other.send?.(message, () => resolve())) };
}

/** Settles once the process has gone, and its memory with it. */
export function inOwnProcess(
  { entry, args, budget, threads, advice, onRequest }: OwnProcess,
  order: GraphOrder,
  signal: AbortSignal,
): Promise<PlanReport | undefined> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const child = fork(join(packageRoot, "dist", entry), args, {
      execArgv: [],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "inherit", "ipc", "pipe"],
      // A terminal's Ctrl-C is for the server, which drains.
      detached: true,
    });
    // A child that has gone is reported when it exits.
    const pipe = (child.stdio[PIPE_DESCRIPTOR] as Duplex).on("error", () => {});
    const stop = () => child.kill("SIGKILL");
    let answer: Ending | undefined;
    const outOfMemory = (cause: string) => new CallError(status.RESOURCE_EXHAUSTED, `${cause} ${advice}`);
    signal.addEventListener("abort", stop);
    child.on("error", reject);
    child.once("exit", (code, cause) => {
      signal.removeEventListener("abort", stop);
      pipe.destroy();
      const died = `the process that held the graph ended (${cause ?? code}), most likely out of memory.`;
      if (!answer) reject(signal.aborted ? signal.reason : outOfMemory(died));
      else if (answer === "out of memory") reject(outOfMemory("planning the graph ran out of memory."));
      else if (answer.fault) reject(errorOf(answer.fault));
      else resolve(answer.report);
    });
    const converse = async (link: ProcessLink) => {
      await link.send({ order, budget, threads } satisfies Start);
      for await (const message of link.messages) {
        answer = (message as { answer?: Ending }).answer;
        if (answer) return;
        await onRequest?.(message, link, pipe);
      }
    };
    converse(linkTo(child))
      .catch((error: unknown) => {
        // The pipe breaks when the child dies, and its death is the cause to report.
        if (!pipe.destroyed && !pipe.readableEnded) answer = { fault: faultOf(error) };
      })
      .finally(stop);
  });
}

/** All that the child does. */
export async function answerOrder(log: Logger, openBlobs: (link: ProcessLink) => Promise<Blobs>): Promise<void> {
  // A service manager signals every process of the service, and the server decides when this one stops.
  process.on("SIGTERM", () => {});
  // An orderly exit would wait for the native work.
  process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
  const link = linkTo(process);
  // If memory runs out all the same, Linux is to end this process rather than the server.
  await writeFile("/proc/self/oom_score_adj", "1000").catch(() => {});
  const { order, budget, threads } = (await link.messages.next()).value as Start;
  let answer: Ending;
  try {
    const blobs = await openBlobs(link);
    if (!keepWithin(budget, threads)) log.warn("this system cannot hold planning to its budget of memory");
    answer = { report: await carryOut(blobs, order) };
  } catch (error) {
    answer = isOutOfMemory(error) ? "out of memory" : { fault: faultOf(error) };
  }
  await link.send({ answer });
}
