// Finds the file of the addon, and loads it.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { messageOf, RunError } from "../common/errors.js";
import { packageRoot } from "../common/package.js";

function existing(folder: string, names: string[]): string[] {
  return names.map((name) => join(folder, `${name}.node`)).filter((path) => existsSync(path));
}

/** The files to try, the best first. */
function candidates(root: string): string[] {
  const { MINPLUS_ADDON, MINPLUS_EMULATED_GPUS, MINPLUS_EMULATOR_INSTRUMENTED } = process.env;
  if (MINPLUS_ADDON) return [resolve(MINPLUS_ADDON)];
  const build = join(root, "build", "Release");
  if (MINPLUS_EMULATED_GPUS) {
    const emulator = existing(build, [MINPLUS_EMULATOR_INSTRUMENTED ? "minplus-instrumented" : "minplus-emulator"]);
    if (emulator.length > 0) return emulator;
    throw new RunError(
      'MINPLUS_EMULATED_GPUS is set, but the emulator is not built. In a checkout, run "npm run build:emulator".',
    );
  }
  // The CUDA addon has the CPU's kernels too, and loads without a driver.
  const names = ["minplus-cuda", "minplus"];
  // A prebuild may be of older sources than a build that was made here, so it never stands in for one.
  const built = existing(build, names);
  return built.length > 0 ? built : existing(join(root, "prebuilds", `${process.platform}-${process.arch}`), names);
}

/** Loads the best addon that works on this machine, from the package in `root`. */
export function loadAddon(root = packageRoot): { path: string; exports: unknown } {
  if (process.platform === "win32") {
    throw new RunError(
      'Windows itself is not supported. Use WSL: run "wsl --install", and install Node and minplus inside it.',
    );
  }
  let cause = `the native addon is not built, and this package has none for ${process.platform}-${process.arch}`;
  for (const path of candidates(root)) {
    try {
      return { path, exports: createRequire(import.meta.url)(path) };
    } catch (error) {
      cause = `the native addon does not load on this machine (${messageOf(error).split("\n")[0]})`;
    }
  }
  const script = JSON.stringify(join(root, "scripts", "build-addon.js"));
  throw new RunError(`${cause}. Building it needs a C++20 compiler, CMake and make. Run: node ${script}`);
}
