// A fold gives each source one number: the sum, over the targets that it reaches, of amount × curve(distance).
// planner/folds.ts chooses a job's folds, and kernels/folds/ has the curves.
import { InputError } from "../common/errors.js";
import type { ValueType } from "../common/option.js";
import type { VertexId } from "./vertex-lists.js";

/** The path of a table, or for each column's name its amounts by id, as in `{ jobs: new Map([["a", 12]]) }`. */
export type OpportunityTable = string | Record<string, Iterable<readonly [VertexId, number]>>;

export const opportunityTable: ValueType<OpportunityTable, OpportunityTable> = {
  field: "string",
  once: true,
  check(given) {
    if (typeof given === "string") return given;
    const isList = (column: unknown) => typeof column === "object" && Symbol.iterator in Object(column);
    if (given && !isList(given) && Object.values(given).every(isList)) return given;
    throw new InputError("opportunities must be the path of a table, or columns such as { jobs: [[id, amount]] }.");
  },
};

export interface Opportunities {
  names: string[];
  /** One column after another, each with an amount for every vertex. */
  amounts: Float64Array;
}

export interface Fold {
  /** Of its column in --per-source. */
  name: string;
  curve: string;
  /** For distances in the plan's scaled units. */
  parameter: number;
  /** Among the amounts. With null every amount is 1. */
  column: number | null;
}

export interface FoldPlan {
  /** That of --harmonic comes first. */
  list: Fold[];
  /** How many pairs of different vertices are asked for, reached or not. */
  pairs: number;
  /** The question's cutoff, in the user's units. */
  cutoff?: string | undefined;
}

/** A chunk holds the sum of a fold for each source as two float64: its value, and what rounding took from that. */
export const SUM_BYTES = 16;

export const amountColumns = (folds: FoldPlan | undefined): number =>
  Math.max(-1, ...(folds?.list ?? []).map(({ column }) => column ?? -1)) + 1;
