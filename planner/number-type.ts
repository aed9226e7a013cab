// Chooses the type that a job computes in and the type that it stores, from a proven bound on its distances.
import { InputError } from "../common/errors.js";
import { requireMemory } from "../common/memory.js";
import {
  bitsOf,
  type Cell,
  cellUnreachable,
  type Dtype,
  isFloat,
  isSigned,
  storedUnreachable,
} from "../common/number-types.js";
import { counted, formatCount } from "../common/units.js";
import type { Graph } from "../graph/graph.js";
import { type PreparedWeights, removeNegativeWeights, scaleWeights, withFloatWeights } from "../graph/weights.js";
import { addon, interruptible } from "../native/addon.js";
import type { GraphFacts, GraphHandle } from "../native/surface/core.js";
import { scaleCutoff } from "./cutoff.js";
import { twoWaySearchBytes } from "./planning-memory.js";

export interface NumberRequest {
  graph: Graph;
  /** How many sources are searched. */
  rows: number;
  /** The sources, unless they are all vertices. */
  sources?: Uint32Array;
  cutoff?: string;
  dtype?: Dtype;
  /** Leaves decimals as floats, even where they could be scaled to integers. */
  unscaled?: boolean | undefined;
  signal?: AbortSignal | undefined;
}

export interface NumberChoice extends PreparedWeights {
  cell: Cell;
  dtype: Dtype;
  integral: boolean;
  cutoff: string | null;
  radius: number | null;
  reason: string;
}

/** Why the distances may not fit the widest type that the job allows, which holds up to `limit`. */
interface Overflow {
  limit: number;
  problem: string;
}

const INTEGER_OVERFLOW: Overflow = {
  limit: 2 ** 63,
  problem:
    "distances may exceed 63 bits, the most that can be computed exactly. " +
    "Scale the weights down, or pass --dtype float64 to accept rounding.",
};

const UNSIGNED = ["uint8", "uint16", "uint32", "uint64"] as const;
const SIGNED = ["int8", "int16", "int32", "int64"] as const;
const FLOAT_LIMITS = { float32: 3.4e38, float64: Number.MAX_VALUE };
const LEAST_FLOAT32 = 2 ** -126;
/** The close bound costs about two searches, which fewer sources than this would not earn back. */
const ROWS_WORTH_A_CLOSE_BOUND = 16;
/** With fewer arcs, the close bound takes too little time to be worth avoiding. */
const ARCS_WORTH_A_RANGE = 2 ** 17;
/** Keeps a radius on the safe side of every rounding, in float32 too. */
const FLOAT_MARGIN = 1 + 1e-4;

const least = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const greatest = (a: bigint, b: bigint): bigint => (a > b ? a : b);
const maxHops = (facts: GraphFacts): number => Math.min(facts.arcs, facts.vertices - 1);

/** The least true distance in the graph, in scaled units. */
function lowestPotential({ potentials }: PreparedWeights): bigint | number {
  let lowest: bigint | number = 0;
  for (const potential of potentials ?? []) if (potential < lowest) lowest = potential;
  return lowest;
}

function floatOverflow(cell: keyof typeof FLOAT_LIMITS, { lightest, heaviest }: GraphFacts): Overflow {
  const largest = Math.max(-lightest, heaviest);
  return {
    limit: FLOAT_LIMITS[cell],
    problem: `with weights up to ${largest}, distances may overflow ${cell}. Scale the weights down.`,
  };
}

function floatChoice(request: NumberRequest, weights: PreparedWeights, facts: GraphFacts): NumberChoice | Overflow {
  const dtype = request.dtype === "float32" ? "float32" : "float64";
  // Undoing potentials subtracts large cells from each other, which float32 would not survive. Nor would it tell
  // the ties of --along from paths that are merely close.
  const cell = weights.potentials || request.graph.along ? "float64" : dtype;
  if (facts.heaviest * maxHops(facts) > FLOAT_LIMITS[cell]) return floatOverflow(cell, facts);
  const tiny = [facts.lightest, facts.heaviest].find((weight) => weight > 0 && weight < LEAST_FLOAT32);
  if (cell === "float32" && tiny !== undefined) {
    throw new InputError(
      `float32 cannot hold a weight as small as ${tiny}. Leave out --dtype, or scale the weights up.`,
    );
  }
  const reach = Math.max(0, Number(request.cutoff ?? Infinity)) - Number(lowestPotential(weights));
  return {
    ...weights,
    cell,
    dtype,
    integral: facts.weightType !== "float64",
    cutoff: Number.isFinite(reach) ? (request.cutoff ?? null) : null,
    radius: Number.isFinite(reach * FLOAT_MARGIN) ? reach * FLOAT_MARGIN : null,
    reason: `${dtype}, because ${request.dtype ? "it was asked for" : "the weights are not short decimals"}`,
  };
}

function integerCell(bound: bigint, asked: Dtype | undefined): Cell | undefined {
  const narrowest = asked === undefined || isFloat(asked) ? 0 : bitsOf(asked);
  return UNSIGNED.find((type) => bitsOf(type) >= narrowest && bound < cellUnreachable(type));
}

/** `farthest` is a bound on the graph's distances. */
function choiceWithin(request: NumberRequest, weights: PreparedWeights, farthest: bigint): NumberChoice | Overflow {
  const { decimals } = weights;
  const depth = -BigInt(lowestPotential(weights));
  // A true distance differs from its cell by two potentials, each between -depth and 0.
  const ceiling = farthest + depth;
  const asked = request.cutoff === undefined ? ceiling : scaleCutoff(request.cutoff, decimals);
  const highest = greatest(-depth - 1n, least(asked, ceiling));
  const bound = greatest(0n, least(farthest, highest + depth));

  const cell = integerCell(bound, request.dtype);
  if (!cell) return INTEGER_OVERFLOW;
  const holds = (type: Dtype): boolean => greatest(highest + 1n, depth) <= storedUnreachable(type);
  const narrowest = weights.potentials ? (SIGNED.find(holds) ?? "int64") : (UNSIGNED.find(holds) ?? "uint64");
  const dtype = request.dtype ?? (decimals > 0 ? "float64" : narrowest);
  const proof =
    decimals > 0
      ? `the weights have ${counted(decimals, "decimal place")} and are summed exactly, as integers`
      : `no distance exceeds ${formatCount(highest)}`;
  return {
    ...weights,
    cell,
    dtype,
    integral: decimals === 0,
    cutoff: request.cutoff === undefined ? null : String(highest),
    radius: request.cutoff === undefined ? null : Number(bound + (bound >> 50n)),
    reason: `${dtype}${cell === dtype ? "" : `, computed in ${cell}`}, because ${request.dtype ? "it was asked for" : proof}`,
  };
}

function agree(a: NumberChoice | Overflow, b: NumberChoice | Overflow): boolean {
  if ("problem" in a || "problem" in b) return false;
  return a.cell === b.cell && a.dtype === b.dtype && a.cutoff === b.cutoff && a.radius === b.radius;
}

/** Tries three bounds, each dearer and closer than the one before. */
async function integerChoice(
  request: NumberRequest,
  weights: PreparedWeights,
  facts: GraphFacts,
): Promise<NumberChoice | Overflow> {
  const { rows, signal } = request;
  const within = (farthest: bigint) => choiceWithin(request, weights, farthest);
  // `heaviest` is a double, which may have rounded down.
  const heaviest = BigInt(facts.heaviest) + BigInt(Math.floor(facts.heaviest / 2 ** 53));
  const loose = heaviest * BigInt(maxHops(facts));
  if (loose < cellUnreachable(rows < ROWS_WORTH_A_CLOSE_BOUND ? "uint64" : "uint8")) return within(loose);
  requireMemory("bounding the distances", twoWaySearchBytes(facts));
  const range = facts.arcs >= ARCS_WORTH_A_RANGE && (await interruptible(addon().distanceRange(weights.graph), signal));
  if (range && agree(within(range.low), within(range.high))) return within(range.high);
  return within(await interruptible(addon().distanceBound(weights.graph), signal));
}

function checkAskedType(dtype: Dtype | undefined, weights: PreparedWeights, facts: GraphFacts): void {
  if (dtype === undefined || isFloat(dtype)) return;
  if (weights.decimals > 0 || facts.weightType === "float64") {
    throw new InputError(
      `${dtype} cannot hold the distances, since not every weight is an integer. Use --dtype float64.`,
    );
  }
  if (weights.potentials && !isSigned(dtype)) {
    throw new InputError(`${dtype} cannot hold this graph's negative distances. Use --dtype ${dtype.slice(1)}.`);
  }
}

/** `csr` is the request's graph, or one with the same distances from its sources. */
async function chooseFor(request: NumberRequest, csr: GraphHandle): Promise<NumberChoice | Overflow> {
  const { graph, dtype, signal } = request;
  const given = addon().describeGraph(csr);
  // A float type that was asked for is computed in, except where integers keep the answer exact: short decimals in
  // float64, and negative weights, on which the sign of a cycle depends.
  const inFloats =
    given.lightest >= 0 && (dtype === "float32" || (dtype === "float64" && given.weightType !== "float64"));
  const scaled = inFloats || request.unscaled ? { graph: csr, decimals: 0 } : await scaleWeights(csr, signal);
  const weights = await removeNegativeWeights(graph, scaled, signal);
  if (!weights) return given.weightType === "float64" ? floatOverflow("float64", given) : INTEGER_OVERFLOW;
  const facts = addon().describeGraph(weights.graph);
  checkAskedType(dtype, weights, facts);
  if (inFloats || facts.weightType === "float64") return floatChoice(request, weights, facts);
  return integerChoice(request, weights, facts);
}

export async function chooseNumbers(request: NumberRequest): Promise<NumberChoice> {
  const { graph, dtype, signal, sources = null } = request;
  if (request.cutoff !== undefined) scaleCutoff(request.cutoff, 0);
  let choice = await chooseFor(request, graph.csr);
  if (!("problem" in choice)) return choice;
  // The whole graph has no negative cycle, or the first try would have thrown. So unused arcs no longer matter.
  const used = await interruptible(
    addon().withoutUnusedArcs(graph.csr, choice.limit / (2 * graph.vertices), sources),
    signal,
  );
  choice = await chooseFor(request, used);
  if (choice === INTEGER_OVERFLOW && dtype && isFloat(dtype))
    choice = await chooseFor(request, await withFloatWeights(used));
  if ("problem" in choice) throw new InputError(choice.problem);
  return choice;
}
