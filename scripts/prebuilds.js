// Builds addons for other machines, and puts them where `npm pack` takes them. prebuilds/ exists only while a tarball is
// made, and holds only what was built for it.
import { execFileSync } from "node:child_process";
import { cpSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { build, fail, root } from "./cmake.js";
import { ARCHITECTURES } from "./cuda-architectures.js";
import { findNvcc } from "./cuda-toolkit.js";

/** What a release asks of Linux. docs/install.md states it. */
export const OLDEST_GLIBC = "2.34";

const PACKED = join(root, "prebuilds");
const SYSTEM_LIBRARY = /^(lib(c|m|dl|rt|pthread|gcc_s)|ld-linux-[\w-]+)\.so\.\d$/;

/**
 * Returns the path of the addon.
 *
 * @param {"minplus" | "minplus-cuda"} name
 * @param {{ platform?: string, settings?: Record<string, string>, folder?: string }} [target] This machine by default.
 */
export function prebuild(name, { platform = `${process.platform}-${process.arch}`, settings, folder } = {}) {
  const output = join(root, "build", "prebuilds", platform);
  if (!build([name], { ...settings, MINPLUS_PREBUILDS: output }, folder)) {
    fail(
      `${name} did not build for ${platform}. On Linux it needs the static C++ library, which Fedora and RHEL have in ` +
        "libstdc++-static. The compiler's messages are above.",
    );
  }
  return join(output, `${name}.node`);
}

/** Fails if the file needs a library that some Linux lacks, or a newer glibc than is stated. @param {string} addon */
export function checkNeeds(addon) {
  const env = { ...process.env, LC_ALL: "C" };
  const listing = execFileSync("readelf", ["--dynamic", "--version-info", addon], { env, encoding: "utf8" });
  /** @param {RegExp} pattern */
  const all = (pattern) => Array.from(listing.matchAll(pattern), ([, found = ""]) => found);
  const excess = [
    ...all(/\(NEEDED\).*\[(.*)\]/g).filter((library) => !SYSTEM_LIBRARY.test(library)),
    ...all(/Name: (GLIBC_\S+)/g).filter((it) => it.localeCompare(`GLIBC_${OLDEST_GLIBC}`, "en", { numeric: true }) > 0),
  ];
  if (excess.length === 0) return;
  fail(
    `${addon} needs ${[...new Set(excess)].join(", ")}, and a release may need only glibc ${OLDEST_GLIBC}. ` +
      "Make it on Debian 12.",
  );
}

/** The CUDA addon as a release holds it: for every supported architecture, unless MINPLUS_CUDA_ARCHITECTURES names some. */
export function prebuildCuda() {
  const architectures = process.env.MINPLUS_CUDA_ARCHITECTURES?.match(/\d\w*/g) ?? ARCHITECTURES;
  process.env.CUDACXX =
    findNvcc() ?? fail("nvcc was not found. Install the CUDA toolkit, and set CUDACXX to its nvcc.");
  const addon = prebuild("minplus-cuda", { settings: { MINPLUS_CUDA_ARCHITECTURES: architectures.join(";") } });
  checkNeeds(addon);
  return { addon, architectures };
}

export function removeFromPackage() {
  rmSync(PACKED, { recursive: true, force: true });
}

/** @param {string[]} addons Paths that `prebuild` gave. */
export function putInPackage(addons) {
  removeFromPackage();
  for (const addon of addons) cpSync(addon, join(PACKED, basename(dirname(addon)), basename(addon)));
}
