// Samples a running job's pages or batches. Its time depends on the squares and the leases, and not on the job's size.
import { entryOf } from "../../common/maps.js";
import { steps } from "../../common/steps.js";
import type { BatchPlan, PagePlan } from "../../job/job.js";
import { spanOf } from "../scheduler/lease-sizes.js";
import type { PageWork } from "../scheduler/page-work.js";
import { deviceName, type ScheduledJob } from "../scheduler/scheduled-job.js";
import type { Worker } from "../scheduler/state.js";
import type { Picture, Square } from "./status.js";

/** The most squares on a side. */
const MAX_SIDE = 48;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

type Drawing = Omit<Picture, "owners">;
type MakeSquare = (owner: Worker | undefined, progress: number, running: boolean) => Square;

/** One of every `stride`, at an uneven place. Even places could all fall on one of the devices that take turns. */
function sampleOf(count: number, stride: number): number[] {
  return Array.from(steps(0, count, stride), (first, place) => {
    return first + Math.floor(((place * GOLDEN_RATIO) % 1) * Math.min(stride, count - first));
  });
}

function drawPages({ count, size, symmetric }: PagePlan, work: PageWork, square: MakeSquare): Drawing {
  const sample = sampleOf(count, Math.ceil(count / MAX_SIDE));
  const squares = sample.flatMap((row) =>
    sample.map((column) => {
      const { page, owner, progress } = work.describe(row, column);
      return square(owner?.worker, page.unstored === 0 ? 1 : progress, page.lease !== undefined);
    }),
  );
  return { of: "pages", count, size, symmetric, sample, columns: sample.length, squares };
}

function drawBatches(plan: BatchPlan, job: ScheduledJob, workers: readonly Worker[], square: MakeSquare): Drawing {
  const { count, size, firstChunk } = plan;
  const stride = Math.ceil(count / MAX_SIDE ** 2);
  const runners = new Map<number, Worker>();
  for (const { job: id, task, seat } of workers.flatMap((worker) => [...worker.leases])) {
    if (id !== job.id || task.kind !== "batch") continue;
    const end = (task.batch + spanOf(task)) / stride;
    for (let place = Math.floor(task.batch / stride); place < end; place++) runners.set(place, seat.worker);
  }
  const sample = sampleOf(count, stride);
  const squares = sample.map((batch, place) => {
    const [chunk, runner] = [firstChunk + batch, runners.get(place)];
    if (job.isFinished(chunk)) return square(job.makers[chunk], 1, runner !== undefined);
    return square(runner, 0, runner !== undefined);
  });
  const columns = Math.ceil(Math.sqrt(squares.length));
  return { of: "batches", count, size, symmetric: false, sample, columns, squares };
}

/** A job that is one whole task has no picture. */
export function pictureOf(
  job: ScheduledJob,
  workers: readonly Worker[],
  idOf: (worker: Worker) => number,
): Picture | undefined {
  const owners = new Map<Worker, number>();
  const square: MakeSquare = (owner, progress, running) => [
    owner ? entryOf(owners, owner, () => owners.size) : -1,
    Math.floor(100 * progress),
    running ? 1 : 0,
  ];
  const { pages, batches } = job.plan;
  const drawing =
    pages && job.pageWork
      ? drawPages(pages, job.pageWork, square)
      : batches && drawBatches(batches, job, workers, square);
  if (!drawing) return undefined;
  return {
    ...drawing,
    owners: Array.from(owners.keys(), (worker) => ({ id: idOf(worker), name: deviceName(worker) })),
  };
}
