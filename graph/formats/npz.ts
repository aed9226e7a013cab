// NumPy's .npz: a sparse matrix as scipy.sparse.save_npz writes it, or one dense matrix. Row to column, with ids from 0.
import { requireMemory } from "../../common/memory.js";
import { counted } from "../../common/units.js";
import type { Content } from "../input/bytes.js";
import { listed, quoted, refusal } from "../input/refusal.js";
import type { Member } from "../input/zip.js";
import type { ReadOptions } from "../options.js";
import { type Opened, requireSquare } from "./format.js";
import { requireVertices } from "./line-records.js";
import { openNpy, readNpyHeader } from "./npy.js";
import { type Cells, type NumberArray, SPARSE_LAYOUTS, SparseArrays, summedCells } from "./sparse-layouts.js";

const ARRAY_TYPES = new Map<string, { new (buffer: ArrayBuffer): NumberArray }>(
  Object.entries({
    b1: Uint8Array,
    i1: Int8Array,
    u1: Uint8Array,
    i2: Int16Array,
    u2: Uint16Array,
    i4: Int32Array,
    u4: Uint32Array,
    i8: BigInt64Array,
    u8: BigUint64Array,
    f4: Float32Array,
    f8: Float64Array,
  }),
);
const EDGES_A_PIECE = 2 ** 16;

/** The whole of one array. `kind` is its type without the byte order, such as "f8". */
async function loadArray(name: string, member: Member) {
  const pieces = member.open();
  const { type, shape, byColumn } = await readNpyHeader(name, pieces);
  const kind = type.slice(1);
  const size = Number(kind.slice(1)) * (kind.startsWith("U") ? 4 : 1);
  if (!ARRAY_TYPES.has(kind) && !(/^[SU]\d$/.test(kind) && member.name === "format.npy")) {
    throw refusal(name, 0, `${quoted(member.name)} is of type ${quoted(type)}. Save the matrix as integers or floats.`);
  }
  const length = shape.reduce((product, side) => product * side, size);
  requireMemory(`reading ${name}`, length);
  const damaged = () => refusal(name, 0, `${quoted(member.name)} is truncated or damaged. Get the file again.`);
  if (length > member.size) throw damaged();
  const buffer = new ArrayBuffer(length);
  const bytes = Buffer.from(buffer);
  let filled = 0;
  for await (const piece of pieces) filled += piece.copy(bytes, filled);
  if (filled < length) throw damaged();
  if (type.startsWith(">") && size > 1) bytes[size === 2 ? "swap16" : size === 4 ? "swap32" : "swap64"]();
  return { kind, shape, byColumn, bytes, values: new (ARRAY_TYPES.get(kind) ?? Uint8Array)(buffer) };
}

/** Sources, targets and weights in pieces for the native reader, without the cells that are no edges. */
function* edgePieces({ rows, columns, values }: Cells, isEdge: (value: number) => boolean, weighted: boolean) {
  const bytesOf = (array: NumberArray, count: number) =>
    new Uint8Array(array.buffer, array.byteOffset, count * array.BYTES_PER_ELEMENT);
  for (let first = 0; first < values.length; first += EDGES_A_PIECE) {
    const [sources, targets, weights] = [rows.subarray(first), columns.subarray(first), values.subarray(first)];
    let kept = 0;
    for (let at = 0; at < Math.min(EDGES_A_PIECE, weights.length); at++) {
      const weight = weights[at] ?? 0;
      if (!isEdge(Number(weight))) continue;
      sources[kept] = sources[at] ?? 0;
      targets[kept] = targets[at] ?? 0;
      weights[kept++] = weight;
    }
    yield Buffer.concat([sources, targets, ...(weighted ? [weights] : [])].map((array) => bytesOf(array, kept)));
  }
}

export async function openNpz({ origin: { name }, members }: Content, options: ReadOptions): Promise<Opened> {
  const [only, other] = members;
  if (only && !other) return openNpy(name, only.open(), options);
  // The benchmarks of graph learning keep a CSR matrix as "adj_data", "adj_indices" and so on, beside other arrays.
  const prefix = members.map((member) => /^(adj\w*[_.])indptr\.npy$/.exec(member.name)?.[1]).find(Boolean) ?? "";
  const memberOf = (key: string) => members.find((member) => member.name === `${prefix}${key}.npy`);
  const load = (key: string) => {
    const member = memberOf(key);
    if (member) return loadArray(name, member);
    const keys = listed(members.map((each) => each.name.replace(/\.npy$/, "")));
    throw refusal(
      name,
      0,
      `the arrays are ${keys}, but a sparse matrix has ${quoted(key)}. Save one with scipy.sparse.save_npz, or a dense one with numpy.save.`,
    );
  };
  const format =
    prefix && !memberOf("format") ? "csr" : (await load("format")).bytes.toString("latin1").replaceAll("\0", "");
  const layout = SPARSE_LAYOUTS.get(format);
  if (!layout)
    throw refusal(
      name,
      0,
      `the sparse layout ${quoted(format)} is not one of: ${[...SPARSE_LAYOUTS.keys()].join(", ")}.`,
    );
  const shape = Array.from<number | bigint, number>((await load("shape")).values.subarray(0, 8), Number);
  const [side = 0, columns = 0] = shape;
  if (shape.length !== 2 || !Number.isInteger(side) || side < 0) {
    throw refusal(name, 0, `the array has the shape (${shape.join(", ")}), but a graph needs a square matrix.`);
  }
  requireSquare(name, 0, side, columns);
  requireVertices(name, 0, side);

  const data = await load("data");
  const stored = await layout.cellsOf(new SparseArrays(name, side, data, load, (key) => memberOf(key) !== undefined));
  const cells = summedCells(name, stored, side);
  const truths = data.kind === "b1";
  const zeros = options.zeros ?? (layout.padded || truths ? "absent" : "edges");
  const isEdge = (value: number) => {
    if (Number.isNaN(value) && options.missing !== "skip") {
      throw refusal(name, 0, "a stored value is NaN. Remove it, or pass --missing skip to read it as no edge.");
    }
    return value === 0 ? zeros === "edges" : value < Number.POSITIVE_INFINITY;
  };
  const weighted = !options.unweighted && !truths;
  const repeats = stored.values.length - cells.values.length;
  return {
    how: [
      "a SciPy sparse matrix",
      format,
      ...(repeats > 0 ? [`${counted(repeats, "repeated entry", "repeated entries")} added up`] : []),
    ],
    directionUnstated: true,
    layout: {
      kind: "arrays",
      directed: true,
      weighted,
      skipLines: 0,
      comments: "",
      vertices: side,
      entries: null,
      sourceType: "<u4",
      targetType: "<u4",
      weightType: `<${data.kind}`,
      amountType: null,
    },
    pieces: edgePieces(cells, isEdge, weighted),
  };
}
