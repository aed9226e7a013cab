import type { JobResult } from "../client/job-result.js";
import { InputError } from "../common/errors.js";
import { counted, formatCount, formatSeconds } from "../common/units.js";
import { filesOf, type Outputs, printsTable } from "../results/formats.js";
import { labelled, note, type OutputFlags, report } from "./output.js";

type Row = readonly [string, string];

const distance = (value: bigint | number | null): string =>
  value === null ? "none" : typeof value === "bigint" ? formatCount(value) : String(value);

function answerRows(result: JobResult): Row[] {
  if ("connected" in result) {
    return [["connected", result.hops === null ? "no" : `yes, in ${counted(result.hops, "hop")}`]];
  }
  if ("treeEdges" in result) {
    return [
      ["forest weight", distance(result.weight)],
      ["tree edges", formatCount(result.treeEdges)],
    ];
  }
  const reached: Row = ["reachable pairs", formatCount(result.reachablePairs)];
  if (!("distanceSum" in result)) return [reached];
  const { distanceSum, maxDistance, reachablePairs, globalEfficiency, cutoff } = result;
  const mean = reachablePairs === 0 ? null : Number((Number(distanceSum) / reachablePairs).toPrecision(9));
  return [
    ["cutoff", String(cutoff ?? "")],
    reached,
    ["distance sum", distance(distanceSum)],
    ["mean distance", distance(mean)],
    ["max distance", distance(maxDistance)],
    ["global efficiency", globalEfficiency === undefined ? "" : String(Number(globalEfficiency.toPrecision(9)))],
  ];
}

/** Throws if something else would be printed into a table on standard output. */
export function checkStandardOutput(flags: OutputFlags & Outputs & { detach?: boolean }): void {
  if (!printsTable(flags)) return;
  const option = flags.output === "-" ? "-o -" : "--per-source -";
  if (flags.json) {
    throw new InputError(
      `--json and ${option} would both print on standard output. Write the table to a file, or leave out --json.`,
    );
  }
  if (flags.detach) {
    throw new InputError(
      `--detach prints the job's id, and no table. Name a file here, and give ${option} to "minplus jobs fetch".`,
    );
  }
}

export function reportJob(flags: OutputFlags & Outputs, result: JobResult): void {
  const { method, kernel, dtype, devices, seconds } = result;
  const written = [result.output, ...filesOf(flags)].filter((path) => path !== undefined);
  const parts = (["read", "plan", "compute"] as const).map((part) => `${part} ${formatSeconds(seconds[part])}`);
  const rows: Row[] = [
    ...answerRows(result),
    ["method", `${method} (kernel ${kernel}, ${dtype})`],
    ["devices", devices.join(", ")],
    ["time", `${formatSeconds(seconds.total)} (${parts.join(", ")})`],
    ["written", written.join(", ")],
  ];
  const text = labelled(rows.filter(([, value]) => value !== ""));
  if (printsTable(flags)) note(flags, text);
  else report(flags, result, text);
}
