// The layout of a result as a Zarr v3 group, which docs/results.md describes.
import type { Cell } from "../../common/number-types.js";
import type { Plan } from "../../job/job.js";
import { readText, type Store } from "../../storage/store.js";
import { crc32c } from "../checksum.js";
import { loadTotals, type StoredTotals, type Summary, summaryOf } from "../summary.js";

/** The newest that this release reads. Version 2 adds shards. */
export const FORMAT_VERSION = 2;
export const METADATA = "zarr.json";
/** The unfinished work of a run. It is inside the result, so that it is moved or removed with it. */
export const WORKSPACE = ".partial";
/** In each array's folder, as uint32: each stored chunk's row, column and CRC-32C, and for a shard also its size. */
export const MANIFEST = "checksums";

/** Every array that a result can have. Nothing else in its folder is ever removed. */
export const ARRAY_NAMES = [
  "distance",
  "along",
  "predecessor",
  "path",
  "path_start",
  "source",
  "target",
  "vertex",
] as const;
export type ArrayName = (typeof ARRAY_NAMES)[number];

/** What only minplus reads, under the attribute `minplus`. */
export interface Provenance {
  /** Tells the same job from another. */
  job: string;
  /** The options with which the graph was read. */
  read: object;
  /** The ids of the vertices that no path passes through, if there are any. */
  noThrough?: string[] | undefined;
  /** Each row keeps only this many targets. `own` says whether its source competes for one of those places. */
  nearest?: { count: number; own: boolean } | undefined;
  /** A source or a target is listed more than once, though the totals count it once. */
  repeats?: true | undefined;
  cell: Cell;
  /** Whether the weights are integers, and so the distances. */
  integral: boolean;
  /** The totals are in units of 10^-decimals. */
  decimals: number;
  totals: StoredTotals;
  /** For each array, the CRC-32C of its zarr.json followed by its manifest. */
  arrays: Partial<Record<ArrayName, number>>;
  /** The CRC-32C of the --per-source file that was written beside the result. */
  perSource?: number | undefined;
  /** Of the group's own attributes. `groupMetadata` adds it. The first release wrote none. */
  checksum?: number | undefined;
}

export interface Attributes {
  format: "minplus";
  formatVersion: number;
  graphHash: string;
  problem: "apsp" | "closure";
  vertices: number;
  /** A decimal number in the user's units. */
  cutoff: string | null;
  summary: Summary;
  minplus: Provenance;
}

/** The oldest version that can hold the plan's result, so that older releases read all that they are able to. */
export function formatVersionOf(plan: Plan): number {
  return plan.compress ? 2 : 1;
}

/** Integers past 2^53 keep every digit, which JSON allows and JSON.stringify does not. */
export function toJson(value: object): string {
  const marked = JSON.stringify(
    value,
    (_, field) => (typeof field === "bigint" ? { $digits: String(field) } : field),
    2,
  );
  return `${marked.replace(/\{\s+"\$digits": "(-?\d+)"\s+\}/g, "$1")}\n`;
}

/**
 * It is of the values and not of the text, so another tool may rewrite the file, and add attributes of its own. The
 * summary is left out because it follows from the totals.
 */
function checksumOf({ formatVersion, graphHash, problem, vertices, cutoff, minplus }: Attributes): number {
  const covered = [formatVersion, graphHash, problem, vertices, cutoff, { ...minplus, checksum: undefined }];
  const sorted = (_: string, value: unknown) =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return crc32c(Buffer.from(JSON.stringify(covered, sorted)));
}

export function groupMetadata(attributes: Attributes): string {
  const minplus = { ...attributes.minplus, checksum: checksumOf(attributes) };
  return toJson({ zarr_format: 3, node_type: "group", attributes: { ...attributes, minplus } });
}

function hasEveryField({ formatVersion, cutoff, summary, minplus }: Attributes): boolean {
  const isNumber = (text: unknown) => typeof text === "string" && /^(-?\d+n|[^n]+|-?Infinity)$/.test(text);
  const [reached, sum, max] = Array.isArray(minplus?.totals) ? minplus.totals : [];
  return (
    [formatVersion, reached, minplus?.decimals].every(Number.isInteger) &&
    isNumber(sum) &&
    (max === null || isNumber(max)) &&
    (cutoff === null || !Number.isNaN(Number(cutoff))) &&
    Boolean(summary && minplus.arrays) &&
    (formatVersion === 1 || minplus.checksum !== undefined)
  );
}

/** What is wrong with attributes that were read, as far as they show it themselves. It follows the file's name. */
export function flawOf(attributes: Attributes): string | undefined {
  if (!hasEveryField(attributes)) return "is damaged";
  const { summary, minplus } = attributes;
  // JSON has no infinity, which a sum of floats can reach.
  const text = (value: unknown) => (typeof value === "number" ? JSON.stringify(value) : String(value));
  const expected = Object.entries(summaryOf(loadTotals(minplus.totals), minplus.decimals));
  if (expected.some(([name, value]) => text(summary[name as keyof Summary]) !== text(value))) {
    return "has a summary that does not match its totals";
  }
  if ((minplus.checksum ?? checksumOf(attributes)) === checksumOf(attributes)) return undefined;
  return "does not match its checksum: its summary or another attribute was changed";
}

export async function hasSealedArrays(group: Store): Promise<boolean> {
  return (await group.stat(`distance/${MANIFEST}`)) !== undefined;
}

/** "foreign" is a Zarr store that minplus did not write. "damaged" is one that it did, whose zarr.json is not JSON. */
export async function readAttributes(group: Store): Promise<Attributes | "none" | "foreign" | "damaged"> {
  const text = await readText(group, METADATA);
  if (text === undefined) return "none";
  try {
    // JSON.parse would round a long integer of the summary.
    const marked = text.replace(/("(?:distanceSum|maxDistance)"\s*:\s*)(-?\d{16,})(?=\s*[,}])/g, '$1{"$$digits":"$2"}');
    const { attributes } = JSON.parse(marked, (_, value) => (value?.$digits ? BigInt(value.$digits) : value)) as {
      attributes?: Attributes;
    };
    return attributes?.format === "minplus" ? attributes : "foreign";
  } catch {
    return (await hasSealedArrays(group)) ? "damaged" : "foreign";
  }
}
