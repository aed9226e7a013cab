// The rows of the suite `answers` that time --along against the same job without it.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { requireSame } from "../peers/peers.js";
import { runFigures, totalsOf } from "./all-pairs.js";
import { cached, withScratch } from "./cache.js";
import { cacheName, loadGraph } from "./graphs.js";
import { idLists } from "./id-lists.js";
import { fastest, runMinplus } from "./process.js";
import { weightUpTo, xorshift } from "./shapes.js";
import { type Figure, type GraphFile, type Row, readFlags } from "./suite.js";

const ZONES = 2000;
const SOURCES = 300;
const HEAVIEST = 1000;

/** The same edges with two seeded columns. Floats have every digit. */
async function withTwoColumns(graph: GraphFile, floats: boolean): Promise<GraphFile> {
  const { offsets, targets, directed, ids } = await loadGraph(graph);
  const path = await cached(`${cacheName(graph)}-two-${floats ? "floats" : "integers"}.txt`, async (output) => {
    const random = xorshift();
    const value = () => weightUpTo(random, HEAVIEST) * (floats ? 1 + weightUpTo(random, HEAVIEST) / 99_991 : 1);
    const lines: string[] = [];
    for (let source = 0; source + 1 < offsets.length; source++) {
      for (const target of targets.subarray(offsets[source], offsets[source + 1])) {
        if (directed || source < target) lines.push(`${ids.idOf(source)} ${ids.idOf(target)} ${value()} ${value()}\n`);
      }
    }
    await writeFile(output, lines.join(""));
  });
  return { path, undirected: !directed };
}

async function againstDistances(given: GraphFile, job: "skim" | "rows", floats: boolean): Promise<Figure[]> {
  const graph = await withTwoColumns(given, floats);
  const flags = [...readFlags(graph), "--columns", "1,2,3"];
  const { vertices, list } = await idLists(given);
  const chosen = await list(0, Math.min(vertices, job === "skim" ? ZONES : SOURCES));
  const args = ["apsp", ...flags, "--sources", chosen, ...(job === "skim" ? ["--targets", chosen] : [])];
  const name = job === "skim" ? "result.csv" : "result.zarr";
  const store = (more: string[]) =>
    fastest(() => withScratch((folder) => runMinplus([...args, ...more, "-o", join(folder, name)])));
  const [alone, along] = [await store([]), await store(["--along", "$4"])];
  requireSame("its run without --along", totalsOf(along.answer), totalsOf(alone.answer));
  return [
    ...runFigures(along),
    { label: "without --along", value: alone.seconds, unit: "s" },
    { label: "time over that", value: along.seconds / alone.seconds, unit: "times", atMost: 3 },
  ];
}

/** A skim between zones to CSV, and whole rows to Zarr, each in integers and in floats. */
export function alongRows(name: string, graphOf: () => Promise<GraphFile>): Row[] {
  return (["skim", "rows"] as const).flatMap((job) =>
    [false, true].map((floats) => ({
      name: `${name}-along-${job}${floats ? "-floats" : ""}`,
      run: async () => againstDistances(await graphOf(), job, floats),
    })),
  );
}
