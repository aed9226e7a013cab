// Decides what the columns of a table mean. Every tabular format comes through here, and so do the attributes of the
// formats that name each edge's ends themselves. The user's options count first, then schemas.ts, then general rules.
import type { EdgeRule } from "../../native/surface/readers.js";
import { listed, quoted } from "../input/refusal.js";
import type { ReadRequest } from "../options.js";
import { type Columns, chosenColumn, columnNamed, labelOf, refusalOf, widthOf } from "./columns.js";
import { type DirectionColumns, directionColumns } from "./direction.js";
import { chooseEnds } from "./ends.js";
import { columnsIn, type Formula, parseFormula } from "./formula.js";
import { namedPairs, namesWeight } from "./names.js";
import { schemaOf } from "./schemas.js";
import { chooseWeight, doubtsOfWeight, type WeightChoice } from "./weight.js";

export type { Columns };

export interface Meaning {
  /** The column of each cell of the rule. */
  cells: number[];
  rule: EdgeRule;
  /** The choices that were made, for the user to see. */
  how: string[];
  warnings: string[];
  /** Nothing in the table says whether its rows run one way or both. */
  directionUnstated: boolean;
}

interface Weight {
  formula: Formula;
  how: string[];
  warnings: string[];
}

/** `chosen` is the column that --columns gives for the weight, and null if it gives none. */
function weightOf(table: Columns, options: ReadRequest, choice: WeightChoice, chosen?: number | null): Weight {
  if (options.weight !== undefined && !options.unweighted) {
    const formula = parseFormula(options.weight, table, choice.noun);
    return { formula, how: [`weight ${quoted(options.weight)}`], warnings: [] };
  }
  const column = options.unweighted ? null : chosen !== undefined ? chosen : guessedWeight(table, choice);
  if (column === null) return { formula: [], how: [], warnings: [] };
  const warnings = chosen === undefined && options.ignores !== "weights" ? doubtsOfWeight(table, column) : [];
  return { formula: [column], how: [`weight ${labelOf(table, column)}`], warnings };
}

function guessedWeight(table: Columns, choice: WeightChoice): number | null {
  return (table.names.length > 0 ? chooseWeight(table, choice) : choice.free[0]) ?? null;
}

function alongOf(table: Columns, { along }: ReadRequest, noun: string): Pick<Weight, "formula" | "how"> {
  if (along === undefined) return { formula: [], how: [] };
  return { formula: parseFormula(along, table, noun, "--along"), how: [`along ${quoted(along)}`] };
}

/** The rule in terms of the table's columns. */
interface Plan {
  weight: Formula;
  reverseWeight?: Formula;
  along?: Formula;
  reverseAlong?: Formula;
  stated?: DirectionColumns["stated"];
  costs?: DirectionColumns["costs"][number];
  twoWay?: boolean;
}

function ruleOf(table: Columns, plan: Plan): Pick<Meaning, "cells" | "rule"> {
  const { weight, reverseWeight = [], along = [], reverseAlong = [], stated, costs, twoWay = false } = plan;
  const cells: number[] = [];
  const cellOf = (column: number) => (cells.includes(column) ? cells.indexOf(column) : cells.push(column) - 1);
  const tokens = (formula: Formula) =>
    formula.map((token) => (typeof token === "number" ? `$${cellOf(token)}` : token));
  const rule = {
    weight: tokens(weight),
    reverseWeight: tokens(reverseWeight),
    along: tokens(along),
    reverseAlong: tokens(reverseAlong),
    direction: stated ? { cell: cellOf(stated.column), ...stated.ways } : null,
    costs: costs ? { forward: cellOf(costs.forward), backward: cellOf(costs.backward) } : null,
    twoWay,
  };
  return { cells, rule: { ...rule, cells: cells.map((column) => table.names[column] ?? "") } };
}

/** Adds the columns of direction to the weight. A formula that names a reverse column itself is taken as written. */
function withDirection(weight: Formula, along: Formula, found: DirectionColumns, { undirected }: ReadRequest): Plan {
  const used = columnsIn(weight);
  const asWritten = (formula: Formula) => [...found.reverseOf.values()].some((column) => formula.includes(column));
  if (asWritten(weight)) return { weight };
  // Some tables of pgRouting have a reverse cost but no cost, and then it is the reverse of the weight.
  const pairs = found.costs.map((pair) => (pair.forward < 0 ? { ...pair, forward: used[0] ?? -1 } : pair));
  const costs = pairs.find(({ forward }) => used.includes(forward)) ?? pairs.find(({ forward }) => forward >= 0);
  const reverse = (column: number) => (column === costs?.forward ? costs.backward : found.reverseOf.get(column));
  const reversed = (formula: Formula) =>
    asWritten(formula) || !columnsIn(formula).some((column) => reverse(column) !== undefined)
      ? undefined
      : formula.map((token) => (typeof token === "number" ? (reverse(token) ?? token) : token));
  const reverseWeight = reversed(weight);
  const stated = undirected && !reverseWeight ? undefined : found.stated;
  return { weight, reverseWeight, reverseAlong: reversed(along), costs, stated };
}

function describeDirection(table: Columns, { stated, costs, twoWay }: Plan): string[] {
  if (costs)
    return [`direction by the signs of ${labelOf(table, costs.forward)} and ${labelOf(table, costs.backward)}`];
  return stated ? [`direction ${labelOf(table, stated.column)}`] : twoWay ? ["each row both ways"] : [];
}

function optionFor(table: Columns, columns: readonly number[]): string {
  const plain = (column: number) => /^[a-z]\w*$/i.test(table.names[column] ?? "");
  return `--columns ${columns.map((column) => (plain(column) ? table.names[column] : column + 1)).join()}`;
}

/** For a table with a row for each edge. Columns count from 0. */
export function meaningOfTable(table: Columns, options: ReadRequest): Meaning & { source: number; target: number } {
  const ends = chooseEnds(table, options);
  const schema = schemaOf(table.names);
  const found = directionColumns(table);
  const taken = [...ends, found.stated?.column, ...found.reverseOf.values()];
  const free = Array.from({ length: widthOf(table) }, (_, column) => column).filter((each) => !taken.includes(each));
  const along = alongOf(table, options, "column");
  const choice: WeightChoice = {
    free,
    along: columnsIn(along.formula),
    schema,
    noun: "column",
    optionFor: (column) => optionFor(table, [...ends, column]),
  };
  const third = options.columns?.[2];
  const chosen = options.columns && (third === undefined ? null : chosenColumn(table, third, "--columns"));
  const weight = weightOf(table, options, choice, chosen);

  const plan: Plan = options.directed
    ? { weight: weight.formula }
    : withDirection(weight.formula, along.formula, found, options);
  plan.along = along.formula;
  plan.twoWay = schema.direction === "undirected" && !options.directed;
  const { cells, rule } = ruleOf(table, plan);
  const direction = describeDirection(table, plan);
  const unread = table.names.filter((name, column) => name !== "" && !ends.includes(column) && !cells.includes(column));
  const [source, target] = ends;
  const settled = options.directed || options.undirected || options.ignores === "direction";
  return {
    source,
    target,
    cells,
    rule,
    how: [
      `from ${labelOf(table, source)} to ${labelOf(table, target)}`,
      ...weight.how,
      ...along.how,
      ...direction,
      ...(unread.length > 0 ? [`${listed(unread)} not read`] : []),
    ],
    warnings: [...weight.warnings, ...(settled ? [] : found.warnings)],
    directionUnstated: direction.length === 0 && schema.direction === undefined,
  };
}

/** The attribute that --columns gives for the weight: its only name, or the one after the source and the target. */
function chosenAttribute(table: Columns, columns: readonly (string | number)[]): number | null {
  const ends = columns.length > 1 ? columns.slice(0, 2).map(String) : [];
  const [pair] = ends.join() === "1,2" ? [[0, 1]] : namedPairs(ends);
  const others = columns.length === 2 || ends.some((name) => columnNamed(table.names, name) >= 0);
  if (pair ? pair[0] !== 0 : others) {
    const cause = `the format gives the ends of each edge, so --columns cannot make ${listed(ends)} the ends.`;
    throw refusalOf(table, `${cause} Name only the weight, with --weight, or pass --unweighted.`);
  }
  return columns.length === 2 ? null : chosenColumn(table, String(columns.at(-1)), "--columns", "attribute");
}

/** For the attributes of edges whose ends and direction the format gives. */
export function meaningOfAttributes(table: Columns, options: ReadRequest): Meaning {
  const { names } = table;
  const along = alongOf(table, options, "attribute");
  const choice: WeightChoice = {
    free: [...names.keys()],
    along: columnsIn(along.formula),
    // Only OSMnx's schema applies to attributes, and a graph that was saved from it often lacks the ids of the ways.
    schema: schemaOf(["osmid", "length"]),
    noun: "attribute",
    optionFor: (column) => `--columns ${/^\w+$/.test(names[column] ?? "") ? names[column] : "NAME"}`,
  };
  const weight = weightOf(table, options, choice, options.columns && chosenAttribute(table, options.columns));
  const { cells, rule } = ruleOf(table, { weight: weight.formula, along: along.formula });
  const unread = options.unweighted ? [] : names.filter((name, column) => namesWeight(name) && !cells.includes(column));
  const how = [...weight.how, ...along.how, ...(unread.length > 0 ? [`${listed(unread)} not read`] : [])];
  return { cells, rule, how, warnings: weight.warnings, directionUnstated: false };
}
