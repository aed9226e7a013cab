import { defineConfig } from "vitest/config";

// Node parses every certificate in this file as it starts, which can take longer than a whole command. The tests start
// thousands of processes, and reach only their own servers.
delete process.env.NODE_EXTRA_CA_CERTS;

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    // The plain references make many short-lived arrays, which a larger young generation collects less often.
    execArgv: ["--min-semi-space-size=32", "--max-semi-space-size=64"],
  },
});
