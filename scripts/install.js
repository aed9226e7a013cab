// The package's install script. It builds the addon from source, unless a prebuilt one serves this machine as well.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ask, isCheckout, missingTools, root } from "./cmake.js";
import { findNvcc, wantedArchitectures } from "./cuda-toolkit.js";

const PROBE = `import(process.argv[1]).then(({ addon }) => addon().openGpus()).then(({ devices, problems }) =>
  console.log(JSON.stringify({ gpus: devices.length, problems })))`;

/** Loads the addon as the command would, in a process that may crash. Returns its GPUs, or undefined if none loads. */
function probe() {
  const printed = ask(process.execPath, "-e", PROBE, pathToFileURL(join(root, "dist", "native", "addon.js")).href);
  return printed ? /** @type {{ gpus: number, problems: string[] }} */ (JSON.parse(printed)) : undefined;
}

function prebuildServes() {
  // An earlier build from source is loaded before any prebuild, so `npm rebuild` must renew it.
  if (isCheckout || existsSync(join(root, "build", "Release", "minplus.node"))) return false;
  const found = probe();
  if (found === undefined) return false;
  if (wantedArchitectures().length === 0) return true;
  if (process.env.MINPLUS_CUDA_ARCHITECTURES) return false;
  if (found.gpus > 0) return true;
  // The package has no CUDA addon for this machine, or has one that is too new for its driver.
  if (findNvcc() !== undefined && missingTools().length === 0) return false;
  console.error(`minplus: this machine has a GPU, but only the CPU will be used: ${found.problems.join(" ")}`);
  return true;
}

// To install from git, npm first packs a clone of its own, and an addon built there would be thrown away.
if (!process.env._PACOTE_NO_PREPARE_ && !prebuildServes()) await import("./build-addon.js");
