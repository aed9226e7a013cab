// Chooses the column of the weight, and doubts one that does not seem to hold lengths.
import { listed } from "../input/refusal.js";
import { type Columns, countsRows, holdsNumbers, labelOf, refusalOf, valuesOf } from "./columns.js";
import { namesLabel, namesWeight, otherQuantity, squashed } from "./names.js";
import type { Schema } from "./schemas.js";

/** A Unix time from 1998 to 2039, in seconds or milliseconds. */
const UNIX_TIME = /^(9\d{8}|1\d{9}|2[01]\d{8})(\d{3}|\.\d+)?$/;
/** Fewer values than this rise, or lie between -1 and 1, too often by chance. */
const ROWS_THAT_SHOW_A_PATTERN = 8;

export interface WeightChoice {
  /** The columns that have no other use. */
  free: readonly number[];
  /** The columns that --along reads. */
  along: readonly number[];
  schema: Omit<Schema, "has">;
  /** What the format calls its columns. */
  noun: string;
  /** The options that make this column the weight. */
  optionFor(column: number): string;
}

/** The first of these groups that is not empty holds the weight. If it has several columns, the weight is unclear. */
function candidates(table: Columns, { free, schema, noun }: WeightChoice): number[] {
  const nameOf = (column: number) => table.names[column] ?? "";
  const numeric = free.filter((column) => holdsNumbers(table, column));
  const isLength = (column: number) => namesWeight(nameOf(column)) && !otherQuantity(nameOf(column));
  // OSMnx declares every attribute as text.
  const lengths = (noun === "attribute" ? free : numeric).filter(isLength);
  const known = free.filter((column) => squashed(nameOf(column)) === schema.weight);
  const outranked = (column: number) => known.includes(column) || schema.over?.test(squashed(nameOf(column)));
  // Row numbers that were read and saved again have a name, such as R's "X" or "...1".
  const numbersRows = (column: number) => free[column] === column && countsRows(valuesOf(table, column));
  const groups = [
    lengths.every(outranked) && (lengths.length === 0 || known.some((column) => lengths.includes(column))) ? known : [],
    lengths,
    numeric.filter((column) => namesWeight(nameOf(column))),
    free.filter(isLength),
    numeric.filter((column) => !namesLabel(nameOf(column)) && !numbersRows(column)),
  ];
  return groups.find((group) => group.length > 0) ?? [];
}

/** Undefined if the table has no weights. Where several columns could be the weight, those of `along` are not. */
export function chooseWeight(table: Columns, choice: WeightChoice): number | undefined {
  const all = candidates(table, choice);
  const others = all.filter((column) => !choice.along.includes(column));
  const columns = others.length > 0 ? others : all;
  const [first] = columns;
  if (first === undefined || columns.length === 1) return first;
  const names = columns.map((column) => table.names[column] ?? "");
  const advice = names.every((name) => namesWeight(name) && !otherQuantity(name))
    ? `Choose one, as in ${choice.optionFor(first)}, or pass --unweighted.`
    : "None is known to be a length. Name the weight with --weight or --columns, or pass --unweighted.";
  throw refusalOf(table, `the ${choice.noun}s ${listed(names)} could each be the weight. ${advice}`);
}

export function looksLikeUnixTimes(values: readonly string[]): boolean {
  return values.length > 1 && values.every((value) => UNIX_TIME.test(value));
}

/** What the values seem to be, if not lengths. */
function otherValues(name: string, values: readonly string[]): string | undefined {
  if (looksLikeUnixTimes(values)) return "Unix times";
  if (values.length < ROWS_THAT_SHOW_A_PATTERN) return undefined;
  const numbers = values.map(Number);
  const rising = numbers.every((value, row) => value >= (numbers[row - 1] ?? value)) && new Set(numbers).size > 2;
  // A list may well be sorted by its lengths, so a name such as "km" is believed.
  if (rising && (!namesWeight(name) || /^(time|seconds)/.test(squashed(name)))) return "a rising clock";
  const negative = numbers.filter((value) => value < 0).length;
  return numbers.every((value) => Math.abs(value) <= 1) && negative >= values.length / 5
    ? "correlations or signs"
    : undefined;
}

/** A warning, if the column that was chosen for the user seems to hold no lengths. */
export function doubtsOfWeight(table: Columns, column: number): string[] {
  const name = table.names[column] ?? "";
  const quantity = otherQuantity(name);
  const seems = quantity?.noun ?? otherValues(name, valuesOf(table, column));
  if (seems === undefined) return [];
  const plain = /^[a-z_]\w*$/i.test(name);
  const term = (prefix: string) => (plain ? `${prefix}${name}` : `'${prefix}$${column + 1}'`);
  const inverse = quantity?.inverse ? `, as --weight ${term("1/")} makes a greater value a shorter edge` : "";
  return [
    `${labelOf(table, column)} is read as each edge's length, but looks like ${seems}. Pass --unweighted to count ` +
      `edges, or say what the length is with --weight${inverse}. If it is the length, pass --weight ${term("")}.`,
  ];
}
