// Turns the chunks of a job into the arrays of its Zarr group.

import { forEachAtOnce } from "../../common/async.js";
import { steps } from "../../common/steps.js";
import { type Chunk, type ChunkRecord, chunkCount } from "../../job/job.js";
import type { Store } from "../../storage/store.js";
import { type Matrix, matricesOf, partOf, withAssembled, withPairDistances } from "../block.js";
import { Axis, keepsPredecessors } from "../layout.js";
import { forEachOrderedStrip } from "../ordered.js";
import { Journal } from "../outputs/journal.js";
import type { OutputJob } from "../outputs/output.js";
import type { Workspace } from "../outputs/workspace.js";
import { loadTotals, type StoredTotals, storeTotals } from "../summary.js";
import { bytesIn, sideOf, valuesOf } from "../values.js";
import { ArrayWriter, type Stored } from "./array-writer.js";
import { putInto } from "./cutter.js";
import { joinPaths, writeIds, writeValues } from "./lists.js";
import { isIrregular, liesOnGrid, MATRICES, Matrices, type MatrixName, type StoredMatrices } from "./matrices.js";
import type { Provenance } from "./metadata.js";

interface Entry extends StoredMatrices {
  index: number;
  totals: StoredTotals;
}

/**
 * Most chunks are cut into Zarr chunks as they come. Those of pairs, of pages under a subset and of an ordered result
 * do not lie on the grid. They wait in the spool until all are there.
 */
export class Arrays {
  private readonly root: Store;
  private readonly job: OutputJob;
  private readonly workspace: Workspace;
  private readonly journal: Journal<Entry>;
  private readonly matrices: Matrices;
  private entries: Entry[] = [];
  /** The entries whose objects an agent has written and synced. */
  private readonly placed = new Set<Entry>();

  constructor(root: Store, job: OutputJob, workspace: Workspace, everyKey: boolean) {
    this.root = root;
    this.job = job;
    this.workspace = workspace;
    this.journal = new Journal(workspace.store);
    this.matrices = new Matrices(putInto(root), job.layout, everyKey);
  }

  async recover(): Promise<ChunkRecord[]> {
    this.entries = await this.journal.recover(async (all) => {
      const whole = new Set<Entry>();
      await forEachAtOnce(all, 3, async (entry) => {
        if (await this.isWhole(entry)) whole.add(entry);
      });
      return all.filter((entry) => whole.has(entry));
    });
    const written = this.entries.map(({ index, totals }) => ({ index, totals: loadTotals(totals) }));
    return [...written, ...(await this.workspace.recoverSpool())];
  }

  async write(chunk: Chunk): Promise<void> {
    const { index, totals } = chunk;
    if (!liesOnGrid(this.job.layout, index)) {
      const { distance, along, predecessor } = chunk.parts;
      return this.workspace.spool.put({ index, totals, parts: { distance, along, predecessor } });
    }
    const made = chunk.parts.objects && (await import("./objects-part.js")).objectsOf(chunk);
    for (const { key, bytes } of made?.objects ?? []) if (bytes) await this.root.write(key, bytes, { syncLater: true });
    const entry = { index, totals: storeTotals(totals), ...(made?.stored ?? (await this.matrices.write(chunk))) };
    // What an agent has placed is on record in the data directory, and need not be read again after a restart.
    if (made?.objects.every(({ bytes }) => !bytes) && this.job.run !== undefined) this.placed.add(entry);
    else await this.journal.append(entry);
    this.entries.push(entry);
  }

  /** Writes what is left, and then the metadata of each array. */
  async seal(): Promise<Provenance["arrays"]> {
    const { plan, layout, ids } = this.job;
    const { pairs } = layout;
    const { sources, targets } = layout.shown;
    const paths = keepsPredecessors(plan);
    const all = (axis: Axis) => axis.slice(0, axis.length);
    const idList = (name: string, vertices: Uint32Array, dimension = pairs ? "pair" : name) =>
      writeIds(this.root.at(name), ids.table, vertices, { dimension, compress: plan.compress });
    const checksums: Provenance["arrays"] = {
      source: await idList("source", pairs ? sideOf(pairs, 0) : all(sources)),
      target: await idList("target", pairs ? sideOf(pairs, 1) : all(targets)),
    };
    if (paths && (pairs || targets.list)) {
      checksums.vertex = await idList("vertex", all(new Axis(layout.vertices, undefined)), "vertex");
    }
    if (pairs) return { ...checksums, ...(await this.sealPairs(pairs.length / 2)) };

    for (const { name } of matricesOf(plan)) checksums[name] = await this.sealMatrix(name);
    if (paths) checksums.predecessor = await this.sealMatrix("predecessor");
    return checksums;
  }

  private async sealMatrix(name: MatrixName): Promise<number> {
    const { layout } = this.job;
    if (layout.plan.ordered) return this.writerOf(name).seal(await this.reorder(name));
    const matrix = matricesOf(layout.plan).find((matrix) => matrix.name === name);
    if (matrix && isIrregular(layout)) return this.writerOf(name).seal(await this.regrid(name, matrix));
    const storedOf = (entries: Entry[]) => entries.flatMap((entry) => entry[name] ?? []);
    const keys = this.job.listed?.()?.flatMap((key) => (key.startsWith(`${name}/`) ? key.slice(name.length + 1) : []));
    const known = keys && { keys, unsynced: storedOf(this.entries.filter((entry) => !this.placed.has(entry))) };
    return this.writerOf(name).seal(storedOf(this.entries), known);
  }

  private writerOf(name: MatrixName): ArrayWriter {
    return new ArrayWriter(this.root.at(name), this.matrices.cutters[name].layout);
  }

  private async isWhole(entry: Entry): Promise<boolean> {
    for (const name of MATRICES) {
      for (const stored of entry[name] ?? []) if (!(await this.writerOf(name).holds(stored))) return false;
    }
    return true;
  }

  private async reorder(part: MatrixName): Promise<Stored[]> {
    const cutter = this.matrices.cutters[part];
    const [step] = cutter.layout.chunkShape;
    const stored: Stored[][] = [];
    await forEachOrderedStrip(this.job.layout, { source: this.workspace.fromSpool, part, step }, async (block, row) => {
      stored.push(await cutter.cut(block, row, 0));
    });
    return stored.flat();
  }

  /** Gathers squares of a page's size, so that no spooled chunk is read more than four times. */
  private async regrid(name: MatrixName, matrix: Matrix): Promise<Stored[]> {
    const { layout } = this.job;
    const { sources, targets } = layout.searched;
    const { size = 1, count = 1 } = layout.plan.pages ?? {};
    const pagesOf = (axis: Axis, first: number, length: number) => [
      ...steps(Math.floor(axis.vertexAt(first) / size), Math.floor(axis.vertexAt(first + length - 1) / size) + 1),
    ];
    const stored: Stored[][] = [];
    for (const row of steps(0, sources.length, size)) {
      for (const column of steps(0, targets.length, size)) {
        const [rows, columns] = [Math.min(size, sources.length - row), Math.min(size, targets.length - column)];
        const across = pagesOf(targets, column, columns);
        const indexes = pagesOf(sources, row, rows).flatMap((down) => across.map((page) => down * count + page));
        const chunks = { indexes, source: this.workspace.fromSpool, matrix };
        await withAssembled(layout, chunks, { row, column, rows, columns }, async (block) => {
          stored.push(await this.matrices.cutters[name].cut(block, row, column));
        });
      }
    }
    return stored.flat();
  }

  private async sealPairs(pairs: number): Promise<Provenance["arrays"]> {
    const { plan, layout } = this.job;
    const { compress } = plan;
    const ofPairs = { dimension: "pair", compress, masked: true, coordinates: ["source", "target"] };
    const checksums: Provenance["arrays"] = {};
    for (const matrix of matricesOf(plan)) {
      const write = (cells: Uint8Array) => writeValues(this.root.at(matrix.name), matrix.type, cells, ofPairs);
      checksums[matrix.name] = await withPairDistances(layout, this.workspace.fromSpool, matrix.type, write, matrix);
    }
    if (!keepsPredecessors(plan)) return checksums;
    const parts: Uint32Array[] = [];
    for (const index of steps(plan.batches?.firstChunk ?? 0, chunkCount(plan))) {
      await this.workspace.fromSpool(index, async (chunk) => {
        parts.push(valuesOf("uint32", partOf(chunk, "predecessor")).slice());
      });
    }
    const { starts, vertices } = joinPaths(pairs, parts);
    return {
      ...checksums,
      path: await writeValues(this.root.at("path"), "uint32", bytesIn(vertices), {
        dimension: "step",
        compress,
        ofVertices: true,
      }),
      path_start: await writeValues(this.root.at("path_start"), "int64", bytesIn(starts), {
        dimension: "path_start",
        compress,
      }),
    };
  }
}
