import { isFloat } from "../common/number-types.js";
import type { Chunk, JobInput, Plan } from "../job/job.js";
import { addon, wantedIsa } from "../native/addon.js";
import type { SinkHandle } from "../native/surface/devices.js";
import type { MadeChunk, SinkContextHandle } from "../native/surface/results.js";
import { createAlongMeter, reductionFor, warmUp } from "./along-meter.js";
import { releaseChunk } from "./buffers.js";
import { sinkFolds } from "./fold-columns.js";
import { keepsPredecessors, Layout, predecessorType } from "./layout.js";
import { nearestOf } from "./sparse.js";
import { noTotals } from "./summary.js";

/** A chunk in the making. A kernel delivers each source to the sink once, so a retry needs a new one. */
export interface OpenChunk {
  sink: SinkHandle;
  /** Resolves once the job's sinks are set up. Delivering rows earlier is safe, but would count that time as a kernel's. */
  ready: Promise<void> | undefined;
  finish(): Promise<Chunk>;
  /** Safe at any time: while a kernel still runs, and after `finish`. */
  abandon(): void;
}

const INT64_MAX = 2n ** 63n - 1n;

function cutoffOf({ cutoff, cell }: Plan): bigint | number | null {
  if (cutoff === null) return null;
  // A float32 distance that equals the cutoff was rounded as the cutoff is here.
  if (isFloat(cell)) return cell === "float32" ? Math.fround(Number(cutoff)) : Number(cutoff);
  const exact = BigInt(cutoff);
  return exact > INT64_MAX ? INT64_MAX : exact < -INT64_MAX ? -INT64_MAX : exact;
}

function madeParts(parts: MadeChunk["parts"]): Chunk["parts"] {
  return Object.fromEntries(Object.entries(parts).filter(([, bytes]) => bytes !== null));
}

/** Turns what a job's kernels compute into its chunks. */
export class ChunkMaker {
  private readonly plan: Plan;
  private readonly input: JobInput;
  private readonly layout: Layout;
  private context: SinkContextHandle | undefined;
  private ready: Promise<void> | undefined;

  constructor(plan: Plan, input: JobInput) {
    this.plan = plan;
    this.input = input;
    this.layout = new Layout(plan, input);
  }

  /** `batch` counts from 0, whatever the plan's first chunk is. */
  sourcesOf(batch: number): Uint32Array {
    const { row, rows } = this.layout.rectangleOf((this.plan.batches?.firstChunk ?? 0) + batch);
    return this.layout.searched.sources.slice(row, rows);
  }

  begin(index: number): OpenChunk {
    const { plan, input } = this;
    const { sources, targets, pairs = null, arrivals = null } = this.layout.searched;
    const native = addon();
    const along =
      plan.along && !this.context ? createAlongMeter(plan.along, plan.cell, input, reductionFor(this.layout)) : null;
    this.context ??= native.createSinkContext({
      graph: input.graph,
      sources: pairs ? null : (sources.list ?? null),
      targets: targets.list ?? null,
      pairs,
      arrivals,
      nearest: nearestOf(this.layout),
      potentials: input.potentials ?? null,
      signedWeights: input.signedWeights ?? null,
      along,
      folds: sinkFolds(plan, input),
      cell: plan.cell,
      type: plan.dtype,
      predecessorType: predecessorType(this.layout.vertices),
      decimals: plan.decimals,
      cutoff: cutoffOf(plan),
      isa: wantedIsa(),
    });
    if (along) this.ready = warmUp(along).finally(() => native.release(along));
    const counted = index < this.layout.distanceChunks;
    const sink = native.createSink(this.context, {
      ...this.layout.verticesOf(index),
      distances: counted && plan.keep,
      predecessors: keepsPredecessors(plan) && !(plan.pages && counted),
      perSource: counted && plan.perSource,
    });
    return {
      sink,
      ready: this.ready,
      async finish() {
        try {
          const { totals, foldTotals, parts } = await native.finishSink(sink);
          const harmonic = plan.harmonic ? { harmonic: foldTotals[0] } : {};
          return { index, totals: counted ? { ...totals, ...harmonic } : noTotals(plan), parts: madeParts(parts) };
        } finally {
          native.release(sink);
        }
      },
      abandon: () => native.release(sink),
    };
  }

  /** The one chunk of `connected`, from its hops, or of `mst`, from the arcs of its forest. */
  async answer(found: number | null | Uint32Array): Promise<Chunk> {
    if (found instanceof Uint32Array) {
      const { decimals, keep } = this.plan;
      const { totals, parts } = await addon().describeForest(this.input.graph, found, decimals, keep);
      return { index: 0, totals, parts: keep ? madeParts(parts) : {} };
    }
    const hops = found === null ? null : BigInt(found);
    return { index: 0, totals: { reached: hops === null ? 0 : 1, sum: hops ?? 0n, max: hops }, parts: {} };
  }

  /** Takes the chunk's memory back for the next one. Its parts are empty afterwards. */
  release(chunk: Chunk): void {
    releaseChunk(chunk);
  }

  close(): void {
    if (this.context) addon().release(this.context);
    this.context = undefined;
    addon().dropSpareBuffers();
  }
}
