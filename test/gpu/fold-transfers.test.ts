// A GPU takes a job's folds itself, and copies back only their sums.
import { join } from "node:path";
import { expect, test } from "vitest";
import { apsp } from "../../client/index.js";
import { emulator } from "../emulator/emulator.js";
import { scratchFolder } from "../support/command.js";
import { edgeArrays } from "../support/csr.js";
import { randomEdges } from "../support/reference.js";

process.env.MINPLUS_EMULATED_GPUS = "1";
const native = emulator();

test.each([
  [{ method: "floyd-warshall", pageSize: 320 }, 320, 320],
  [{ kernel: "near-far", sources: [1, 2, 3, 4, 5, 6, 7, 8], cutoff: 1000 }, 2000, 8],
  [{ kernel: "lanes", sources: [1, 2, 3, 4, 5, 6, 7, 8] }, 2000, 8],
] as const)("%j", async (options, vertices, rows) => {
  const graph = edgeArrays(
    vertices,
    randomEdges(1, vertices, 4 * vertices, (unit) => Math.ceil(unit * 99)),
  );
  const job = {
    ...options,
    device: "cuda",
    harmonic: true,
    opportunities: { jobs: [[1, 5]] },
    decay: "exp:0.1",
  } as const;
  // Counts from the first task on, which leaves out the GPU's known-answer test.
  let before: number | undefined;
  const onProgress = () => {
    before ??= native.emulatorTotals().bytesFromDevice;
  };
  await apsp(graph, { ...job, perSource: join(scratchFolder(), "s.csv"), onProgress });
  const copied = native.emulatorTotals().bytesFromDevice - before;
  expect(copied).toBeGreaterThan(rows * 2 * 16);
  expect(copied).toBeLessThan((rows * vertices) / 3);
});
