// Checks stored totals of --along against the graph.
import { InputError } from "../../common/errors.js";
import { type Dtype, isFloat } from "../../common/number-types.js";
import { amountsOf } from "../../graph/amounts.js";
import type { Amounts, Graph } from "../../graph/graph.js";
import { removeNegativeWeights, scaleWeights } from "../../graph/weights.js";
import { addon } from "../../native/addon.js";
import type { AlongMeterHandle } from "../../native/surface/along.js";
import type { StoredRow } from "../../native/surface/results.js";
import { createAlongMeter } from "../along-meter.js";
import { fillOf, valuesOf } from "../values.js";
import type { Group } from "./group.js";

const FLOAT_TOLERANCE = 1e-11;

export class AlongCheck {
  private constructor(
    private readonly meter: AlongMeterHandle,
    private readonly type: Dtype,
    /** The magnitude of the most negative amount. Amounts of both signs cancel, but their rounding errors stay. */
    private readonly depth: number,
  ) {}

  /** `graph` is the one that the job searched, so it is split if the job had --no-through. */
  static async of(group: Group, graph: Graph & { along: Amounts }, signal?: AbortSignal): Promise<AlongCheck> {
    const type = (await group.array("along")).type as Dtype;
    const inFloats = isFloat(group.attributes.minplus.cell);
    const scaled = inFloats ? { graph: graph.csr, decimals: 0 } : await scaleWeights(graph.csr, signal);
    const weights = await removeNegativeWeights(graph, scaled, signal);
    if (!weights) throw new InputError("the negative weights are too large to check along. Pass --rows 0.");
    const { amounts, decimals } = await amountsOf(graph, weights.graph, signal);
    const cell = inFloats || addon().describeGraph(weights.graph).weightType === "float64" ? "float64" : "uint64";
    const depth = Math.max(0, -addon().describeGraph(graph.along.csr).lightest);
    return new AlongCheck(createAlongMeter({ type, decimals }, cell, { ...weights, amounts }), type, depth);
  }

  /** The row's distances must have passed their check. `totals` has a cell for each of its targets. */
  async mismatch(row: Pick<StoredRow, "source" | "targets" | "type" | "distances">, totals: Uint8Array) {
    const distances = valuesOf(row.type, row.distances);
    const [unreachable, none] = [fillOf(row.type), fillOf(this.type)];
    const reached = row.targets.filter((_, place) => distances[place] !== unreachable);
    const found = valuesOf(this.type, await addon().measureAlong(this.meter, row.source, reached));
    const stored = valuesOf(this.type, totals);
    let next = 0;
    for (const [place, target] of row.targets.entries()) {
      const [is, expected] = [stored[place], distances[place] === unreachable ? none : found[next++]];
      const error = Math.abs(Number(is) - Number(expected)) / (Math.abs(Number(expected)) + this.depth);
      if (is === expected || (isFloat(this.type) && error <= FLOAT_TOLERANCE)) continue;
      const shown = (total: unknown) => (total === none ? "none" : String(total));
      return { target, problem: `has ${shown(is)} in along, but the graph gives ${shown(expected)}` };
    }
    return null;
  }

  close(): void {
    addon().release(this.meter);
  }
}
