// Cuts a job's chunks into the objects of the arrays `distance`, `along` and `predecessor`. It needs only the job's
// layout, so whoever computed a chunk can do it.
import type { Chunk } from "../../job/job.js";
import { matricesOf, partOf, withBlock } from "../block.js";
import { keepsPredecessors, type Layout, predecessorType } from "../layout.js";
import { isSparse } from "../sparse.js";
import type { ArrayLayout, Stored } from "./array-layout.js";
import { Cutter, type Put } from "./cutter.js";
import { plainGrid, shardedGrid } from "./grid.js";

export const MATRICES = ["distance", "along", "predecessor"] as const;
export type MatrixName = (typeof MATRICES)[number];

/** What was stored of one of the job's chunks. */
export type StoredMatrices = Partial<Record<MatrixName, Stored[]>>;

/** Whether the job's distances come in pages under a subset, whose rectangles differ in size. */
export function isIrregular({ plan, searched: { sources, targets } }: Layout): boolean {
  return (plan.pages?.count ?? 0) > 1 && (sources.list !== undefined || targets.list !== undefined);
}

/** Whether the chunk makes whole objects by itself. Those of pairs, irregular pages and ordered results need others. */
export function liesOnGrid(layout: Layout, index: number): boolean {
  return !layout.pairs && !layout.plan.ordered && !(index < layout.distanceChunks && isIrregular(layout));
}

export class Matrices {
  readonly cutters: Record<MatrixName, Cutter>;

  /** The keys that `put` gets count from the group. With `everyKey`, it gets objects even where nothing is reached. */
  constructor(
    put: Put,
    private readonly layout: Layout,
    everyKey: boolean,
  ) {
    const { dtype, along, pages, batches, compress } = layout.plan;
    const { vertices } = layout;
    const { sources, targets } = layout.shown;
    const batch = batches?.size ?? 1;
    const cutter = (name: MatrixName, type: typeof dtype, columns: number, step: [number, number]) => {
      const shape: [number, number] = [sources.length, columns];
      const dimensions = ["source", name === "predecessor" && targets.list ? "vertex" : "target"];
      const array: ArrayLayout = {
        type,
        shape,
        dimensions,
        masked: true,
        ofVertices: name === "predecessor",
        ...(compress ? shardedGrid(type, shape, step) : plainGrid(type, shape, step, isSparse(layout.plan))),
      };
      return new Cutter(array, (key, pieces) => put(`${name}/${key}`, pieces), everyKey);
    };
    const step: [number, number] = pages ? [pages.size, pages.size] : [batch, targets.length];
    this.cutters = {
      distance: cutter("distance", dtype, targets.length, step),
      along: cutter("along", along?.type ?? dtype, targets.length, step),
      predecessor: cutter("predecessor", predecessorType(vertices), vertices, [batch, vertices]),
    };
  }

  /** For a chunk that lies on the grid. */
  async write(chunk: Chunk): Promise<StoredMatrices> {
    const { layout, cutters } = this;
    const { plan } = layout;
    const hasDistances = chunk.index < layout.distanceChunks;
    const place = layout.rectangleOf(chunk.index);
    const stored: StoredMatrices = {};
    for (const { name, part, type } of hasDistances ? matricesOf(plan) : []) {
      stored[name] = await withBlock(partOf(chunk, part), { ...place, type }, (block) =>
        cutters[name].cut(block, place.row, place.column),
      );
    }
    if (keepsPredecessors(plan) && !(hasDistances && plan.pages)) {
      const shape = { type: predecessorType(layout.vertices), rows: place.rows, columns: layout.vertices };
      stored.predecessor = await withBlock(partOf(chunk, "predecessor"), shape, (block) =>
        cutters.predecessor.cut(block, place.row, 0),
      );
    }
    return stored;
  }
}
