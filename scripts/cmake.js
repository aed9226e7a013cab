// Configures and builds the addon's CMake project, for every script that needs an addon.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism, totalmem } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));
/** Whether this is a clone of the repository, and not an installed package. */
export const isCheckout = existsSync(join(root, "tsconfig.build.json"));

const MEMORY_PER_COMPILER = 2 ** 30;
const { resolve } = createRequire(import.meta.url);

/** What a command prints, or undefined if it is missing or fails. @param {string} command @param {string[]} args */
export function ask(command, ...args) {
  const { status, stdout } = spawnSync(command, args, { encoding: "utf8" });
  return status === 0 ? stdout : undefined;
}

/** @param {string} message @returns {never} */
export function fail(message) {
  console.error(`minplus: ${message}`);
  process.exit(1);
}

/** What a build needs and this machine lacks. */
export function missingTools() {
  return [
    ask(process.env.CXX ?? "c++", "--version") ? [] : ["a C++20 compiler"],
    ask("cmake", "--version") ? [] : ["CMake"],
    ask("ninja", "--version") || ask("make", "--version") ? [] : ["make"],
  ].flat();
}

export function requireTools() {
  if (process.platform === "win32") {
    fail('Windows itself is not supported. Use WSL: run "wsl --install", and install Node and minplus inside it.');
  }
  const missing = missingTools();
  if (missing.length === 0) return;
  fail(
    [
      `building the native addon needs ${missing.join(" and ")}. Run one of these, then try again:`,
      "  Debian, Ubuntu:  sudo apt-get install g++ cmake make",
      "  Fedora, RHEL:    sudo dnf install gcc-c++ cmake make",
      "  Alpine:          apk add g++ cmake make",
      "  macOS:           xcode-select --install && brew install cmake",
    ].join("\n"),
  );
}

/**
 * The folder of LZ4's source. A checkout takes it from lmdb, because the packages of LZ4 itself need Python to install.
 * The package carries a copy, so that its users install no lmdb.
 */
export function lz4Source() {
  return isCheckout ? join(resolve("lmdb"), "..", "..", "dependencies", "lz4", "lib") : join(root, "dist", "lz4");
}

/**
 * Returns whether the targets were built. All output goes to standard error, which leaves the other to `npm pack`.
 *
 * @param {string[]} targets
 * @param {Record<string, string>} [settings] CMake's variables. The folder remembers those that a later call leaves out.
 * @param {string} [folder]
 */
export function build(targets, settings = {}, folder = join(root, "build")) {
  const headers = [
    join(dirname(resolve("node-api-headers/package.json")), "include"),
    dirname(resolve("node-addon-api/package.json")),
  ];
  const definitions = Object.entries({
    CMAKE_BUILD_TYPE: "Release",
    MINPLUS_NODE_HEADERS: headers.join(";"),
    MINPLUS_LZ4_SOURCE: lz4Source(),
    MINPLUS_WERROR: process.env.MINPLUS_WERROR ?? "OFF",
    MINPLUS_PREBUILDS: "",
    ...settings,
  }).map(([name, value]) => `-D${name}=${value}`);
  const generator = !existsSync(join(folder, "CMakeCache.txt")) && ask("ninja", "--version") ? ["-G", "Ninja"] : [];
  const jobs = Math.max(1, Math.min(availableParallelism(), Math.floor(totalmem() / MEMORY_PER_COMPILER)));
  const env = { CMAKE_BUILD_PARALLEL_LEVEL: String(jobs), ...process.env };
  /** @param {string[]} args */
  const cmake = (...args) => spawnSync("cmake", args, { env, stdio: ["ignore", 2, 2] }).status === 0;
  return (
    cmake("-S", root, "-B", folder, ...generator, ...definitions) && cmake("--build", folder, "--target", ...targets)
  );
}
