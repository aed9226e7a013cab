// The steps of a page, and their priorities.
//
// In Floyd-Warshall, step k is round k, and a page at version v holds every path whose inner vertices lie in the first
// v rows of pages. In squaring, each pass has one step for every k, and a page that has finished p passes holds every
// path of up to 2^p arcs. In both, each cell is the length of a real path. So a step can be repeated, an operand that
// is further along does no harm, and pages at any mix of versions can go on to the exact result.
import type { PagePlan, Plan } from "../../job/job.js";

/** How many rounds ahead of the rest a row and column of pages are made, so that their transfer overlaps other work. */
const LOOK_AHEAD = 2;

export class PageSteps {
  readonly count: number;
  /** The pages that exist. */
  readonly pages: number[] = [];
  /** The version at which every page is final. */
  readonly last: number;
  readonly symmetric: boolean;
  readonly squaring: boolean;

  constructor({ count, symmetric, squaring }: PagePlan, vertices: Plan["vertices"]) {
    this.count = count;
    this.symmetric = symmetric;
    this.squaring = squaring;
    this.last = squaring ? count * Math.max(1, Math.ceil(Math.log2(vertices))) : count;
    for (let row = 0; row < count; row++) {
      for (let column = symmetric ? row : 0; column < count; column++) this.pages.push(row * count + column);
    }
  }

  rowOf(page: number): number {
    return Math.floor(page / this.count);
  }

  columnOf(page: number): number {
    return page % this.count;
  }

  /** Whether the cells at that place are kept as the transpose of another page. */
  isMirrored(row: number, column: number): boolean {
    return this.symmetric && row > column;
  }

  pageAt(row: number, column: number): number {
    return this.isMirrored(row, column) ? column * this.count + row : row * this.count + column;
  }

  chunksOf(page: number): number[] {
    const mirror = this.columnOf(page) * this.count + this.rowOf(page);
    return this.symmetric && mirror !== page ? [page, mirror] : [page];
  }

  leftOf(page: number, step: number): number {
    return this.pageAt(this.rowOf(page), step % this.count);
  }

  rightOf(page: number, step: number): number {
    return this.pageAt(step % this.count, this.columnOf(page));
  }

  /** The round, or the pass of squaring. */
  roundOf(step: number): number {
    return this.squaring ? Math.floor(step / this.count) : step;
  }

  /** The least version that a step's operands must have. */
  operandVersion(step: number): number {
    return this.squaring ? step - (step % this.count) : step + 1;
  }

  /** The highest version at which any other page reads this one. */
  lastRead(page: number): number {
    return this.squaring ? this.last : Math.max(this.rowOf(page), this.columnOf(page)) + 1;
  }

  /** Whether the step is in its round's row or column, or is the last before such a step. */
  isUrgent(page: number, step: number): boolean {
    return !this.squaring && this.dueOf(page, step) - step <= 1;
  }

  /** Whether the step is on the diagonal page of its round or the next, or on one of the two pages between those. */
  isCritical(page: number, step: number): boolean {
    const isNear = (line: number) => line === step || line === step + 1;
    return !this.squaring && isNear(this.rowOf(page)) && isNear(this.columnOf(page));
  }

  /**
   * A device runs its ready steps in ascending order of this, which is never negative.
   *
   * The steps of a page that no round reads any more run `lag` rounds late. Those that are left after the last round
   * go page by page, and those with the fewest steps left first. So storing starts early, and overlaps the other steps.
   */
  priority(page: number, step: number, lag: number): number {
    const { count } = this;
    const row = this.rowOf(page);
    const column = this.columnOf(page);
    let stage = step + LOOK_AHEAD;
    let rank = 2 * LOOK_AHEAD + 2;
    const due = this.dueOf(page, step);
    if (!this.squaring && due - step <= LOOK_AHEAD) {
      stage = due;
      rank = 2 * (step + LOOK_AHEAD - due) + (row === column ? 0 : 1);
    } else if (!this.squaring && due === Infinity) stage += Math.min(lag, count - step);
    return (stage * (2 * LOOK_AHEAD + 3) + rank) * count ** 2 + this.placeInStage(row, column, stage);
  }

  private placeInStage(row: number, column: number, stage: number): number {
    const { count } = this;
    const reversed = (place: number) => count ** 2 - 1 - place;
    if (!this.squaring && stage === count + LOOK_AHEAD) {
      return reversed(row >= column ? row ** 2 + column : column ** 2 + column + 1 + row);
    }
    // Rows are walked in alternate directions, and every other round in reverse, so the pages used last are reused first.
    const place = row * count + (row % 2 === 0 ? column : count - 1 - column);
    return stage % 2 === 0 ? place : reversed(place);
  }

  /** The next round of Floyd-Warshall, from this step on, in whose row or column the page lies. */
  private dueOf(page: number, step: number): number {
    const [row, column] = [this.rowOf(page), this.columnOf(page)];
    return Math.min(row >= step ? row : Infinity, column >= step ? column : Infinity);
  }
}
