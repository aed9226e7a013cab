// A result that agents are writing into the place for results. The leader opens it before any task runs, and takes in
// each chunk's list of objects as it is stored. When every chunk has been reported, it writes whatever the agents could
// not, checks in one listing that their objects are there, and writes the metadata.
import { forEachAtOnce } from "../../common/async.js";
import { RunError } from "../../common/errors.js";
import { steps } from "../../common/steps.js";
import { Budget, Mutex } from "../../common/synchronization.js";
import { vertexIds } from "../../graph/ids.js";
import { jobIdentity } from "../../job/identity.js";
import { chunkCount, type Plan } from "../../job/job.js";
import { releaseChunk } from "../../results/buffers.js";
import type { ChunkStore } from "../../results/chunk-store.js";
import { readOwner } from "../../results/outputs/workspace.js";
import type { Summary } from "../../results/summary.js";
import { openResult, type ResultOptions, type ResultWriter } from "../../results/writer.js";
import { WORKSPACE } from "../../results/zarr/metadata.js";
import { type ObjectsPart, objectsOf } from "../../results/zarr/objects-part.js";
import { rootOf } from "../../results/zarr/stage.js";
import { unpackIds, unpackQuestion } from "../../rpc/packing.js";
import type { Store } from "../../storage/store.js";
import type { DataDirectory } from "./data-directory.js";
import type { QueuedJob } from "./queued-job.js";

const CHUNKS_AT_ONCE = 16;
/** What the chunks that agents could not place may take of the coordinator's memory at once. */
const MEMORY_BYTES = 64 * 2 ** 20;
const MAX_COLLECTIONS = 5;

type Objects = ObjectsPart["objects"];

export class Publication {
  /** Whether nothing was left to compute, as when an earlier leader was stopped just after publishing. */
  readonly complete: boolean;
  private collections = 0;
  /** The chunks whose cells came through the data directory. */
  private readonly carried = new Set<number>();
  /** The chunks that the writer has taken on their agents' word. */
  private readonly placed = new Map<number, Objects>();
  private readonly arrivals = new Mutex();
  /** Whether the writer has taken a chunk that turned out to be lost. Only a new writer forgets it. */
  private misled = false;

  private constructor(
    readonly location: string,
    private readonly plan: Plan,
    private writer: ResultWriter,
    private readonly reopen: () => Promise<ResultWriter>,
    private readonly root: Store,
    private readonly chunks: ChunkStore,
    /** The keys that the latest collection found, which the writer then need not list again. */
    private readonly listing: { keys?: string[] },
  ) {
    this.complete = writer.finished.size === chunkCount(plan);
  }

  /** Rejects with an InputError if the name belongs to another job. */
  static async open(group: Store, job: QueuedJob, data: DataDirectory): Promise<Publication> {
    const { request, planning } = job.record;
    const [plan, graphHash, location] = [job.plan as Plan, planning?.graphHash ?? "", group.locate()];
    const question = await unpackQuestion(data.blobs.get, request.question);
    const listing: { keys?: string[] } = {};
    const options: ResultOptions = {
      plan,
      input: question,
      ids: vertexIds(await unpackIds(data.blobs.get, request.graph)),
      graphHash,
      identity: await jobIdentity(graphHash, question, request.tuning ?? {}),
      read: JSON.parse(request.graph.readOptions ?? "{}") as object,
      output: location,
      force: request.force ?? false,
      run: job.workId,
      listed: () => listing.keys,
    };
    const writer = await openResult(options);
    const owner = await readOwner(group.at(WORKSPACE)).catch(async (error: unknown) => {
      await writer.close();
      throw error;
    });
    const root = owner ? rootOf(group, owner) : group;
    return new Publication(location, plan, writer, () => openResult(options), root, data.chunksOf(job), listing);
  }

  /** The size of each object that is in the result so far. */
  async sizes(): Promise<Map<string, number>> {
    const sizes = new Map<string, number>();
    for await (const { key, size } of this.root.list()) sizes.set(key, size);
    return sizes;
  }

  /** Told of inline chunks once they are stored. Whatever is not taken now, `collect` takes. */
  arrived(indexes: number[]): void {
    const takeAll = async () => {
      for (const index of this.misled ? [] : indexes) await this.take(index, { placedOnly: true });
    };
    this.arrivals.run(takeAll).catch(() => {});
  }

  /** Takes the reported chunks into the result. Resolves with those that have to be computed again. */
  async collect(signal: AbortSignal): Promise<number[]> {
    await this.arrivals.run(() => this.replaceMisledWriter());
    const [budget, lost] = [new Budget(MEMORY_BYTES), [] as number[]];
    const untaken = [...steps(0, chunkCount(this.plan))].filter((index) => !this.writer.finished.has(index));
    await forEachAtOnce(untaken, CHUNKS_AT_ONCE, async (index) => {
      await budget.spend((await this.chunks.sizeOf(index)) ?? 0, signal, () => this.take(index, { placedOnly: false }));
      if (!this.writer.finished.has(index)) lost.push(index);
    });
    const sizes = await this.sizes();
    this.listing.keys = [...sizes.keys()];
    for (const [index, objects] of this.placed) {
      const wrong = objects.filter(({ key, size }) => sizes.get(key) !== size);
      if (wrong.length === 0) continue;
      this.misled = true;
      lost.push(index);
      // Agents write only keys that are free.
      for (const { key } of wrong) await this.root.remove(key);
    }
    await forEachAtOnce(lost, CHUNKS_AT_ONCE, (index) => this.chunks.remove(index));
    if (lost.length > 0 && ++this.collections === MAX_COLLECTIONS) {
      throw new RunError(
        `chunks that agents wrote to ${this.location} went missing ${MAX_COLLECTIONS} times. Check that disk, and ` +
          "that no agent's --results is a copy of the coordinator's.",
      );
    }
    return lost;
  }

  publish(): Promise<Summary> {
    return this.writer.publish();
  }

  /** Frees the cells that came through the data directory. What `--per-source` needs of a chunk stays. */
  async freeCopies(): Promise<void> {
    await forEachAtOnce(this.carried, 2, async (index) => {
      const chunk = await this.chunks.get(index);
      if (!chunk) return;
      const { perSource, sums } = chunk.parts;
      await this.chunks.put({ ...chunk, parts: { perSource, sums } }).finally(() => releaseChunk(chunk));
    });
  }

  close(discard: boolean): Promise<void> {
    return this.writer.close({ discard });
  }

  private async take(index: number, { placedOnly }: { placedOnly: boolean }): Promise<void> {
    const chunk = await this.chunks.get(index);
    if (!chunk) return;
    try {
      const objects = objectsOf(chunk)?.objects;
      if (objects?.every(({ bytes }) => !bytes)) this.placed.set(index, objects);
      else if (placedOnly || !(objects ?? chunk.parts.distance ?? chunk.parts.predecessor)) return;
      else this.carried.add(index);
      await this.writer.write(chunk);
    } finally {
      releaseChunk(chunk);
    }
  }

  private async replaceMisledWriter(): Promise<void> {
    if (!this.misled) return;
    await this.writer.close();
    this.writer = await this.reopen();
    this.placed.clear();
    this.misled = false;
  }
}
