// Which file of a package becomes the addon. `npm run check:package` does the same with real installs.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { packageRoot } from "../../common/package.js";
import { loadAddon } from "../../native/addon-file.js";
import { scratchFolder } from "../support/command.js";

const BUILT = "build/Release/minplus.node";
const CPU = `prebuilds/${process.platform}-${process.arch}/minplus.node`;
const CUDA = CPU.replace("minplus", "minplus-cuda");

function loadedOf(sound: string[], broken: string[] = []) {
  const root = scratchFolder();
  for (const file of [...sound, ...broken]) mkdirSync(dirname(join(root, file)), { recursive: true });
  for (const file of sound) symlinkSync(join(packageRoot, BUILT), join(root, file));
  for (const file of broken) writeFileSync(join(root, file), "for another system");
  return relative(root, loadAddon(root).path);
}

afterEach(() => vi.restoreAllMocks());

test("a build from source comes before every prebuild, even if it does not load", () => {
  expect(loadedOf([BUILT, CUDA, CPU])).toBe(BUILT);
  expect(() => loadedOf([CUDA, CPU], [BUILT])).toThrow(/does not load on this machine.*build\/Release/);
});

test("the CUDA prebuild is preferred, and the CPU's serves where that does not load", () => {
  expect(loadedOf([CUDA, CPU])).toBe(CUDA);
  expect(loadedOf([CPU], [CUDA])).toBe(CPU);
});

test("without an addon that fits, the error says why and what to run", () => {
  expect(() => loadedOf([], [CPU])).toThrow(/does not load on this machine \(.+\).*Run: node .*build-addon\.js/);
  expect(() => loadedOf(["prebuilds/aix-ppc64/minplus.node"])).toThrow(/has none for \w+-\w+\..*Run: node /);
});

test("on Windows the error says to use WSL", () => {
  vi.spyOn(process, "platform", "get").mockReturnValue("win32");
  expect(() => loadAddon()).toThrow(/Use WSL/);
});
