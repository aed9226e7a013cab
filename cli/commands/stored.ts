// The commands that read a stored Zarr result.

import type { Command } from "commander";
import { openStored, type PlotOptions, plot, type VerifyOptions, verify } from "../../client/stored.js";
import { showId } from "../../common/text.js";
import { counted } from "../../common/units.js";
import { readOptionsOf } from "../../graph/options.js";
import { addReadOptions } from "../declared-options.js";
import { addOutputOptions, labelled, note, type OutputFlags, report, warn } from "../output.js";
import { wholeNumber } from "../parse.js";

const RESULT = "a .zarr result of apsp or closure";

function addLookUp(program: Command, name: string, summary: string, more: string): Command {
  const command = program
    .command(name)
    .summary(summary)
    .description(`${summary}, reading only the chunks needed; ${more}`)
    .argument("<result>", RESULT)
    .argument("<source>", "a vertex id; put -- before the ids if one begins with a dash")
    .argument("<target>", "a vertex id");
  return addOutputOptions(command);
}

/** `along` is undefined for a result that has none. */
function lengthLines(distance: unknown, along: unknown): [string, string][] {
  const lengths = Object.entries({ distance, along }).filter(([, length]) => length !== undefined);
  return lengths.map(([name, length]) => [name, String(length ?? "inf")]);
}

async function printDistance(path: string, source: string, target: string, flags: OutputFlags): Promise<void> {
  const result = await openStored(path);
  if (result.dtype === "bool") {
    const reachable = await result.reaches(source, target);
    return report(flags, { source, target, reachable }, reachable ? "reachable" : "unreachable");
  }
  const distance = await result.distance(source, target);
  const along = await result.along?.total(source, target);
  const text = along === undefined ? String(distance ?? "inf") : labelled(lengthLines(distance, along));
  report(flags, { source, target, distance, along }, text);
}

async function printPath(file: string, source: string, target: string, flags: OutputFlags): Promise<void> {
  const result = await openStored(file);
  const path = await result.path(source, target);
  const distance = await result.distance(source, target);
  const along = await result.along?.total(source, target);
  const text = labelled([...lengthLines(distance, along), ["path", path?.map(showId).join(" -> ") ?? "none"]]);
  report(flags, { source, target, distance, along, path }, text);
}

async function printVerification(path: string, graph: string, flags: OutputFlags & VerifyOptions): Promise<void> {
  const onNote = (text: string) => note(flags, text);
  const found = await verify(path, graph, { ...readOptionsOf(flags), rows: flags.rows, onNote, onWarning: warn });
  const text = `${path} verifies: checked the checksums of ${counted(found.chunks, "chunk")}, and ${counted(found.rows, "sampled row")} against the graph.`;
  report(flags, { ...found, verified: true }, text);
}

async function printPlot(path: string, flags: OutputFlags & PlotOptions): Promise<void> {
  await plot(path, flags);
  report(flags, { output: flags.output }, `Wrote ${flags.output}`);
}

export function register(program: Command): void {
  addLookUp(program, "distance", "look up one distance in a stored result", "unreachable is inf").action(printDistance);
  addLookUp(program, "path", "look up one shortest path in a stored result", "it needs apsp --paths").action(printPath);

  const verifying = program
    .command("verify")
    .summary("check a stored result against its graph")
    .description(
      "check every checksum of a stored result, and search sampled rows again with a plain algorithm; " +
        "the graph is read as it was for the result, unless options say otherwise",
    )
    .argument("<result>", RESULT)
    .argument("<graph>", 'the graph\'s file, or "-" for standard input')
    .option("--rows <count>", "how many sources to search again (default: 16)", wholeNumber(0));
  addOutputOptions(addReadOptions(verifying)).action(printVerification);

  const plotting = program
    .command("plot")
    .summary("draw a stored result")
    .description("draw a stored result of any size as a heat map, beside the histogram of its distances")
    .argument("<result>", RESULT);
  addOutputOptions(plotting)
    .requiredOption("-o, --output <file>", "the .png or .svg file to write")
    .option("--force", "replace an existing file")
    .action(printPlot);
}
