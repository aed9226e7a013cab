// The known-answer test. A GPU and the CPU each run a job in miniature, into real chunks, and must agree. The job's plan
// decides what is run, so a new kernel or cell type needs no entry here.
import { isDeepStrictEqual } from "node:util";
import { DeviceError } from "../common/errors.js";
import type { BatchPlan, Chunk, PagePlan } from "../job/job.js";
import { addon } from "../native/addon.js";
import type { DeviceHandle, PageHandle, SinkHandle } from "../native/surface/devices.js";
import { descriptorIn } from "../planner/kernel-choice.js";
import { BATCH_KERNELS } from "../planner/kernels/catalog.js";
import { withBlock, withCut } from "../results/block.js";
import { using } from "../results/buffers.js";
import { ChunkMaker } from "../results/chunk-maker.js";
import { Layout, predecessorType } from "../results/layout.js";
import { TRIAL_VERTICES, type Traits, type TrialJob, trialJob, unitsFor } from "./trial-job.js";

/** One and a half tiles of the page kernels, so that a launch has several blocks, some of them part full. */
const MAX_PAGE_SIZE = 192;
/** A kernel that sweeps needs many sources to fill more than one warp with narrow lanes. */
const SOURCES = { search: 6, sweep: 140 };
/** Contraction is stopped early, so that the test covers both the hierarchy's levels and an uncontracted core. */
const CONTRACTION_WORK = 3000;

/** A batch kernel that the job may run on the GPU, with its settings there. */
export interface Search {
  kernel: string;
  settings: Record<string, number>;
}

interface Trial {
  name: string;
  vertices: number;
  units: number[];
  /** Resolves with what must be the same on both devices. */
  run(device: DeviceHandle, onGpu: boolean, job: TrialJob): Promise<unknown>;
}

/** A block may be dense on one device and sparse on the other, so each is compared by its cells. */
async function contentsOf({ plan, input }: TrialJob, { index, totals, parts }: Chunk): Promise<unknown> {
  const { rows, columns } = new Layout(plan, input).rectangleOf(index);
  const blocks = [
    [parts.distance, { type: plan.dtype, rows, columns }],
    [parts.predecessor, { type: predecessorType(plan.vertices), rows, columns: plan.vertices }],
  ] as const;
  const contents: unknown[] = [totals, parts.perSource?.slice(), parts.sums?.slice()];
  for (const [bytes, shape] of blocks) {
    if (!bytes) continue;
    const whole = { ...shape, row: 0, column: 0 };
    contents.push(
      await withBlock(bytes, shape, (block) => withCut(block, whole, shape.type, async (cells) => cells.slice())),
    );
  }
  return contents;
}

async function chunkOf(job: TrialJob, index: number, deliver: (sink: SinkHandle) => Promise<void>): Promise<unknown> {
  const maker = new ChunkMaker(job.plan, job.input);
  const open = maker.begin(index);
  try {
    await deliver(open.sink);
    const chunk = await open.finish();
    return await contentsOf(job, chunk).finally(() => maker.release(chunk));
  } finally {
    open.abandon();
    maker.close();
  }
}

/** The first round of a matrix of two pages a side, with each kind of step that the plan has. */
function pageTrial(traits: Traits, { symmetric, squaring, kernels, ...real }: PagePlan): Trial {
  const size = Math.min(real.size, MAX_PAGE_SIZE);
  const pages = { symmetric, squaring, kernels, size, count: 2 };
  return {
    name: `${traits.plan.cell} pages`,
    vertices: 2 * size - 5,
    units: unitsFor(traits).slice(-1),
    async run(device, onGpu, { plan, input }) {
      const native = addon();
      const job = { plan: { ...plan, paths: false, pages }, input };
      const kernel = (onGpu ? kernels.cuda : native.describeDevice(device).kernels.pages[0]) ?? "";
      const withPage = async <T>(column: number, use: (page: PageHandle) => Promise<T>) =>
        using(await native.allocatePage(device, plan.cell, size), async (page) => {
          await native.fillPage(page, input.graph, 0, column);
          return use(page);
        });
      const plain = { kernel, transposeLeft: false, transposeRight: false, detectChange: squaring };
      const emit = (page: PageHandle, row: number, column: number) =>
        chunkOf(job, 2 * row + column, (sink) =>
          using(native.createPageCopy(), (copy) => native.emitPage(page, row, column, row > column, sink, copy)),
        );
      return withPage(0, (diagonal) =>
        withPage(1, async (beside) => {
          await native.closePage(diagonal, kernel);
          const changes = [await native.relaxPage(beside, diagonal, beside, { ...plain, transposeLeft: symmetric })];
          changes.push(await native.relaxPage(diagonal, beside, beside, { ...plain, transposeRight: symmetric }));
          return [
            changes,
            await emit(diagonal, 0, 0),
            await emit(beside, 0, 1),
            symmetric && (await emit(beside, 1, 0)),
          ];
        }),
      );
    },
  };
}

function batchTrial(traits: Traits, real: BatchPlan, { kernel, settings }: Search): Trial {
  const { name, preparation } = descriptorIn(BATCH_KERNELS, "cuda", kernel);
  const size = Math.min(real.size, preparation ? SOURCES.sweep : SOURCES.search);
  return {
    name: `the kernel ${name} in ${traits.plan.cell} cells`,
    vertices: TRIAL_VERTICES,
    // A sweep takes the narrowest lanes that the distances fit, and a search always the whole cell.
    units: unitsFor(traits).slice(preparation ? 0 : -1),
    async run(device, onGpu, { plan, input }) {
      const native = addon();
      const { cell, cutoff, rows } = plan;
      const radius = cutoff === null ? null : Number(cutoff);
      const batches = { ...real, size, count: Math.ceil(rows / size), firstChunk: 0, radius };
      const job = { plan: { ...plan, batches }, input };
      const contract = preparation === "contraction";
      const effort = { contract, work: CONTRACTION_WORK, cell, radius, sources: size, farthest: 0 };
      const solver = await native.prepareBatches(device, input.graph, {
        kernel: onGpu ? name : cell === "bit" ? "components" : "dijkstra",
        cell,
        batchSize: size,
        radius,
        memory: null,
        prepared: onGpu && preparation ? (await native.prepareHierarchy(input.graph, effort)).prepared : null,
        settings: onGpu ? settings : {},
      });
      const sources = new Layout(job.plan, input).sources.slice(0, size);
      return using(solver, () => chunkOf(job, 0, (sink) => native.solveBatch(solver, sources, sink)));
    },
  };
}

function wholeTrial(problem: "mst" | "connected", name: string): Trial {
  return {
    name: `the kernel ${name}`,
    vertices: TRIAL_VERTICES,
    units: [1],
    async run(device, onGpu, { input: { graph } }) {
      const native = addon();
      const kernel = onGpu ? name : (native.describeDevice(device).kernels[problem][0] ?? "");
      if (problem === "mst") return native.spanningForest(device, graph, kernel, null);
      return [
        await native.hops(device, graph, 1, 200, kernel, null),
        await native.hops(device, graph, 16, 1, kernel, null),
      ];
    },
  };
}

/** Rejects with a DeviceError if the GPU's answers differ. */
export async function runTrials(
  { gpu, cpu }: Record<"gpu" | "cpu", DeviceHandle>,
  traits: Traits,
  searches: Search[],
): Promise<void> {
  const { problem, pages, batches, whole } = traits.plan;
  const trials = [
    ...(pages?.kernels.cuda ? [pageTrial(traits, pages)] : []),
    ...(batches ? searches.map((search) => batchTrial(traits, batches, search)) : []),
    ...(whole?.kernels.cuda ? [wholeTrial(problem === "mst" ? "mst" : "connected", whole.kernels.cuda)] : []),
  ];
  for (const { name, vertices, units, run } of trials) {
    for (const unit of units) {
      const job = await trialJob(traits, vertices, unit);
      const agree = async () => isDeepStrictEqual(await run(gpu, true, job), await run(cpu, false, job));
      if (await using(job.input.graph, agree)) continue;
      throw new DeviceError(
        `it failed the known-answer test: its result for ${name} differs from the CPU's. ` +
          "Check the card and its driver with nvidia-smi -q.",
      );
    }
  }
}
