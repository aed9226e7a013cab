// The addon takes no absent field. These fill in what a test does not care about.
import { addon } from "../../native/addon.js";

function withDefaults(defaults, options) {
  return { ...defaults, ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) };
}

export function sinkContext(options) {
  const nothing = { sources: null, targets: null, pairs: null, cutoff: null, potentials: null, signedWeights: null };
  return addon().createSinkContext(
    withDefaults(
      {
        predecessorType: "uint32",
        decimals: 0,
        isa: "",
        arrivals: null,
        folds: null,
        nearest: null,
        along: null,
        ...nothing,
      },
      options,
    ),
  );
}

/** Runs one batch through the sink that jobs use. The chunk has its totals, and the parts that `kept` turns on. */
export async function solveToChunk(solver, context, sources: Iterable<number>, kept = {}) {
  const { vertices } = addon().describeGraph(context.graph);
  const sink = addon().createSink(sinkContext(context), {
    ...{ firstSource: 0, endSource: vertices, firstTarget: 0, endTarget: vertices },
    ...{ distances: false, predecessors: false, perSource: false },
    ...kept,
  });
  await addon().solveBatch(solver, Uint32Array.from(sources), sink);
  return addon().finishSink(sink);
}

export function prepareBatches(device, graph, options) {
  const nothing = { radius: null, memory: null, prepared: null, settings: {} };
  return addon().prepareBatches(device, graph, withDefaults(nothing, options));
}

export function relaxPage(page, left, right, options) {
  const plain = { transposeLeft: false, transposeRight: false, detectChange: false };
  return addon().relaxPage(page, left, right, withDefaults(plain, options));
}
