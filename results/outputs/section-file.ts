// A file of sections, whose journal lets a later run go on from the last that is whole.
import type { ChunkRecord } from "../../job/job.js";
import type { OpenFile } from "../../storage/open-file.js";
import { crc32cAsync } from "../checksum.js";
import { loadTotals, type StoredTotals, storeTotals } from "../summary.js";
import { checksumOfRange, type FillerMaker, fileOutput } from "./file-output.js";
import { type Destination, InOrder, type ReadyRun } from "./in-order.js";
import { Journal } from "./journal.js";
import type { OutputJob, OutputModule } from "./output.js";
import { type Sections, writeRun } from "./sections.js";
import type { Workspace } from "./workspace.js";

/** One run. */
interface Entry<Note> {
  section: number;
  /** How many sections it has, if more than one. */
  sections?: number;
  end: number;
  checksum: number;
  chunks: [index: number, totals: StoredTotals][];
  note: Note;
}

/** The header comes last, so that no tool opens the file before it is whole. */
class SectionFile<Note> implements Destination {
  private readonly journal: Journal<Entry<Note>>;
  private readonly notes: Note[] = [];
  private size: number;

  constructor(
    private readonly file: OpenFile,
    workspace: Workspace,
    private readonly sections: Sections<Note>,
  ) {
    this.journal = new Journal(workspace.store);
    this.size = sections.header.length;
  }

  async recover(): Promise<{ next: number; chunks: ChunkRecord[] }> {
    let next = 0;
    const entries = await this.journal.recover(async (all) => {
      for (const { section, sections = 1, end, checksum, note } of all) {
        if (section !== next || end < this.size) break;
        if ((await checksumOfRange(this.file, this.size, end)) !== checksum) break;
        next += sections;
        this.size = end;
        this.notes.push(note);
      }
      return all.slice(0, this.notes.length);
    });
    const chunks = entries.flatMap(({ chunks }) => chunks);
    return { next, chunks: chunks.map(([index, totals]) => ({ index, totals: loadTotals(totals) })) };
  }

  async append(run: ReadyRun): Promise<void> {
    let end = this.size;
    let checksum = 0;
    const note = await writeRun(this.sections, { ...run, notes: this.notes }, async (piece) => {
      checksum = await crc32cAsync(piece, checksum);
      await this.file.write(piece, end);
      end += piece.length;
    });
    // The spool's copies are about to go, so the file's must last.
    if (run.spooled) await this.file.sync();
    const chunks = run.chunks.map(({ index, totals }): [number, StoredTotals] => [index, storeTotals(totals)]);
    const sections = run.end - run.first;
    await this.journal.append({ section: run.first, ...(sections > 1 && { sections }), end, checksum, chunks, note });
    this.size = end;
    this.notes.push(note);
  }

  async finish(): Promise<void> {
    await this.file.truncate(this.size);
    if (this.sections.trailer) await this.file.write(await this.sections.trailer(this.notes), this.size);
    await this.file.write(this.sections.header, 0);
  }
}

export function sectionFiller<Note>(sections: Sections<Note>): FillerMaker {
  return (file, workspace) => new InOrder(sections, workspace, new SectionFile(file, workspace, sections));
}

/** The module of a format that is one file of sections. */
export function sectionedOutput<Note>(sectionsFor: (job: OutputJob) => Promise<Sections<Note>>): OutputModule {
  return fileOutput(async (job) => sectionFiller(await sectionsFor(job)));
}
