// --harmonic and --opportunities for all vertices, against the plain summary.
import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { requireSame } from "../peers/peers.js";
import { withScratch } from "./cache.js";
import { loadGraph } from "./graphs.js";
import { memoryGrowth } from "./memory-growth.js";
import { fastest, runMinplus } from "./process.js";
import { xorshift } from "./shapes.js";
import { type Figure, type GraphFile, readFlags } from "./suite.js";

const TIMES_SUMMARY = 2.5;
const TIMES_MEMORY = 2;
const CHECKED_SOURCES = 8;

/** The last column of a table, by the first. */
async function lastColumn(path: string): Promise<Map<string, number>> {
  const lines = (await readFile(path, "utf8")).matchAll(/^([^,\n]*),.*,([^,\n]*)$/gm);
  return new Map(Array.from(lines, ([, id = "", value]) => [id, Number(value)]));
}

/** Every vertex has an amount, and the decays reach across much of the graph, so that little work can be left out. */
export async function againstSummary(graph: GraphFile): Promise<Figure[]> {
  const { ids, offsets } = await loadGraph(graph);
  const all = Array.from({ length: offsets.length - 1 }, (_, vertex) => ids.idOf(vertex));
  const random = xorshift();
  const some = Array.from({ length: CHECKED_SOURCES }, () => all[Math.floor(random() * all.length)] ?? "");
  const args = ["apsp", ...readFlags(graph)];
  const plain = await fastest(() => runMinplus(args));
  const mean = Math.ceil((plain.answer.distanceSum ?? 0) / (plain.answer.reachablePairs || 1));
  const figures: Figure[] = [{ label: "the plain summary", value: plain.seconds, unit: "s" }];
  await withScratch(async (folder) => {
    const [jobs, table, sample] = [join(folder, "jobs.csv"), join(folder, "all.csv"), join(folder, "some.csv")];
    await writeFile(jobs, `id,jobs\n${all.map((id) => `${id},${Math.ceil(100 * random())}\n`).join("")}`);
    const decays = [`step:${mean}`, `linear:${mean}`, `exp:${(4 / mean).toPrecision(2)}`];
    for (const flags of [["--harmonic"], ...decays.map((decay) => ["--opportunities", jobs, "--decay", decay])]) {
      const job = [...args, ...flags, "--force", "--per-source"];
      const { seconds, peakBytes } = await fastest(() => runMinplus([...job, table]));
      await runMinplus([...job, sample, "--sources", some.join(), "--kernel", "dijkstra"]);
      const sums = async (path: string) => {
        const column = await lastColumn(path);
        return some.map((id) => column.get(id) ?? Number.NaN);
      };
      requireSame("its run with --kernel dijkstra", await sums(table), await sums(sample), 1e-12);
      const [label, memory] = [flags.at(-1), peakBytes / plain.peakBytes];
      figures.push(
        { label: `${label}, over that`, value: seconds / plain.seconds, unit: "times", atMost: TIMES_SUMMARY },
        { label: `${label}, peak memory over that`, value: memory, unit: "times", atMost: TIMES_MEMORY },
        await memoryGrowth(graph, peakBytes, (fewer) => runMinplus([...job, sample, ...fewer])),
      );
    }
  });
  return figures;
}
