// Linux on ARM64, from Debian on x86-64: a cross-compiled addon, and a Node that runs it under qemu.
import { existsSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ask, fail, root } from "./cmake.js";
import { Archive, WITH_DEPENDENCIES } from "./debian-packages.js";
import { checkNeeds, prebuild } from "./prebuilds.js";

const COMPILER = "aarch64-linux-gnu-g++";
const folder = join(root, "build", "arm64");

/** Debian's Node reads its own modules from /usr/share, and qemu looks for every path below -L first. */
const UNDER_QEMU = `#!/bin/sh
files=$(dirname "$0")
exec qemu-aarch64-static -cpu neoverse-n1 -L "$files" "$files/usr/bin/node" "$@"
`;

/** Returns the path of the addon, as a release holds it. */
export function prebuildArm64() {
  if (!ask(COMPILER, "--version") || !ask("qemu-aarch64-static", "--version")) {
    fail("ARM64 needs a cross-compiler and qemu. Run: sudo apt-get install g++-aarch64-linux-gnu qemu-user-static");
  }
  const settings = { CMAKE_SYSTEM_NAME: "Linux", CMAKE_SYSTEM_PROCESSOR: "aarch64", CMAKE_CXX_COMPILER: COMPILER };
  const addon = prebuild("minplus", { platform: "linux-arm64", settings, folder });
  checkNeeds(addon);
  return addon;
}

/** Returns the path of a program that takes Node's arguments. The Node is Debian 13's, since that of 12 is too old. */
export function arm64Node() {
  const home = join(folder, "node");
  if (!existsSync(home)) {
    const files = new Archive(folder, "trixie", "arm64").unpack([[...WITH_DEPENDENCIES, "nodejs"]]);
    rmSync(join(files, "lib"), { force: true });
    symlinkSync("usr/lib", join(files, "lib"));
    writeFileSync(join(files, "node"), UNDER_QEMU, { mode: 0o755 });
    renameSync(files, home);
  }
  return join(home, "node");
}
