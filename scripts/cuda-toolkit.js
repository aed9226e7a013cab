// What this machine has for CUDA: its GPUs, and a compiler for them.
import { ask } from "./cmake.js";

/** The full path of nvcc, if there is one. */
export function findNvcc() {
  const places = [process.env.CUDACXX, "nvcc", "/usr/local/cuda/bin/nvcc"];
  const found = places.find((place) => place !== undefined && ask(place, "--version"));
  return found === "nvcc" ? ask("sh", "-c", "command -v nvcc")?.trim() : found;
}

/** Those that MINPLUS_CUDA_ARCHITECTURES names, or else those of this machine's GPUs. @returns {string[]} */
export function wantedArchitectures() {
  const asked = process.env.MINPLUS_CUDA_ARCHITECTURES;
  if (asked) return asked === "none" ? [] : asked.split(/[,; ]+/);
  const capabilities = ask("nvidia-smi", "--query-gpu=compute_cap", "--format=csv,noheader")?.match(/\d+\.\d/g) ?? [];
  return [...new Set(capabilities.map((capability) => capability.replace(".", "")))];
}
