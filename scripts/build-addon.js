// Builds the native addon from source: `build-addon.js [emulator]`.
//
// The CUDA addon is built too where nvcc and a GPU are both present, for this machine's GPUs alone.
// MINPLUS_CUDA_ARCHITECTURES overrides that: "80,90" builds for those architectures, and "none" for no GPU.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { ask, build, fail, isCheckout, requireTools, root } from "./cmake.js";
import { architectureFor } from "./cuda-architectures.js";
import { findNvcc, wantedArchitectures } from "./cuda-toolkit.js";

/**
 * Leaves out or replaces the architectures that nvcc lacks, since one of them would fail the build for all.
 * @param {string[]} wanted @param {string} nvcc
 */
function buildable(wanted, nvcc) {
  const supported = ask(nvcc, "--list-gpu-arch")?.match(/\d+/g)?.map(Number);
  if (!supported) return wanted;
  const chosen = wanted.flatMap((card) => {
    if (!/^\d+$/.test(card)) return [card];
    const { architecture, note } = architectureFor(Number(card), supported);
    if (note) console.error(`minplus: ${note}`);
    return architecture === undefined ? [] : [String(architecture)];
  });
  return [...new Set(chosen)];
}

/** Builds both addons, or returns why it could not. @param {string[]} wanted */
function buildWithCuda(wanted) {
  const nvcc = findNvcc();
  if (nvcc === undefined) {
    return 'nvcc was not found. Install the CUDA toolkit, set CUDACXX to its nvcc, and run "npm rebuild minplus".';
  }
  const architectures = buildable(wanted, nvcc);
  if (architectures.length === 0) return "none of the GPUs can be built for, as said above.";
  process.env.CUDACXX = nvcc;
  if (build(["minplus", "minplus-cuda"], { MINPLUS_CUDA_ARCHITECTURES: architectures.join(";") })) return undefined;
  return (
    "the CUDA addon did not build. It needs CUDA 12 or later, and a C++ compiler that the toolkit supports. " +
    "Their messages are above."
  );
}

function buildWithoutCuda() {
  // The CUDA addon is preferred when it exists, so one from an earlier build must not stay behind.
  rmSync(join(root, "build", "Release", "minplus-cuda.node"), { force: true });
  if (!build(["minplus"], { MINPLUS_CUDA_ARCHITECTURES: "" })) {
    fail("the native addon did not build. It needs CMake 3.20 and GCC 11 or Clang 16. Their messages are above.");
  }
}

/** Unless CUDA was asked for by name, its failure leaves the CPU addon to serve. */
function buildAddons() {
  const wanted = wantedArchitectures();
  if (wanted.length === 0) return buildWithoutCuda();
  const cause = buildWithCuda(wanted);
  if (cause === undefined) return;
  buildWithoutCuda();
  if (process.env.MINPLUS_CUDA_ARCHITECTURES) fail(cause);
  console.error(`minplus: this machine has a GPU, but only the CPU will be used: ${cause}`);
}

requireTools();
if (process.argv[2] !== "emulator") buildAddons();
else if (!isCheckout) fail("the emulator is built only in a checkout of the sources.");
else if (!build(["minplus-emulator"])) fail("the emulator did not build. The compiler's messages are above.");
