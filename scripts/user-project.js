// A project outside the checkout that installs minplus and uses it, as a user would.
import { deepStrictEqual } from "node:assert";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ask, root } from "./cmake.js";

/** A folder that is removed when the process ends. */
export const scratch = realpathSync(mkdtempSync(join(tmpdir(), "minplus-package-")));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

/** The whole PATH of a machine that has no compiler. */
const BARE_PATH = join(scratch, "bin");
mkdirSync(BARE_PATH);
for (const name of ["node", "npm", "npx", "sh"]) {
  symlinkSync(ask("sh", "-c", `command -v ${name}`)?.trim() ?? name, join(BARE_PATH, name));
}

export const APSP = ["apsp", "node_modules/minplus/examples/ferries.csv", "--json", "--quiet"];

/** Packs the checkout, and returns the tarball's path and those of its files. @param {string} folder @param {string[]} flags */
export function pack(folder, ...flags) {
  const args = ["pack", "--json", "--foreground-scripts=false", "--pack-destination", folder, ...flags];
  /** @type {[{ filename: string, files: { path: string }[] }]} */
  const [{ filename, files }] = JSON.parse(execFileSync("npm", args, { cwd: root, encoding: "utf8" }));
  return { tarball: join(folder, filename), files: files.map(({ path }) => path) };
}

export class UserProject {
  /** Whether its commands find a compiler. */
  hasCompiler = false;

  /** @param {string} name */
  constructor(name) {
    this.folder = join(scratch, name);
    this.package = join(this.folder, "node_modules", "minplus");
    mkdirSync(this.folder);
    writeFileSync(join(this.folder, "package.json"), JSON.stringify({ name, private: true, type: "module" }));
  }

  /** Runs a command that may fail. @param {string} program @param {string[]} args */
  attempt(program, ...args) {
    const env = {
      ...process.env,
      ...(this.hasCompiler ? {} : { PATH: BARE_PATH, CXX: undefined }),
      // Where ccache is in use, the checkout's objects then serve the package too.
      CCACHE_BASEDIR: this.package,
      MINPLUS_CUDA_ARCHITECTURES: "none",
      // `npm run --silent` would pass its level on, and hide the messages that are checked.
      npm_config_loglevel: "error",
    };
    return spawnSync(program, args, { cwd: this.folder, env, encoding: "utf8", maxBuffer: 2 ** 26 });
  }

  /** Returns what a command prints, or throws. @param {string} program @param {string[]} args */
  run(program, ...args) {
    const { status, stdout, stderr, error } = this.attempt(program, ...args);
    if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed: ${error ?? stdout + stderr}`);
    return stdout;
  }

  /** @param {string[]} args */
  install(...args) {
    this.run("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...args);
  }

  /** Solves a graph with the command. @param {string[]} [command] */
  solve([program = "", ...args] = ["npx", "--no", "minplus"]) {
    deepStrictEqual(JSON.parse(this.run(program, ...args, ...APSP)).maxDistance, 212.5);
  }

  useLibrary() {
    cpSync(join(root, "docs", "examples", "library.ts"), join(this.folder, "library.ts"));
    const types = ["--types", "node", "--typeRoots", join(root, "node_modules", "@types")];
    this.run(join(root, "node_modules", ".bin", "tsc"), "--strict", "--module", "nodenext", ...types, "library.ts");
    deepStrictEqual(this.run("node", "library.js"), "from 0: 0 2 5 9\nfarthest from 1: 7\nforest: 9\n");
    // The cluster's contract is read from the package's own files when a client starts.
    this.run("node", "node_modules/minplus/dist/client/remote/run.js");
  }

  /** The file that the package loads as its addon, from the package's folder. */
  addonFile() {
    const script = "import(process.argv[1]).then(({ addonPath }) => process.stdout.write(addonPath()))";
    return this.run("node", "-e", script, "./node_modules/minplus/dist/native/addon.js").slice(this.package.length + 1);
  }
}
