// The decays of --decay. Each is a curve of kernels/folds/, which CONTRIBUTING.md says how to add.
import { InputError } from "../common/errors.js";
import type { ValueType } from "../common/option.js";
import { quote } from "../common/text.js";

/**
 * What a decay's number is. The decay drops to 0 just past a `threshold`, and has fallen to 0 at a `reach`. A `rate` is
 * for each unit of distance.
 */
type Meaning = "threshold" | "reach" | "rate";

/** By the name of the curve. */
const DECAYS: Record<string, Meaning> = { step: "threshold", linear: "reach", exp: "rate" };

/** Counts every amount that is reached in full. */
export const NO_DECAY = "none";

export interface Decay {
  /** As the user wrote it. */
  text: string;
  curve: string;
  meaning: Meaning;
  /** A decimal number, which stays text so that no digit is lost. It is absent for no decay. */
  value?: string;
}

const FORMS = Object.entries(DECAYS).map(([name, meaning]) => `${name}:${meaning === "rate" ? "RATE" : "T"}`);

function decayOf(text: string): Decay {
  if (text === NO_DECAY) return { text, curve: "step", meaning: "threshold" };
  const [, curve = "", value = ""] = /^(\w+):((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)$/.exec(text) ?? [];
  const meaning = Object.hasOwn(DECAYS, curve) ? DECAYS[curve] : undefined;
  if (!meaning || !Number.isFinite(Number(value))) {
    const forms = [...FORMS, NO_DECAY].join(", ");
    throw new InputError(`--decay cannot be ${quote(text)}. Choose from ${forms}, with a number of 0 or more.`);
  }
  if (meaning === "reach" && !(Number(value) >= 2 ** -1022)) {
    throw new InputError(`--decay ${text} divides by zero. Give a distance above 0.`);
  }
  return { text, curve, meaning, value };
}

export function decaysOf(list: string): Decay[] {
  return [...new Set(list.split(",").map((text) => text.trim()))].map(decayOf);
}

/** One decay or several, as "step:15,exp:0.1" or in an array. */
export const decayList: ValueType<string | readonly string[], string> = {
  field: "string",
  once: true,
  check: (given) =>
    decaysOf(String(given))
      .map(({ text }) => text)
      .join(),
};

/** The distance beyond which all the decays are 0, if there is one. */
export function reachOf(list: string): string | undefined {
  const reaches = decaysOf(list).map(({ meaning, value }) => (meaning === "rate" ? undefined : value));
  if (reaches.includes(undefined)) return undefined;
  return reaches.reduce((farthest, reach) => (Number(reach) > Number(farthest) ? reach : farthest));
}
