// Takes a job's chunks as they are made, and publishes its outputs once they are whole.

import { forEachAtOnce } from "../common/async.js";
import { RunError } from "../common/errors.js";
import { steps } from "../common/steps.js";
import type { VertexIds } from "../graph/graph.js";
import { type Chunk, type ChunkRecord, chunkCount, type Plan, type Selection } from "../job/job.js";
import type { Store } from "../storage/store.js";
import { checkOutputs, type Format, filesOf, formatOf, type Outputs, STANDARD_OUTPUT } from "./formats.js";
import { Layout } from "./layout.js";
import { opening, writing } from "./outputs/disk-errors.js";
import type { KnownFile, Output, OutputJob, TableName } from "./outputs/output.js";
import { addTotals, noTotals, type Summary, summarize } from "./summary.js";

export { checkOutputs } from "./formats.js";

export interface ResultOptions extends Outputs {
  plan: Plan;
  input: Selection;
  ids: VertexIds;
  graphHash: string;
  /** Equal for two runs of the same job, which may go on from each other's work. */
  identity: string;
  /** The options with which the graph was read, as JSON, for `verify` to read it the same way. */
  read?: object | undefined;
  /** Whether to replace another job's output. */
  force: boolean;
  /** These two are as in OutputJob. */
  run?: string;
  listed?: OutputJob["listed"];
  signal?: AbortSignal | undefined;
  onNote?: ((text: string) => void) | undefined;
}

export interface ResultWriter {
  /** The chunks that need no computing: those that earlier runs left, and those written since. */
  readonly finished: ReadonlyMap<number, ChunkRecord>;
  /** Where the job may keep its own checkpoints. They go when the job is published. */
  readonly checkpoints: Store | undefined;
  /** Takes several chunks at once, in any order. A repeat is ignored, and a failed write may be made again. */
  write(chunk: Chunk): Promise<void>;
  publish(): Promise<Summary>;
  /** Waits for running writes. Unpublished work is kept for the next run, unless `discard` is set. */
  close(options?: { discard?: boolean }): Promise<void>;
}

/** The plan of the same job's interrupted run, whose work a plan with other sizes could not go on from. */
export async function unfinishedPlan(outputs: Outputs, identity: string): Promise<Plan | undefined> {
  const [path] = filesOf(outputs);
  if (path === undefined) return undefined;
  const { readOwner } = await import("./outputs/workspace.js");
  const owner = await opening(path, async () => {
    const store = await (await formatOf(path)?.load("result"))?.workspaceOf?.(path);
    return store && readOwner(store);
  });
  return owner?.identity === identity ? owner.plan : undefined;
}

/** Opens an output whose failures are in the user's terms. `checkOutputs` has found its format. */
async function openOutput(name: string, table: TableName, job: OutputJob, known?: KnownFile) {
  const path = name === STANDARD_OUTPUT ? "standard output or its temporary files" : name;
  const output = await opening(path, async () => (await (formatOf(name) as Format).load(table)).open(name, job, known));
  return {
    ...output,
    write: (chunk) => writing(path, () => output.write(chunk)),
    seal: (totals) => writing(path, () => output.seal(totals)),
    publish: (perSource) => writing(path, () => output.publish(perSource)),
    close: (keep) => writing(path, () => output.close(keep)),
  } satisfies Output;
}

export async function openResult(options: ResultOptions): Promise<ResultWriter> {
  const { plan, input, output, perSource, read } = options;
  const outputs: Output[] = [];
  if (output === undefined && perSource === undefined) return new Writer(plan, outputs);
  checkOutputs(plan.problem, { output, perSource });
  const count = [output, perSource].filter((name) => name !== undefined).length;
  const job = { ...options, read, layout: new Layout(plan, input), outputs: count };
  try {
    if (output !== undefined) outputs.push(await openOutput(output, "result", job));
    if (perSource !== undefined) {
      const file = await openOutput(perSource, "perSource", job, outputs[0]?.earlierPerSource);
      // The chunks that hold only predecessors are nothing to this file.
      outputs.push({ ...file, takes: job.layout.distanceChunks });
    }
  } catch (error) {
    await new Writer(plan, outputs).close();
    throw error;
  }
  return new Writer(plan, outputs, filesOf({ perSource })[0]);
}

/** An output, with the chunks that it has. A published one has them all. */
interface Progress {
  output: Output;
  has: Set<number>;
  published: boolean;
}

class Writer implements ResultWriter {
  readonly finished = new Map<number, ChunkRecord>();
  readonly checkpoints: Store | undefined;
  private readonly plan: Plan;
  private readonly outputs: Progress[];
  private readonly running = new Map<number, Promise<void>>();
  private closing: Promise<void> | undefined;
  private published = false;

  constructor(
    plan: Plan,
    outputs: Output[],
    private readonly perSource?: string,
  ) {
    this.plan = plan;
    const records = new Map<number, ChunkRecord>();
    this.outputs = outputs.map((output) => {
      const found = Array.isArray(output.found) ? output.found : [];
      for (const { index, totals } of found) records.set(index, { index, totals });
      return { output, has: new Set(found.map(({ index }) => index)), published: found !== output.found };
    });
    const growing = this.outputs.filter(({ published }) => !published);
    this.checkpoints = growing.find(({ output }) => output.workspace)?.output.workspace?.store.at("checkpoints");
    const whole = growing.length === 0 ? outputs[0]?.found : undefined;
    if (whole && !Array.isArray(whole)) records.set(0, { index: 0, totals: whole });
    for (const index of steps(0, outputs.length === 0 ? 0 : chunkCount(plan))) {
      if (this.lacking(index).length > 0) continue;
      this.finished.set(index, records.get(index) ?? { index, totals: noTotals(plan) });
    }
  }

  async write(chunk: Chunk): Promise<void> {
    const { index, totals } = chunk;
    if (this.closing) throw new RunError("the result is closed");
    if (!Number.isInteger(index) || index < 0 || index >= chunkCount(this.plan)) {
      throw new RunError(`the job has no chunk ${index}`);
    }
    if (this.finished.has(index)) return;
    let writing = this.running.get(index);
    if (!writing) {
      writing = forEachAtOnce(this.lacking(index), 2, async ({ output, has }) => {
        await output.write(chunk);
        has.add(index);
      })
        .then(() => void this.finished.set(index, { index, totals }))
        .finally(() => this.running.delete(index));
      this.running.set(index, writing);
    }
    await writing;
  }

  async publish(): Promise<Summary> {
    await Promise.allSettled(this.running.values());
    if (this.closing) throw new RunError("the result is closed");
    const missing = chunkCount(this.plan) - this.finished.size;
    if (missing > 0) throw new RunError(`the result cannot be published, since ${missing} of its chunks are missing`);
    const totals = addTotals(this.plan, this.finished.values());
    // The main output comes last, so that its being there means that all are.
    const growing = this.outputs.filter(({ published }) => !published).reverse();
    for (const { output } of growing) await output.seal(totals);
    const { perSource } = this;
    const perSourceChecksum = async () =>
      perSource === undefined ? undefined : (await import("./outputs/file-output.js")).checksumOfFile(perSource);
    for (const progress of growing) {
      await progress.output.publish(perSourceChecksum);
      progress.published = true;
    }
    this.published = true;
    return summarize(this.plan, [{ index: 0, totals }]);
  }

  close({ discard = false } = {}): Promise<void> {
    this.closing ??= (async () => {
      await Promise.allSettled(this.running.values());
      const checkpoints = this.published ? [] : await this.checkpoints?.names().catch(() => ["unknown"]);
      await forEachAtOnce(this.outputs, 2, ({ output, has, published }) => {
        // Agents may have written to a cluster's result without this writer having heard of it.
        const worthKeeping =
          published || output.workspace?.run !== undefined || has.size > 0 || (checkpoints?.length ?? 0) > 0;
        return output.close(worthKeeping && !discard && !this.published);
      });
    })();
    return this.closing;
  }

  private lacking(index: number): Progress[] {
    return this.outputs.filter(
      ({ output, has, published }) =>
        !published && !has.has(index) && index < (output.takes ?? Number.POSITIVE_INFINITY),
    );
  }
}
