// The descriptor of every kernel. Of two that cost the same, the planner takes the earlier.
import { backward } from "./backward.js";
import { bitParallel } from "./bit-parallel.js";
import { components } from "./components.js";
import { cudaSearches } from "./cuda-searches.js";
import { deltaStepping } from "./delta-stepping.js";
import type { BatchKernel, Kernel, PageKernel, WholeKernel } from "./descriptor.js";
import { dijkstra } from "./dijkstra.js";
import { directionOptimizing } from "./direction-optimizing.js";
import { hierarchy, lanes } from "./lanes.js";
import { pageKernels } from "./pages.js";
import { wholeKernels } from "./whole.js";

export const BATCH_KERNELS: readonly BatchKernel[] = [
  dijkstra,
  backward,
  lanes,
  hierarchy,
  deltaStepping,
  bitParallel,
  directionOptimizing,
  components,
  ...cudaSearches,
];
export const PAGE_KERNELS: readonly PageKernel[] = pageKernels;
export const WHOLE_KERNELS: readonly WholeKernel[] = wholeKernels;

export const KERNELS: readonly Kernel[] = [...BATCH_KERNELS, ...PAGE_KERNELS, ...WHOLE_KERNELS];
