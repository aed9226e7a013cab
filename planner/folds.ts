// Turns --harmonic, --opportunities and --decay into the folds of a plan.
import { InputError } from "../common/errors.js";
import { isFloat } from "../common/number-types.js";
import { quote } from "../common/text.js";
import { formatCount } from "../common/units.js";
import { type Decay, decaysOf } from "../job/decays.js";
import type { Fold } from "../job/folds.js";
import type { JobInput, Plan, Question } from "../job/job.js";
import { scaleCutoff } from "./cutoff.js";
import type { FoldLoad } from "./kernels/descriptor.js";

/** The plan lists them, and it must stay small. */
const MAX_FOLDS = 1024;
const MAX_NAME = 256;
/** The columns that --per-source always has. */
const OWN_COLUMNS = ["vertex", "reached", "sum", "eccentricity"];

type Units = Pick<Plan, "cell" | "decimals">;

/** Curves see distances times 10^decimals. */
function parameterOf({ meaning, value }: Decay, { cell, decimals }: Units): number {
  if (value === undefined) return Number.MAX_VALUE;
  // A threshold is rounded as a cutoff is, so that a distance which equals it counts.
  if (meaning === "threshold" && !isFloat(cell)) return Number(scaleCutoff(value, decimals));
  if (meaning === "threshold" && cell === "float32") return Math.fround(Number(value));
  const [digits, exponent = 0] = value.split(/e/i);
  return Number(`${digits}e${Number(exponent) + (meaning === "rate" ? -decimals : decimals)}`);
}

/** The amounts of one decay are neighbours, so that its curve is computed once for them all. */
function foldsOf({ harmonic, opportunities, decay }: Question, units: Units): Fold[] {
  const decays = decay === undefined ? [] : decaysOf(decay);
  const folds: Fold[] = decays.flatMap((each) =>
    (opportunities?.names ?? []).map((name, column) => ({
      name: decays.length > 1 ? `${name}@${each.text}` : name,
      curve: each.curve,
      parameter: parameterOf(each, units),
      column,
    })),
  );
  if (harmonic) {
    folds.unshift({ name: "harmonic", curve: "harmonic", parameter: Number(`1e${units.decimals}`), column: null });
  }
  return folds.map((fold) => ({ ...fold, parameter: Math.min(fold.parameter, Number.MAX_VALUE) }));
}

export function foldLoadOf({ harmonic, opportunities, decay }: Question): FoldLoad | undefined {
  const curves = (harmonic ? 1 : 0) + (decay === undefined ? 0 : decaysOf(decay).length);
  return curves > 0 ? { curves, amounts: opportunities !== undefined } : undefined;
}

export function checkFolds(question: Question, vertices: number): void {
  const { opportunities, decay, perSource } = question;
  if (!opportunities) {
    if (decay === undefined) return;
    throw new InputError("--decay weighs the amounts of --opportunities. Add --opportunities FILE, or leave it out.");
  }
  if (!perSource) {
    throw new InputError("--opportunities gives each source a sum, so it needs a table. Add --per-source FILE.csv.");
  }
  if (decay === undefined) throw new InputError('opportunities need a decay, which may be "none".');
  const { names, amounts } = opportunities;
  if (names.length === 0 || amounts.length !== names.length * vertices || !amounts.every(Number.isFinite)) {
    throw new InputError("opportunities need at least one column, each with a finite amount for every vertex.");
  }
  const count = names.length * decaysOf(decay).length;
  if (count > MAX_FOLDS) {
    throw new InputError(
      `the amounts and the decays make ${formatCount(count)} columns, and the limit is ${formatCount(MAX_FOLDS)}. ` +
        "Divide them among several jobs.",
    );
  }
  if (names.some((name) => name === "" || name.length > MAX_NAME)) {
    throw new InputError(`the name of a column of --opportunities must have 1 to ${MAX_NAME} characters.`);
  }
  const columns = [...OWN_COLUMNS, ...foldsOf(question, { cell: "float64", decimals: 0 }).map(({ name }) => name)];
  const twice = columns.find((name, place) => columns.indexOf(name) < place);
  if (twice === undefined) return;
  throw new InputError(`--per-source would have two columns ${quote(twice)}. Rename that column of --opportunities.`);
}

function countPairs({ sources, targets, pairs }: Question, vertices: number): number {
  if (pairs) return pairs.filter((vertex, place) => place % 2 === 1 && vertex !== pairs[place - 1]).length;
  const [rows, columns] = [sources?.length ?? vertices, targets?.length ?? vertices];
  if (!sources || !targets) return rows * columns - Math.min(rows, columns);
  const isSource = new Uint8Array(vertices);
  for (const source of sources) isSource[source] = 1;
  return rows * columns - targets.filter((target) => isSource[target]).length;
}

/** `question` and `vertices` are those of the user's graph. */
export function withFolds<Planned extends { plan: Plan; input: JobInput }>(
  planned: Planned,
  question: Question,
  vertices: number,
): Planned {
  const list = foldsOf(question, planned.plan);
  if (list.length === 0) return planned;
  const folds = { list, pairs: countPairs(question, vertices), cutoff: question.cutoff };
  const input = { ...planned.input, opportunities: question.opportunities?.amounts };
  return { ...planned, plan: { ...planned.plan, folds }, input };
}
