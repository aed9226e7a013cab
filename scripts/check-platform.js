// Builds the CPU addon for another platform, and runs the CPU's conformance tests on it: `check-platform.js NAME [ARG...]`.
// Further arguments go to vitest.
//
//   arm64  Linux on ARM64, under qemu.
//   clang  Clang 16 with libc++, and with the integer types of macOS.
//   here   The addon that `npm run build` made, on a system where the rest of the tests do not run.
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { arm64Node, prebuildArm64 } from "./arm64.js";
import { ask, build, fail, root } from "./cmake.js";

/** An instruction that the hot loop of each source must have become. */
const NEON = {
  min_plus: /\tumin\tv\d+\.4s/,
  bit_product: /\torr\tv\d+\.16b/,
  bit_shuffle: /\tuzp1\tv\d+\.16b/,
  fold_sums: /\tfmul\tv\d+\.2d/,
  row_fold: /\tumax\tv\d+\.4s/,
  "batches/lane_ops": /\tuqadd\tv\d+\.8h/,
  "batches/bit_ops": /\torr\tv\d+\.16b/,
  "batches/hop_trees": /\tcmeq\tv\d+\./,
  "traversals/component_closure": /\torr\tv\d+\.16b/,
};
const FUSED = /\tfn?m(add|sub|la|ls)\t/;

/** @param {string} file */
const disassembly = (file) =>
  execFileSync("aarch64-linux-gnu-objdump", ["--disassemble", file], { encoding: "utf8", maxBuffer: 2 ** 28 });

function arm64() {
  const addon = prebuildArm64();
  const compiled = join(root, "build", "arm64", "CMakeFiles");
  const objects = join(compiled, "simd-portable.dir", "kernels", "cpu");
  for (const [name, instruction] of Object.entries(NEON)) {
    if (!instruction.test(disassembly(join(objects, `${name}.simd.cpp.o`)))) {
      fail(`${name}.simd.cpp has lost its vector code on ARM64: nothing in it matches ${instruction}.`);
    }
  }
  // CMakeLists.txt lets only the sums of folds fuse.
  for (const file of readdirSync(compiled, { recursive: true, encoding: "utf8" })) {
    if (!file.endsWith(".o") || file.includes("fold_sums") || !FUSED.test(disassembly(join(compiled, file)))) continue;
    fail(`${file} fuses products with sums, so it would round unlike x86-64.`);
  }
  return { MINPLUS_ADDON: addon, MINPLUS_TEST_NODE: arm64Node() };
}

function clang() {
  if (!ask("clang++-16", "--version")) {
    fail("Clang 16 was not found. Run: sudo apt-get install clang-16 libc++-16-dev libc++abi-16-dev");
  }
  const folder = join(root, "build", "clang");
  const settings = {
    CMAKE_CXX_COMPILER: "clang++-16",
    CMAKE_CXX_FLAGS: `-stdlib=libc++ -include ${JSON.stringify(join(root, "test", "platforms", "apple-integers.h"))}`,
    // Optimizing would take most of the time.
    CMAKE_CXX_FLAGS_RELEASE: "-O0 -DNDEBUG",
  };
  if (!build(["minplus"], settings, folder)) fail("the addon did not build with Clang. Its messages are above.");
  return { MINPLUS_ADDON: join(folder, "Release", "minplus.node") };
}

/** Each gives the environment of its tests. @type {Record<string, () => Record<string, string>>} */
const PLATFORMS = { arm64, clang, here: () => ({}) };

const [name = "", ...rest] = process.argv.slice(2);
const prepare = PLATFORMS[name] ?? fail(`usage: check-platform.js ${Object.keys(PLATFORMS).join("|")} [ARG...]`);
process.env.MINPLUS_WERROR = "ON";
const env = { ...process.env, ...prepare(), MINPLUS_TEST_CPU_ONLY: "1" };
const vitest = join(root, "node_modules", ".bin", "vitest");
const args = ["run", "--config", "test/platforms/vitest.config.ts", ...rest];
process.exitCode = spawnSync(vitest, args, { cwd: root, env, stdio: "inherit" }).status ?? 1;
