// The expression of --weight or --along: columns and numbers with + - * / and brackets.
import { InputError } from "../../common/errors.js";
import { quoted } from "../input/refusal.js";
import { type Columns, chosenColumn, columnNamed } from "./columns.js";

/** In postfix order. A number is a column, and a string is a constant or an operator. */
export type Formula = readonly (number | string)[];

const NUMBER = /^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?(?![\p{L}\p{N}_.])/iu;
const POSITION = /^\$(\d+)/;
const QUOTED = /^(["'`])(.*?)\1/;
const WORD = /^[\p{L}\p{M}\p{N}_.]+/u;

class Parser {
  readonly formula: (number | string)[] = [];
  private rest: string;

  constructor(
    private readonly text: string,
    private readonly table: Columns,
    private readonly noun: string,
    private readonly flag: string,
  ) {
    this.rest = text.trim();
    this.sum();
    if (this.rest !== "") this.fail("one of + - * /");
  }

  private fail(expected: string): never {
    const place = this.rest === "" ? "at its end" : `at ${quoted(this.rest)}`;
    throw new InputError(
      `${this.flag} ${quoted(this.text)} lacks ${expected} ${place}. An example is ${this.flag} '60*km/kmh'.`,
    );
  }

  private skip(length: number): void {
    this.rest = this.rest.slice(length).trimStart();
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    const match = pattern.exec(this.rest);
    if (match) this.skip(match[0].length);
    return match;
  }

  private chain(operators: RegExp, operand: () => void): void {
    operand();
    for (let operator = this.take(operators); operator; operator = this.take(operators)) {
      operand();
      this.formula.push(operator[0]);
    }
  }

  private sum(): void {
    this.chain(/^[-+]/, () => this.chain(/^[*/]/, () => this.factor()));
  }

  private factor(): void {
    if (this.take(/^-/)) {
      this.formula.push("0");
      this.factor();
      this.formula.push("-");
    } else if (this.take(/^\(/)) {
      this.sum();
      if (!this.take(/^\)/)) this.fail("a closing bracket");
    } else {
      this.formula.push(this.take(NUMBER)?.[0] ?? this.column());
    }
  }

  private column(): number {
    const named = (wanted: string | number) => chosenColumn(this.table, wanted, this.flag, this.noun);
    const position = this.take(POSITION);
    if (position) return named(Number(position[1]));
    // A name may hold spaces and signs, as "Length (km)" does. The longest name that the text goes on with counts.
    const fits = (name: string) =>
      name !== "" &&
      columnNamed([this.rest.slice(0, name.length)], name) === 0 &&
      !WORD.test(this.rest.slice(name.length));
    const length = Math.max(0, ...this.table.names.filter(fits).map((name) => name.length));
    if (length === 0) return named(this.take(QUOTED)?.[2] ?? this.take(WORD)?.[0] ?? this.fail("a name or a number"));
    const column = named(this.rest.slice(0, length));
    this.skip(length);
    return column;
  }
}

/** `noun` is what the format calls a column. */
export function parseFormula(text: string, table: Columns, noun: string, flag = "--weight"): Formula {
  return new Parser(text, table, noun, flag).formula;
}

export function columnsIn(formula: Formula): number[] {
  return formula.filter((token) => typeof token === "number");
}
