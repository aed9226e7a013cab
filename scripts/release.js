// Makes the tarball of a release in the checkout's folder, with addons for Linux on x86-64, for CUDA there, and for Linux
// on ARM64. It then installs the tarball, and solves a graph with each. It publishes nothing.
//
// MINPLUS_CUDA_ARCHITECTURES=80 makes a quicker trial, which is no release.
import { deepStrictEqual } from "node:assert";
import { execFileSync } from "node:child_process";
import { copyFileSync, rmSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { arm64Node, prebuildArm64 } from "./arm64.js";
import { fail, requireTools, root } from "./cmake.js";
import { checkNeeds, OLDEST_GLIBC, prebuild, prebuildCuda, putInPackage, removeFromPackage } from "./prebuilds.js";
import { pack, scratch, UserProject } from "./user-project.js";

/** @param {string[]} addons */
function packWith(addons) {
  // A file that an earlier build left in dist/ would be packed too.
  rmSync(join(root, "dist"), { recursive: true, force: true });
  execFileSync("npm", ["run", "build:ts"], { cwd: root, stdio: "inherit" });
  try {
    putInPackage(addons);
    return pack(scratch, "--ignore-scripts").tarball;
  } finally {
    removeFromPackage();
  }
}

/** @param {string} tarball */
function tryOut(tarball) {
  const project = new UserProject("release");
  project.install("--ignore-scripts", tarball);
  const cuda = "prebuilds/linux-x64/minplus-cuda.node";
  deepStrictEqual(project.addonFile(), cuda);
  project.solve();
  rmSync(join(project.package, cuda));
  project.solve();
  project.hasCompiler = true;
  project.solve([arm64Node(), "node_modules/minplus/dist/minplus.cjs"]);
}

if (process.platform !== "linux" || process.arch !== "x64") fail("a release is made on Linux for x86-64.");
requireTools();
process.env.MINPLUS_WERROR = "ON";
const cuda = prebuildCuda();
const cpu = prebuild("minplus");
checkNeeds(cpu);
const tarball = packWith([cpu, cuda.addon, prebuildArm64()]);
tryOut(tarball);
copyFileSync(tarball, join(root, basename(tarball)));
console.log(
  `${basename(tarball)} has ${(statSync(tarball).size / 1e6).toFixed(1)} MB. It runs on Linux with glibc ${OLDEST_GLIBC} or ` +
    `later, on x86-64 and ARM64, and holds CUDA for ${cuda.architectures.join()}.`,
);
