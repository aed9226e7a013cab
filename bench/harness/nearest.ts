// What --nearest takes for every vertex, against one search that writes as many lines.
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { withScratch } from "./cache.js";
import { idLists } from "./id-lists.js";
import { memoryGrowth } from "./memory-growth.js";
import { fastest, runMinplus } from "./process.js";
import { type Figure, type GraphFile, readFlags } from "./suite.js";

const FACILITIES = 1000;
const NEIGHBOURS = 10;
/** The rows of this many sources are checked against the selection from whole rows. */
const CHECKED_SOURCES = 16;

const linesOf = async (path: string): Promise<string[]> => (await readFile(path, "utf8")).split("\n");

export async function nearestFigures(graph: GraphFile): Promise<Figure[]> {
  const { vertices, list } = await idLists(graph);
  const facilities = Math.min(FACILITIES, Math.ceil(vertices / 2));
  const checked = await list(Math.max(0, vertices - CHECKED_SOURCES), vertices);
  const sources = (await linesOf(checked.slice(1))).filter(Boolean);
  return withScratch(async (folder) => {
    const output = join(folder, "rows.csv");
    const run = (problem: string, flags: string[]) =>
      runMinplus([problem, ...readFlags(graph), ...flags, "-o", output, "--force"]);
    const timed = (problem: string, flags: string[]) =>
      fastest(async () => {
        // A finished output of the same job would be taken as it is.
        await rm(output, { force: true });
        return run(problem, flags);
      });
    const checkedLines = async () =>
      (await linesOf(output)).filter((line) => sources.includes(line.split(",")[0] ?? ""));
    const search = await timed("sssp", ["--source", sources[0] ?? ""]);
    const figuresOf = async (label: string, flags: string[], atMost?: number): Promise<Figure[]> => {
      const { seconds, peakBytes, answer } = await timed("apsp", flags);
      const found = await checkedLines();
      await run("apsp", [...flags, "--sources", checked, "--kernel", "delta-stepping"]);
      if (found.join() !== (await checkedLines()).join()) throw new Error(`${label} differs from that of whole rows`);
      return [
        { label: `${label}, by ${answer.kernel}, over that`, value: seconds / search.seconds, unit: "times", atMost },
        { label: "its peak memory", value: peakBytes, unit: "bytes" },
        await memoryGrowth(graph, peakBytes, (fewer) => run("apsp", [...flags, ...fewer])),
      ];
    };
    const ofSet = ["--nearest", "1", "--targets", await list(0, facilities)];
    return [
      { label: "sssp with -o", value: search.seconds, unit: "s" },
      ...(await figuresOf(`the nearest of ${facilities} facilities`, ofSet, 3)),
      ...(await figuresOf(`the ${NEIGHBOURS} nearest neighbours`, ["--nearest", String(NEIGHBOURS)])),
    ];
  });
}
