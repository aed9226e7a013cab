import { showId } from "./text.js";

/** An error whose message is written for the user: what happened, where, and what to do. */
export class MinplusError extends Error {
  /** What the command exits with. */
  readonly exitCode: number = 1;

  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** Bad usage or input. Running again unchanged fails again. */
export class InputError extends MinplusError {
  override readonly exitCode: number = 2;
}

/** The run failed: a device, the disk, the network, or a result that does not verify. */
export class RunError extends MinplusError {}

/** A device or the host is out of memory. Smaller work may still succeed. */
export class OutOfMemoryError extends RunError {}

/** A device faulted and cannot be trusted any more. */
export class DeviceError extends RunError {}

/** The reader of a table on standard output, such as `head`, has all that it wants, and the job writes nothing else. */
export class ClosedPipeError extends MinplusError {
  override readonly exitCode: number = 0;
}

export class NegativeCycleError extends MinplusError {
  override readonly exitCode: number = 3;
  /** The ids of the cycle's vertices, in order. The last leads back to the first. */
  readonly cycle: readonly string[];

  constructor(cycle: readonly string[]) {
    const route = [...cycle, ...cycle.slice(0, 1)].map(showId).join(" -> ");
    super(`the graph has a negative cycle, so its shortest paths are undefined: ${route}`);
    this.cycle = cycle;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a system error, such as "ENOSPC". */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

/** Whether a write failed because the reader of its pipe or socket has gone. */
export function isClosedPipe(error: unknown): boolean {
  return ["EPIPE", "ECONNRESET"].includes(codeOf(error) ?? "");
}

/** Whether the error, or what caused it, is a full disk, a quota or a limit on the size of files. */
export function isDiskFull(error: unknown): boolean {
  if (["ENOSPC", "EDQUOT", "EFBIG"].includes(codeOf(error) ?? "")) return true;
  return error instanceof Error && isDiskFull(error.cause);
}

/** If the system denied access to a server's folder: who asked, and the way out. It follows the error's own message. */
export function adviceOnAccess(error: unknown): string {
  if (codeOf(error) !== "EACCES" && codeOf(error) !== "EPERM") return "";
  return (
    `. This process is user ${process.getuid?.()}, in the groups ${process.getgroups?.().join(", ")}. Let one of them write ` +
    "there. On Kubernetes, put the volume's group in supplementalGroups, since fsGroup skips most shared volumes."
  );
}
