// Distances and paths from a stored result, reading only the parts of chunks that hold them.

import { InputError } from "../../common/errors.js";
import { steps } from "../../common/steps.js";
import { quote, showId } from "../../common/text.js";
import { formatCount } from "../../common/units.js";
import { withBlock, withCut } from "../block.js";
import { fillOf, valuesOf } from "../values.js";
import type { ArrayReader } from "../zarr/array-reader.js";
import { DamageError } from "../zarr/damage.js";
import { readCrossings, readPoints } from "../zarr/gather.js";
import type { Group } from "./group.js";

/** As float64, they fit one of the addon's buffers. */
const MAX_BLOCK_CELLS = 2 ** 28 - 1;

export type Distance = number | bigint | null;

/** Cells of `distance`: the i-th is at `rows[i]` and `columns[i]`. A pair is a column of the one row. */
interface Places {
  rows: Uint32Array;
  columns: Uint32Array;
}

/** Without `wanted`, every place. */
async function placesOnAxis(group: Group, axis: "source" | "target", wanted?: string[]): Promise<Uint32Array> {
  const ids = await group.ids(axis);
  if (!wanted) return new Uint32Array(ids.length).map((_, place) => place);
  return Uint32Array.from(wanted, (id) => {
    const place = ids.placeOf(id);
    if (place !== undefined) return place;
    const range =
      ids.length === 0 ? "It has none." : `They run from ${showId(ids.at(0))} to ${showId(ids.at(ids.length - 1))}.`;
    throw new InputError(`${quote(id)} is not among the ${axis}s of ${group.path}. ${range}`);
  });
}

async function placesOf(group: Group, sources: string[], targets: string[]): Promise<Places> {
  if (!group.ofPairs) {
    return {
      rows: await placesOnAxis(group, "source", sources),
      columns: await placesOnAxis(group, "target", targets),
    };
  }
  const pairs = await group.pairs();
  const columns = Uint32Array.from(sources, (source, index) => {
    const target = targets[index] as string;
    const place = pairs.placeOf(source, target);
    if (place !== undefined) return place;
    throw new InputError(
      `${group.path} holds only the pairs that were asked for, and ${quote(source)} to ${quote(target)} is not one.`,
    );
  });
  return { rows: new Uint32Array(columns.length), columns };
}

/** The decimal with the fewest digits that is this float32, so that 0.1 does not come back as 0.10000000149. */
function shortest(single: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const decimal = Number(single.toPrecision(digits));
    if (Math.fround(decimal) === single) return decimal;
  }
  return single;
}

async function valuesAt(array: ArrayReader, { rows, columns }: Places): Promise<Distance[]> {
  const { type } = array;
  const fill = fillOf(type);
  return Array.from<number | bigint, Distance>(valuesOf(type, await readPoints(array, rows, columns)), (value) => {
    if (value === fill) return null;
    if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    return type === "float32" && !Number.isInteger(value) ? shortest(value) : value;
  });
}

/** From `sources[i]` to `targets[i]`, for each i. `array` is `distance` or `along`. */
export async function pointsOf(
  group: Group,
  array: ArrayReader,
  sources: string[],
  targets: string[],
): Promise<Distance[]> {
  return valuesAt(array, await placesOf(group, sources, targets));
}

/** From each of the sources to each of the targets, in row order. A list that is absent stands for all. */
export async function blockOf(
  group: Group,
  array: ArrayReader,
  sources?: string[],
  targets?: string[],
): Promise<Float64Array> {
  if (group.ofPairs) throw new InputError(`${group.path} holds pairs, not a matrix. Look them up with distances().`);
  const { type } = array;
  const rows = await placesOnAxis(group, "source", sources);
  const count = rows.length * (targets?.length ?? array.columns);
  if (count > MAX_BLOCK_CELLS) {
    throw new InputError(`a block holds ${formatCount(MAX_BLOCK_CELLS)} distances at most. Ask for fewer at a time.`);
  }
  const cells =
    rows.length === 1 && !targets
      ? await array.readCells(rows[0] as number, 0, count)
      : await readCrossings(array, rows, await placesOnAxis(group, "target", targets));
  const shape = { type, rows: 1, columns: count };
  return withBlock(cells, shape, (block) =>
    withCut(block, { ...shape, row: 0, column: 0 }, "float64", async (wide) => valuesOf("float64", wide).slice()),
  );
}

/** The vertices of each pair's path, as places in the ids of `vertex`. */
export async function pathsOfPairs(group: Group, pairs: Uint32Array): Promise<Uint32Array[]> {
  const read = async (name: "path" | "path_start", places: Uint32Array) =>
    readPoints(await group.array(name), new Uint32Array(places.length), places);
  const ends = new Uint32Array(2 * pairs.length).map((_, at) => (pairs[at >>> 1] as number) + (at % 2));
  const bounds = Array.from(valuesOf("int64", await read("path_start", ends)), Number);
  const places = Array.from(pairs, (_, pair) => [...steps(bounds[2 * pair] as number, bounds[2 * pair + 1] as number)]);
  const vertices = valuesOf("uint32", await read("path", Uint32Array.from(places.flat())));
  let end = 0;
  return places.map(({ length }) => {
    end += length;
    return vertices.subarray(end - length, end);
  });
}

/** The ids from the source to the target, or null if it is not reached. */
export async function pathOf(group: Group, from: string, to: string): Promise<string[] | null> {
  const place = await placesOf(group, [from], [to]);
  if ((await valuesAt(group.distance, place))[0] === null) return null;
  const vertices = await group.ids("vertex");
  if (group.ofPairs) {
    const [path = []] = await pathsOfPairs(group, place.columns);
    return Array.from(path, (vertex) => vertices.at(vertex));
  }
  // A path's vertices lie anywhere in the row, and one read of it costs less than a read for each.
  const [row = 0, last = 0] = [place.rows[0], place.columns[0]];
  const array = await group.array("predecessor");
  const predecessors = valuesOf(array.type, await array.readCells(row, 0, array.columns));
  const source = (await group.ids("source")).at(row);
  const path = [(await group.ids("target")).at(last)];
  for (let column = vertices.find(path[0] as string); path.at(-1) !== source; ) {
    const previous = column === undefined ? undefined : predecessors[column];
    if (previous === undefined || previous === fillOf(array.type) || path.length >= vertices.length) {
      throw new DamageError(`the predecessors in ${group.path} do not lead from ${path[0]} back to ${source}`);
    }
    column = Number(previous);
    path.push(vertices.at(column));
  }
  return path.reverse();
}
