// Keeps a job from writing over the files that it reads.
import { fstatSync } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { sep } from "node:path";
import { InputError } from "../common/errors.js";
import { filesOf } from "../results/formats.js";
import { isRemote } from "../storage/open.js";
import { liesWithin, parseAddress } from "../storage/s3/address.js";
import type { ApspOptions, GraphSource } from "./options.js";

const nothing = () => undefined;

async function isWithin(input: string, output: string): Promise<boolean> {
  if (isRemote(input) || isRemote(output)) {
    return isRemote(input) && isRemote(output) && liesWithin(parseAddress(input), parseAddress(output));
  }
  const written = await stat(output).catch(nothing);
  if (!written) return false;
  const read = input === "-" ? fstatSync(0) : await stat(input).catch(nothing);
  if (read?.ino === written.ino && read.dev === written.dev) return true;
  const place = written.isDirectory() ? await realpath(input).catch(nothing) : undefined;
  return place?.startsWith(`${await realpath(output)}${sep}`) ?? false;
}

/** Throws if an output is, or contains, an input of the job, also through a link. `force` does not override this. */
export async function checkOwnFiles(source: GraphSource, options: ApspOptions): Promise<void> {
  const lists = [options.sources, options.targets, options.pairs, options.noThrough].map(
    (list) => (Object(list) as { file?: string }).file,
  );
  const inputs = [source, ...lists, options.opportunities].filter((input) => typeof input === "string");
  if (inputs.filter((input) => input === "-").length > 1) {
    throw new InputError('standard input can be read only once, but "-" is given twice. Put one of them in a file.');
  }
  for (const output of filesOf(options)) {
    for (const input of inputs) {
      if (!(await isWithin(input, output))) continue;
      const name = input === "-" ? "standard input" : input;
      throw new InputError(`writing ${output} would destroy ${name}, which this job reads. Choose another output.`);
    }
  }
}
