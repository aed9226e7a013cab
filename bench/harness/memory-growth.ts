// Whether a job's memory grows with its matrix.
import { idLists } from "./id-lists.js";
import type { MinplusRun } from "./process.js";
import type { Figure, GraphFile } from "./suite.js";

const TIMES_THE_ROWS = 16;

/** `peakBytes` is that of the job from every vertex, and `run` runs the same job with more flags. */
export async function memoryGrowth(
  graph: GraphFile,
  peakBytes: number,
  run: (flags: string[]) => Promise<MinplusRun>,
): Promise<Figure> {
  const { vertices, list } = await idLists(graph);
  const smaller = await run(["--sources", await list(0, Math.ceil(vertices / TIMES_THE_ROWS))]);
  const label = `its peak memory, over that for 1/${TIMES_THE_ROWS} of the sources`;
  return { label, value: peakBytes / smaller.peakBytes, unit: "times", atMost: 2 };
}
