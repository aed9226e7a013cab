// The option --along, which the readers take as well as the job.
import { InputError } from "../common/errors.js";
import type { Dtype } from "../common/number-types.js";
import type { ValueType } from "../common/option.js";

/** The most that a message to a coordinator takes. */
const MAX_LENGTH = 256;

export const alongExpression: ValueType<string, string> = {
  field: "string",
  check(given) {
    if (typeof given === "string" && given.trim() !== "" && given.length <= MAX_LENGTH) return given;
    throw new InputError(`--along must name a column, or be a formula of at most ${MAX_LENGTH} characters.`);
  },
};

/** How the totals of --along are computed and stored. */
export interface AlongPlan {
  type: Dtype;
  /** The input's amounts are the user's times 10^decimals. */
  decimals: number;
}
