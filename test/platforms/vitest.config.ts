// The tests that scripts/check-platform.js runs: those of the CPU addon that need no emulated GPU and no other process.
import { defineConfig } from "vitest/config";

// Only the workers run on the other Node. Vitest forks them from this path, and compiles their TypeScript here.
process.execPath = process.env.MINPLUS_TEST_NODE ?? process.execPath;
delete process.env.NODE_EXTRA_CA_CERTS;

export default defineConfig({
  test: {
    include: [
      "test/conformance/{batches,connected,forest,pages}.test.ts",
      "test/cpu/depth-bounds.test.ts",
      "test/batches/{hierarchy,lanes}.test.ts",
      "test/graph/values.test.ts",
      "test/results/sink.test.ts",
    ],
    // Node takes seconds to start under qemu, so one worker serves many files.
    isolate: false,
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
