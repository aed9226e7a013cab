// Distances in memory, for matrices small enough to hold.
import { mkdtemp, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "../common/errors.js";
import { usableMemory } from "../common/machine.js";
import { formatBytes } from "../common/units.js";
import type { Graph } from "../graph/graph.js";
import { sectionValues } from "../job/options.js";
import type { DistanceResult } from "./job-result.js";
import { withGraph } from "./load.js";
import type { ApspOptions, GraphSource, VertexList } from "./options.js";
import { checkOwnFiles } from "./own-files.js";
import { axisOf } from "./question.js";
import { solve } from "./solve.js";

const OPTIONS_OF_FILES = ["output", "dtype", "paths", "pairs", "along"] as const;

export type MatrixOptions = Omit<ApspOptions, (typeof OPTIONS_OF_FILES)[number]>;

export interface DistanceMatrix extends DistanceResult {
  /** The ids of the rows and of the columns, in ascending order unless `keepOrder` is set. */
  sources: string[];
  targets: string[];
  /** In row order. Unreachable is Infinity. */
  distances: Float64Array;
}

const MAX_CELLS = 2 ** 32 - 1;
const CELLS_PER_READ = 2 ** 24;

/** The cells of a .npy file are its last bytes. */
async function readLastCells(path: string, cells: number): Promise<Float64Array> {
  const distances = new Float64Array(cells);
  const file = await open(path);
  try {
    const start = (await file.stat()).size - distances.byteLength;
    for (let first = 0; first < cells; first += CELLS_PER_READ) {
      const piece = distances.subarray(first, first + CELLS_PER_READ);
      await file.read(piece, 0, piece.byteLength, start + piece.byteOffset);
    }
  } finally {
    await file.close();
  }
  return distances;
}

function idsOf({ ids, vertices }: Graph, chosen: Uint32Array | undefined): string[] {
  return Array.from({ length: chosen?.length ?? vertices }, (_, place) => ids.idOf(chosen?.[place] ?? place));
}

/** Like `apsp`, but returns the distances as one array instead of writing a file. */
export async function distanceMatrix(source: GraphSource, options: MatrixOptions = {}): Promise<DistanceMatrix> {
  const misplaced = OPTIONS_OF_FILES.find((name) => (options as ApspOptions)[name]);
  if (misplaced) throw new InputError(`distanceMatrix takes no ${misplaced}. Use apsp for that.`);
  const lists = sectionValues("client", options);
  await checkOwnFiles(source, options);
  return withGraph(source, options, async (graph) => {
    const { keepOrder = false } = lists;
    const idsFor = async (list: VertexList | undefined) => {
      const { set, order } = await axisOf(graph, list, options);
      return idsOf(graph, (keepOrder && order) || set);
    };
    const [sources, targets] = [await idsFor(lists.sources), await idsFor(lists.targets)];
    const cells = sources.length * targets.length;
    if (cells > MAX_CELLS || 8 * cells > usableMemory() / 2) {
      throw new InputError(
        `the matrix takes ${formatBytes(8 * cells)}, too much to hold in memory. Use apsp with an output.`,
      );
    }
    const folder = await mkdtemp(join(tmpdir(), "minplus-"));
    try {
      const output = join(folder, "distances.npy");
      const selection = { sources: options.sources && sources, targets: options.targets && targets };
      const result = await solve("apsp", graph, { ...options, ...selection, keepOrder, output });
      return { ...result, sources, targets, distances: await readLastCells(output, cells) };
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  });
}
