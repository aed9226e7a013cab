// Sections on standard output. Nothing can be taken back or resumed there, so the spool is in a temporary folder.
import { ClosedPipeError, isClosedPipe } from "../../common/errors.js";
import { temporaryFolder } from "../../storage/temporary-folder.js";
import { type Destination, InOrder, type ReadyRun } from "./in-order.js";
import type { Output, OutputJob, OutputModule } from "./output.js";
import { type Sections, writeRun } from "./sections.js";
import { Workspace } from "./workspace.js";

/** The header waits for the first section, so that a job that fails at once prints nothing. */
class Printer implements Destination {
  private begun = false;
  private closed = false;

  /** `alone` says that it is the job's only output. Another is finished even if nobody reads this one any more. */
  constructor(
    private readonly sections: Sections,
    private readonly alone: boolean,
  ) {}

  async recover() {
    return { next: 0, chunks: [] };
  }

  async append(run: ReadyRun): Promise<void> {
    await this.begin();
    if (!this.closed) await writeRun(this.sections, { ...run, notes: [] }, (piece) => this.print(piece));
  }

  finish(): Promise<void> {
    return this.begin();
  }

  private async begin(): Promise<void> {
    if (!this.begun) await this.print(this.sections.header);
    this.begun = true;
  }

  private async print(piece: Uint8Array): Promise<void> {
    if (!this.closed && piece.length > 0) {
      const error = await new Promise((resolve) => process.stdout.write(piece, resolve));
      this.closed = isClosedPipe(error);
      if (error && !this.closed) throw error;
    }
    if (this.closed && this.alone) throw new ClosedPipeError("standard output was closed");
  }
}

async function open(job: OutputJob, sections: Sections): Promise<Output> {
  const folder = await temporaryFolder();
  const workspace = await Workspace.open(folder.store, "standard output");
  await workspace.claim({ ...job, staged: true });
  const filler = new InOrder(sections, workspace, new Printer(sections, job.outputs === 1));
  // A failed write is also an event, which would end a program that does not listen for it.
  const ignore = () => {};
  process.stdout.on("error", ignore);
  return {
    found: [],
    write: (chunk) => filler.write(chunk),
    seal: () => filler.finish(),
    publish: async () => {},
    async close() {
      await workspace.close(false).finally(folder.remove);
      process.stdout.off("error", ignore);
    },
  };
}

export function standardOutput(sectionsFor: (job: OutputJob) => Promise<Sections>): OutputModule {
  return { open: async (_, job) => open(job, await sectionsFor(job)) };
}
