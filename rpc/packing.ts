// The arrays of a job, to blobs and back.
import { createHash } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { InputError } from "../common/errors.js";
import { type JobInput, LATER_SELECTION, type Plan, type Question, type Selection } from "../job/job.js";
import type { CoreSurface, CsrArrays, GraphHandle } from "../native/surface/core.js";
import type { IdTable } from "../native/surface/readers.js";
import {
  type Blob,
  type GraphMessage,
  type IdsMessage,
  type JobRequest,
  MAX_BLOB_BYTES,
  type NumbersMessage,
  type PlannedJob,
  type SelectionMessage,
} from "./job-schemas.js";

export type PutBlob = (bytes: Uint8Array) => Promise<Blob>;
/** The bytes start a buffer of their own, so they are aligned for any typed array. */
export type GetBlob = (blob: Blob) => Promise<Uint8Array>;

export interface Blobs {
  get: GetBlob;
  put: PutBlob;
}

type Numbers = NonNullable<CsrArrays["weights"]>;

interface ArrayType<Values> {
  new (buffer: ArrayBufferLike, offset: number, length: number): Values;
  BYTES_PER_ELEMENT: number;
}

const HASH_STEP_BYTES = 4 << 20;

export async function blobOf(bytes: Uint8Array): Promise<Blob> {
  const hash = createHash("sha256");
  for (let at = 0; at < bytes.length; at += HASH_STEP_BYTES) {
    if (at > 0) await nextTurn();
    hash.update(bytes.subarray(at, at + HASH_STEP_BYTES));
  }
  return { sha256: hash.digest("hex"), size: bytes.length };
}

export function verticesOf({ edges, csr }: GraphMessage): number {
  return edges?.vertices ?? Math.floor((csr?.offsets.size ?? 4) / 4) - 1;
}

function putArray(put: PutBlob, array: ArrayBufferView): Promise<Blob> {
  if (array.byteLength > MAX_BLOB_BYTES) {
    throw new InputError("an array of this graph exceeds a cluster's limit of 4 GiB. Run it without --coordinator.");
  }
  return put(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
}

export async function getArray<Values>(get: GetBlob, Type: ArrayType<Values>, blob: Blob): Promise<Values> {
  const width = Type.BYTES_PER_ELEMENT;
  if (blob.size % width !== 0)
    throw new InputError(`a blob of ${blob.size} bytes is no array of ${width}-byte numbers.`);
  const bytes = await get(blob);
  return new Type(bytes.buffer, bytes.byteOffset, bytes.length / width);
}

export async function packNumbers(
  put: PutBlob,
  numbers: Numbers | null | undefined,
): Promise<NumbersMessage | undefined> {
  if (!numbers) return undefined;
  const type = numbers instanceof Int32Array ? "int32" : numbers instanceof BigInt64Array ? "int64" : "float64";
  return { type, values: await putArray(put, numbers) };
}

export async function unpackNumbers(get: GetBlob, numbers: NumbersMessage | undefined): Promise<Numbers | undefined> {
  const types = { int32: Int32Array, int64: BigInt64Array, float64: Float64Array };
  return numbers && getArray<Numbers>(get, types[numbers.type], numbers.values);
}

export async function packCsr(put: PutBlob, arrays: CsrArrays): Promise<GraphMessage> {
  return {
    csr: { offsets: await putArray(put, arrays.offsets), targets: await putArray(put, arrays.targets) },
    weights: await packNumbers(put, arrays.weights),
    undirected: !arrays.directed,
  };
}

/** The addon validates the arrays, so no kernel sees a graph that breaks the rules. */
export async function unpackCsr(get: GetBlob, addon: CoreSurface, graph: GraphMessage): Promise<GraphHandle> {
  if (!graph.csr) throw new InputError("the graph has no CSR.");
  return addon.createGraph({
    offsets: await getArray(get, Uint32Array, graph.csr.offsets),
    targets: await getArray(get, Uint32Array, graph.csr.targets),
    weights: (await unpackNumbers(get, graph.weights)) ?? null,
    directed: !graph.undirected,
  });
}

export async function packIds(put: PutBlob, table: IdTable): Promise<IdsMessage> {
  if (table.kind === "range") return { first: String(table.first) };
  if (table.kind === "integers") return { integers: await putArray(put, table.values) };
  return { names: { text: await putArray(put, table.text), offsets: await putArray(put, table.offsets) } };
}

export async function unpackIds(get: GetBlob, graph: GraphMessage): Promise<IdTable> {
  const { first = "0", integers, names } = graph.ids ?? {};
  if (integers) return { kind: "integers", values: await getArray(get, BigInt64Array, integers) };
  if (!names) return { kind: "range", first: BigInt(first), count: verticesOf(graph) };
  return { kind: "names", text: await get(names.text), offsets: await getArray(get, Uint32Array, names.offsets) };
}

const SELECTION_PARTS = ["sources", "targets", "pairs", ...LATER_SELECTION] as const;

async function packSelection(put: PutBlob, selection: Selection): Promise<SelectionMessage> {
  const message: SelectionMessage = {};
  for (const part of SELECTION_PARTS) if (selection[part]) message[part] = await putArray(put, selection[part]);
  return message;
}

async function unpackSelection(get: GetBlob, message: SelectionMessage = {}): Promise<Selection> {
  const selection: Selection = {};
  for (const part of SELECTION_PARTS)
    if (message[part]) selection[part] = await getArray(get, Uint32Array, message[part]);
  return selection;
}

export async function packQuestion(put: PutBlob, question: Question): Promise<JobRequest["question"]> {
  const { sources, targets, pairs, noThrough, sourceOrder, targetOrder, opportunities, ...rest } = question;
  const packed = opportunities && { names: opportunities.names, amounts: await putArray(put, opportunities.amounts) };
  return { ...rest, selection: await packSelection(put, question), ...(packed && { opportunities: packed }) };
}

export async function unpackQuestion(get: GetBlob, message: JobRequest["question"]): Promise<Question> {
  const { selection, opportunities: packed, ...rest } = message;
  const opportunities = packed && { names: packed.names, amounts: await getArray(get, Float64Array, packed.amounts) };
  return { ...rest, ...(await unpackSelection(get, selection)), ...(opportunities && { opportunities }) };
}

export async function packPlanned(put: PutBlob, plan: Plan, graph: GraphMessage, input: JobInput): Promise<PlannedJob> {
  return {
    plan: JSON.stringify(plan),
    graph,
    selection: await packSelection(put, input),
    potentials: await packNumbers(put, input.potentials),
    signedWeights: input.signedWeights && (await putArray(put, input.signedWeights)),
    amounts: await packNumbers(put, input.amounts),
    prepared: input.prepared && (await putArray(put, input.prepared)),
    opportunities: input.opportunities && (await putArray(put, input.opportunities)),
  };
}

export async function unpackBesideGraph(get: GetBlob, planned: PlannedJob): Promise<Omit<JobInput, "graph">> {
  const potentials = await unpackNumbers(get, planned.potentials);
  const amounts = await unpackNumbers(get, planned.amounts);
  if (potentials instanceof Int32Array || amounts instanceof Int32Array) {
    throw new InputError("potentials and amounts are int64 or float64.");
  }
  return {
    ...(await unpackSelection(get, planned.selection)),
    potentials,
    amounts,
    signedWeights: planned.signedWeights && (await getArray(get, Float64Array, planned.signedWeights)),
    prepared: planned.prepared && (await get(planned.prepared)),
    opportunities: planned.opportunities && (await getArray(get, Float64Array, planned.opportunities)),
  };
}
