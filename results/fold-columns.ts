// The folds of a job on their way to a sink, and from its chunks to the columns of --per-source.

import { amountColumns, SUM_BYTES } from "../job/folds.js";
import { type JobInput, type Plan, resultVertices } from "../job/job.js";
import { VertexSplit } from "../job/vertex-split.js";
import type { SinkContextOptions } from "../native/surface/results.js";
import { addFloats } from "./summary.js";

/** Both copies of a split vertex get its amount. No row counts more than one of them. */
function searchedAmounts(
  plan: Plan,
  { opportunities: amounts = new Float64Array(), noThrough }: JobInput,
): Float64Array {
  if (!noThrough) return amounts;
  const { original } = new VertexSplit(noThrough);
  const { vertices } = plan;
  return new Float64Array(amountColumns(plan.folds) * vertices).map(
    (_, place) =>
      amounts[Math.floor(place / vertices) * resultVertices(plan) + original(place % vertices)] ?? Number.NaN,
  );
}

export function sinkFolds(plan: Plan, input: JobInput): SinkContextOptions["folds"] {
  if (!plan.folds) return null;
  const list = plan.folds.list.map(({ curve, parameter, column }) => ({ curve, parameter, column }));
  return { list, amounts: searchedAmounts(plan, input) };
}

/** `pages` are the parts "sums" of the same sources. */
export function foldColumns(folds: number, pages: readonly Uint8Array[]): Float64Array[] {
  const views = pages.map(({ buffer, byteOffset, length }) => new DataView(buffer, byteOffset, length));
  const sumAt = (offset: number) =>
    addFloats(views.flatMap((view) => [view.getFloat64(offset, true), view.getFloat64(offset + SUM_BYTES / 2, true)]));
  const rows = (pages[0]?.length ?? 0) / (folds * SUM_BYTES);
  return Array.from({ length: folds }, (_, fold) =>
    new Float64Array(rows).map((_, row) => sumAt((row * folds + fold) * SUM_BYTES)),
  );
}
