// Reduces a stored matrix to what a picture shows, in one pass and a few chunks' memory.

import { forEachAtOnce } from "../../common/async.js";
import { addon } from "../../native/addon.js";
import type { HeatMap } from "../../native/surface/results.js";
import { using } from "../buffers.js";
import { type Group, NO_COLUMN } from "../stored/group.js";

export interface Survey extends HeatMap {
  height: number;
  width: number;
}

export async function survey(group: Group, maxPixels: number, signal?: AbortSignal): Promise<Survey> {
  const { distance } = group;
  const ownColumns = await group.ownColumns();
  const [height, width] = [Math.min(distance.rows, maxPixels), Math.min(distance.columns, maxPixels)];
  return using(addon().createHeatMap(distance.rows, distance.columns, height, width), async (map) => {
    await forEachAtOnce(distance.stored(), 2, (stored) =>
      distance.chunks.scan(stored, (block, row, column) => {
        signal?.throwIfAborted();
        const own = new Uint32Array(block.rows).map((_, line) => ownColumns[row + line] ?? NO_COLUMN);
        return addon().addToHeatMap(map, block.handle, row, column, own);
      }),
    );
    return { ...addon().readHeatMap(map), height, width };
  });
}
