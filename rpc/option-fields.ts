// The options of a job as fields of messages, derived from their declarations in job/options.ts.
import { z } from "zod";
import { messageOf } from "../common/errors.js";
import { flagOf, type ValueType } from "../common/option.js";
import { protocolOfOptions } from "../job/option-protocols.js";
import type { JobOptionDeclaration } from "../job/options.js";
import { protocolOfSelection } from "./protocol.js";

const MAX_TEXT = 2 ** 14;

/** Protobuf gives false, 0 or "" for a field that was not set. */
function fieldSchema(name: string, type: ValueType): z.ZodType {
  if (type.field === "bool") return z.boolean().default(false);
  const value = type.field === "uint32" ? z.int() : z.string().max(MAX_TEXT);
  const checked = value.transform((given: unknown, context) => {
    try {
      return type.check(given, flagOf(name));
    } catch (error) {
      context.addIssue(messageOf(error));
      return z.NEVER;
    }
  });
  return z.preprocess((given) => given || undefined, checked.optional()).optional();
}

/** The shape of a zod object with a field for each of the options, whose checked values are `Values`. */
export function optionFields<Values>(options: Record<string, JobOptionDeclaration>) {
  const fields = Object.entries(options).map(([name, { type }]) => [name, fieldSchema(name, type)]);
  return Object.fromEntries(fields) as {
    [Name in keyof Values]-?: undefined extends Values[Name]
      ? z.ZodOptional<z.ZodType<Values[Name]>>
      : z.ZodType<Values[Name]>;
  };
}

/** The oldest protocol that knows every option that the request sets, so that an older coordinator can still serve. */
export function protocolOf(request: { question: { selection?: object }; tuning?: object }): number {
  const { question, tuning } = request;
  return Math.max(protocolOfSelection(question.selection), protocolOfOptions({ ...request, ...question, ...tuning }));
}
