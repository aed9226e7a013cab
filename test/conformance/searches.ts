// What the tests of batches, st-connectivity and spanning forests share.

import { expect } from "vitest";
import { addon } from "../../native/addon.js";
import { cellRows } from "../support/csr.js";
import { prepareHierarchy } from "../support/hierarchy.js";
import { prepareBatches, sinkContext } from "../support/native.js";
import { grid, path, rmat, smallComponents, star } from "../support/shapes.js";
import { cpu, devices, gpus, realGpus } from "./devices.js";

/** The emulated GPUs search alike. The last one shows up any call that forgets to select its device. */
export const searchDevices = realGpus ? devices : [cpu, ...gpus.slice(-1)];

// No size is a multiple of a warp but R-MAT's, and each is more than one block.
export const SHAPES = {
  "one vertex": [1, []],
  "no edges": [70, []],
  path: path(141),
  star: star(1300),
  grid: grid(11, 13),
  "R-MAT": rmat(8, 1500),
  disconnected: smallComponents(21),
};

export async function withSolver(device, graph, { effort, ...options }, use) {
  const native = addon();
  const { prepared } = ["hierarchy", "lanes"].includes(options.kernel)
    ? await prepareHierarchy(graph, { contract: options.kernel === "hierarchy", ...effort })
    : {};
  const solver = await prepareBatches(device, graph, { prepared, ...options });
  try {
    return await use(solver);
  } finally {
    native.release(solver);
  }
}

export function solveRows(device, graph, sources, options) {
  return withSolver(device, graph, { batchSize: sources.length, ...options }, (solver) =>
    addon().solveRows(solver, Uint32Array.from(sources)),
  );
}

/** Compares the distances up to `longest`. Above it a cell may hold anything that is above it too. */
export function expectRows({ vertices, rowOf }, sources, bytes, cell, longest = Infinity) {
  const within = (row) => row.map((distance) => (distance === null || distance > longest ? "-" : distance)).join();
  const rows = cellRows(bytes, cell, vertices);
  expect(rows).toHaveLength(sources.length);
  for (const [row, source] of sources.entries()) {
    expect(within(rows[row]), `${cell} from ${source}`).toBe(within(rowOf(source)));
  }
}

export async function expectDistances(device, known, sources, options, longest = options.radius) {
  expectRows(known, sources, await solveRows(device, known.graph, sources, options), options.cell, longest);
}

/** Runs a batch into the sink that jobs use, and returns its chunk. `asked` says what to keep, and adds to the context. */
export async function solveChunk(device, { graph, vertices }, sources, options, asked = {}) {
  const { distances = false, predecessors = false, ...question } = asked;
  const native = addon();
  const { cell } = options;
  const context = sinkContext({
    graph,
    cell,
    type: cell === "bit" ? "bool" : cell,
    ...(!question.pairs && { sources: Uint32Array.from(sources) }),
    ...question,
  });
  const whole = { firstSource: 0, endSource: vertices, firstTarget: 0, endTarget: vertices };
  const sink = native.createSink(context, { ...whole, distances, predecessors, perSource: false });
  await withSolver(device, graph, { batchSize: sources.length, ...options }, (solver) =>
    native.solveBatch(solver, Uint32Array.from(sources), sink),
  );
  return native.finishSink(sink);
}
