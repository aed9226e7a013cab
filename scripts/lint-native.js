// Runs clang-format on all C++ and CUDA, and clang-tidy on every source that the build compiles. CUDA sources reach
// clang-tidy as the emulator compiles them, and a *.simd.cpp file is checked for its last instruction set.
import { execFile, execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** Whether the tool finds nothing. @param {string} tool @param {string[]} args */
function passes(tool, ...args) {
  return promisify(execFile)(tool, args, { maxBuffer: 2 ** 26 }).then(
    () => true,
    (error) => {
      console.error(error.stdout || error.stderr || error.message);
      return false;
    },
  );
}

/** One compile command for each source, in a database of its own. */
function sourcesToTidy() {
  /** @type {{ file: string, command: string }[]} */
  const all = JSON.parse(readFileSync("build/compile_commands.json", "utf8"));
  const own = all.filter(
    ({ file, command }) => file.endsWith(".cpp") && !/mutant|mutated|sanitize=thread|minplus-cuda/.test(command),
  );
  const commands = new Map(own.map((command) => [command.file, command]));
  mkdirSync("build/tidy", { recursive: true });
  writeFileSync("build/tidy/compile_commands.json", JSON.stringify([...commands.values()]));
  return [...commands.keys()];
}

// From release 21 on it skips the system's headers, and so takes less than half the time.
const tidy = spawnSync("clang-tidy-22", ["--version"]).status === 0 ? "clang-tidy-22" : "clang-tidy";
const tracked = execFileSync("git", ["ls-files", "*.cpp", "*.hpp", "*.h", "*.cu", "*.cuh"], { encoding: "utf8" });
const verdicts = [await passes("clang-format", "--dry-run", "--Werror", ...tracked.trim().split("\n"))];
const waiting = sourcesToTidy();
const count = waiting.length;
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    for (let file = waiting.pop(); file; file = waiting.pop()) {
      verdicts.push(await passes(tidy, "-p", "build/tidy", "--quiet", file));
    }
  }),
);
console.log(`clang-format and ${tidy} on ${count} sources: ${verdicts.includes(false) ? "failed" : "clean"}`);
process.exitCode = verdicts.includes(false) ? 1 : 0;
