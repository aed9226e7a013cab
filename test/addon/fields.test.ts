// An object handed to the addon must have exactly its declared fields.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "../../common/package.js";
import { ONE_WEIGHT } from "../../graph/formats/records.js";
import { addon } from "../../native/addon.js";
import { csrArrays } from "../support/csr.js";
import { sinkContext } from "../support/native.js";

const native = addon();
const cpu = native.openCpu(1, "");
const arrays = csrArrays(2, [[0, 1, 5]]);
const graph = await native.createGraph(arrays);
const page = await native.allocatePage(cpu, "uint32", 64);
await native.fillPage(page, graph, 0, 0);
const ids = { kind: "range", first: 0n, count: 2 };
const labels = (await native.createLabels(ids)).handle;

const BATCH = {
  kernel: "dijkstra",
  cell: "uint32",
  batchSize: 1,
  radius: null,
  memory: null,
  prepared: null,
  settings: {},
};
const LAYOUT = {
  ...{ name: "g", memory: 1e9, longestLine: 99, decimal: null, utf8: false, directed: true, weighted: true },
  ...{ skipLines: 0, comments: "", vertices: 2, entries: null, skipMissing: false },
};
const LAYOUTS = {
  table: {
    ...{ delimiter: " ", header: false, source: 0, target: 1, cells: [2], width: 3, mayBeHeader: false },
    ...{ doubtComments: false, dictionaries: false, rightVertices: null, ...ONE_WEIGHT },
  },
  entries: { tag: null, noun: "arcs", values: 1, mirror: null },
  adjacency: { vertexValues: 0, edgeValues: false, checkSymmetry: true },
  dense: { type: null, byColumn: false, mirror: null, zeros: null },
  arrays: { sourceType: "<u4", targetType: "<u4", weightType: "<f8", amountType: null },
  records: { ...ONE_WEIGHT, renames: false, asWritten: false },
};

test.each([
  ["createGraph", native.createGraph, arrays],
  ["prepareBatches", (options) => native.prepareBatches(cpu, graph, options), BATCH],
  [
    "relaxPage",
    (options) => native.relaxPage(page, page, page, options),
    { kernel: "blocked", transposeLeft: false, transposeRight: false, detectChange: false },
  ],
  [
    "surveyGraph",
    (options) => native.surveyGraph(graph, options),
    { cell: "uint32", radius: null, samples: 1, sources: Uint32Array.of(0) },
  ],
  [
    "surveyNearest",
    (options) => native.surveyNearest(graph, options),
    { cell: "uint32", radius: null, samples: 1, sources: Uint32Array.of(0), count: 1, targets: null, potentials: null },
  ],
  [
    "rankRows",
    (ranking) =>
      native.rankRows(
        [4, 4, 1].map((width) => new Uint8Array(width)),
        ranking,
      ),
    { sources: Uint32Array.of(0), type: "uint8", fractional: false },
  ],
  [
    "createSinkContext",
    native.createSinkContext,
    {
      ...{ graph, cell: "uint32", type: "uint32", predecessorType: "uint8", decimals: 0, isa: "", cutoff: null },
      nearest: null,
      ...{ sources: null, targets: null, pairs: null, arrivals: null, potentials: null, signedWeights: null },
      folds: null,
      along: null,
    },
  ],
  [
    "createSink",
    (options) => native.createSink(sinkContext({ graph, cell: "uint32", type: "uint32" }), options),
    {
      firstSource: 0,
      endSource: 2,
      firstTarget: 0,
      endTarget: 2,
      distances: true,
      predecessors: false,
      perSource: false,
    },
  ],
  [
    "checkRow",
    (row) => native.checkRow(graph, row),
    {
      ...{ source: 0, targets: Uint32Array.of(1), type: "uint8", distances: Uint8Array.of(5), cutoff: Infinity },
      ...{ integerCutoff: null, singlePrecision: false, predecessors: null, nearest: null },
    },
  ],
  ["unreachableCells", native.unreachableCells, { type: "uint8", rows: 1, columns: 1 }],
  ["createLabels", native.createLabels, ids],
  [
    "formatTable",
    (column) => native.formatTable(labels, [column]),
    { type: "uint8", values: Uint8Array.of(1), optional: false },
  ],
  [
    "generateGraph",
    native.generateGraph,
    { name: "g", memory: 1e9, kind: "grid", vertices: 4, degree: 2, maxWeight: 9, seed: 1, directed: true },
  ],
  ...Object.entries(LAYOUTS).map(([kind, fields]) => [
    `openReader for ${kind}`,
    native.openReader,
    { ...LAYOUT, kind, ...fields },
  ]),
])("%s refuses an absent or an unknown field", async (_, call, whole) => {
  const attempt = async (object) => call(object);
  await attempt(whole);
  await expect(attempt({ ...whole, surplus: 1 })).rejects.toThrow("has the unknown field surplus");
  for (const name of Object.keys(whole)) {
    await expect(attempt({ ...whole, [name]: undefined })).rejects.toThrow(`must have the field ${name}`);
  }
});

test("a limit on memory is a number or null, and is never left out", () => {
  expect(() => native.hops(cpu, graph, 0, 1, "bidirectional")).toThrow("memory must be a number");
  expect(() => native.spanningForest(cpu, graph, "boruvka")).toThrow("memory must be a number");
});

test("the CPU refuses a setting that it does not know", async () => {
  await expect(native.prepareBatches(cpu, graph, { ...BATCH, settings: { meetTarget: 1 } })).rejects.toThrow(
    "meetTarget",
  );
});

test("the surface declares no optional field or argument", () => {
  const folder = join(packageRoot, "native", "surface");
  for (const file of readdirSync(folder))
    expect(readFileSync(join(folder, file), "utf8"), file).not.toMatch(/\?:|Partial<|\bundefined\b/);
});
