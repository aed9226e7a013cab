// Moves the pages of a job from state to state as things happen.
//
// Each page is loaded, takes its steps and is emitted as chunks, one task at a time, on the device that owns it. A step can
// start once its operands are far enough along, so there is no barrier between rounds. The holder of a page is the agent
// that ran its last task. If the owner is on another agent, the next task fetches the page, and that is how pages move.
//
// page-states.ts has the states and their transitions, page-table.ts each page's version and next task, page-steps.ts the
// order of steps with lag.ts, owners.ts and layout.ts the choice of device with last-steps.ts, and
// replicas.ts the copies on other agents.
import type { DeviceOffer, KernelChoice, PagePlan } from "../../job/job.js";
import type { Task } from "../../job/messages.js";
import { Convergence } from "./convergence.js";
import { FetchFailures } from "./fetch-failures.js";
import { takesPages } from "./fitness.js";
import { lagOf } from "./lag.js";
import { stepToTakeOver } from "./last-steps.js";
import { OpenRounds } from "./open-rounds.js";
import { Owners } from "./owners.js";
import { validatePages } from "./page-invariants.js";
import { NOT_LOADED, type Page, PageStates } from "./page-states.js";
import { PageSteps } from "./page-steps.js";
import { PageTable } from "./page-table.js";
import { Replicas } from "./replicas.js";
import type { Done, Lease, Member, Seat, Shared, Work, WorkContext } from "./state.js";

const FETCH_DELAY_SECONDS = 0.2;
const REVIEW_SECONDS = 0.25;

export class PageWork implements Work {
  readonly kernels: KernelChoice;
  resumedSteps = 0;
  private readonly geometry: PageSteps;
  private readonly convergence: Convergence;
  private readonly table: PageTable;
  private readonly states = new PageStates();
  private readonly owners: Owners;
  private readonly replicas: Replicas;
  private readonly rounds: OpenRounds;
  private readonly fetchFailures = new FetchFailures();
  private reviewedAt: number;
  private doneSinceReview = 0;
  private lag = 0;

  constructor(
    private readonly job: WorkContext,
    plan: PagePlan,
  ) {
    this.kernels = plan.kernels;
    this.geometry = new PageSteps(plan, job.plan.vertices);
    this.convergence = new Convergence(this.geometry);
    this.table = new PageTable(this.geometry, this.convergence, job);
    this.owners = new Owners(this.geometry);
    this.replicas = new Replicas(job);
    this.rounds = new OpenRounds(this.geometry.roundOf(this.geometry.last) + 1);
    this.reviewedAt = job.now;
  }

  get remaining(): number {
    return this.table.unstored;
  }

  get ready(): number {
    return this.states.queued;
  }

  get steps(): number {
    return this.table.steps;
  }

  accepts(offer: DeviceOffer): boolean {
    return takesPages(this.job.plan, offer);
  }

  reseat(): void {
    this.reviewOwners();
    this.placeAll();
  }

  take(seat: Seat): Task | undefined {
    if (seat.running > 0 && this.owners.isOnTrial(seat)) return undefined;
    const page = this.states.takeQueued(seat) ?? this.takeOver(seat);
    return page && this.table.nextTask(page);
  }

  started(lease: Lease): void {
    const page = this.pageOf(lease);
    this.states.run(page, lease);
    this.convergence.saw(page.version + 1);
  }

  done(lease: Lease, result: Done): void {
    const page = this.pageOf(lease);
    const { member } = lease.seat.worker;
    if (page.holder !== member) {
      // Tasks that were handed out earlier still name the old holder, so it keeps its copy for this round.
      if (page.holder) this.replicas.keep(page.holder, page.index, this.geometry.roundOf(page.version));
      this.table.setHolder(page, member);
    }
    const converged = this.advance(page, lease.task, result);
    this.place(page);
    this.states.wakeWaiters(page, this.place);
    if (lease.seat.measured > 0 && this.owners.isOnTrial(lease.seat)) this.reseat();
    else if (converged || (this.isReviewDue() && this.reviewOwners())) this.placeAll();
    this.expireReplicas();
  }

  released(lease: Lease, delay: number): void {
    const page = this.pageOf(lease);
    this.convergence.reset();
    if (delay > 0) this.states.delay(page, this.job.now + delay);
    else this.place(page);
  }

  /** The lease ended because its agent could not fetch the page with that index. */
  unreachable(lease: Lease, index: number, message: string): void {
    const page = this.table.find(index);
    this.released(lease, FETCH_DELAY_SECONDS);
    this.replicas.missing(lease.seat.worker.member, index);
    if (!page?.holder) return;
    const verdict = this.fetchFailures.add(index, lease.startedAt, this.job.now);
    if (verdict === "restart page") this.restart([page]);
    if (verdict === "fail job") {
      this.job.fail(`agents cannot get pages from each other: ${message}. Check the addresses that they advertise.`);
    }
  }

  /** The member says that it no longer has these pages. */
  lost(member: Member, indexes: number[]): void {
    for (const index of indexes) this.replicas.missing(member, index);
    const pages = [...new Set(indexes)].flatMap((index) => this.table.find(index) ?? []);
    this.restart(pages.filter((page) => page.holder === member));
  }

  left(member: Member): void {
    this.replicas.left(member);
    this.restart(this.table.pages.filter((page) => page.holder === member));
  }

  holdsPages(member: Member): boolean {
    return this.table.countHeldBy(member) > 0;
  }

  /** The page that holds the cells at that place of the matrix, its owner, and the share of its steps that it has taken. */
  describe(row: number, column: number): { page: Page; owner: Seat | undefined; progress: number } {
    const page = this.table.at(this.geometry.pageAt(row, column));
    return { page, owner: this.owners.of(page.index), progress: Math.max(page.version, 0) / this.geometry.last };
  }

  redo(chunk: number): boolean {
    const { geometry } = this;
    if (chunk >= geometry.count ** 2) return false;
    const page = this.table.at(geometry.pageAt(geometry.rowOf(chunk), geometry.columnOf(chunk)));
    this.table.addUnstored(page, 1);
    this.reconsider(page);
    return true;
  }

  tick(): void {
    for (const [page, until] of this.states.delayedUntil) if (until <= this.job.now) this.place(page);
  }

  validate(shared: Shared): void {
    validatePages({ table: this.table, states: this.states, owners: this.owners }, shared);
  }

  /** Moves a page to the seat for its last step, if less than a round of steps is left and that ends the job sooner. */
  private takeOver(seat: Seat): Page | undefined {
    const { table, geometry, job } = this;
    const lease = table.steps > table.pages.length * (geometry.last - 1) && stepToTakeOver(seat, job);
    if (!lease) return undefined;
    const page = this.pageOf(lease);
    job.revoke(lease);
    job.report({ type: "pagesMoved", job: job.id, count: 1 });
    this.owners.give(page.index, seat);
    this.place(page);
    return this.states.takeQueued(seat);
  }

  private pageOf({ task }: Lease): Page {
    return this.table.at("target" in task ? task.target.page : task.kind === "load" ? task.page : 0);
  }

  /** Records what a finished task did to its page. Returns whether squaring has converged with it. */
  private advance(page: Page, task: Task, result: Done): boolean {
    const { table, convergence, geometry } = this;
    if (task.kind === "load") {
      table.setVersion(page, Math.min(Math.max(0, Math.floor(result.version) || 0), geometry.last));
      convergence.saw(page.version);
      if (page.restarted) convergence.reset();
      else this.resumedSteps += page.version;
    } else if (task.kind === "emit") {
      table.addUnstored(page, -task.chunks.length);
    } else if (task.kind !== "adopt") {
      const converged = geometry.squaring && convergence.stepped(page.version, result.changed);
      table.setVersion(page, page.version + 1);
      return converged;
    }
    return false;
  }

  /** The pages are lost, and must be loaded again from their checkpoints or the graph. */
  private restart(pages: Page[]): void {
    if (pages.length === 0) return;
    for (const page of pages) {
      if (page.lease) {
        this.job.revoke(page.lease);
        this.states.unassign(page);
      }
      page.restarted = true;
      this.table.setHolder(page, undefined);
      this.table.setVersion(page, NOT_LOADED);
    }
    this.convergence.reached = false;
    this.convergence.reset();
    this.job.report({ type: "pagesLost", job: this.job.id, count: pages.length });
    this.placeAll();
  }

  private placeAll(): void {
    this.states.clear(this.table.pages);
    for (const page of this.table.pages) this.reconsider(page);
  }

  /** Something that the page depends on has changed. A running or delayed page is placed when that state ends. */
  private reconsider(page: Page): void {
    if (page.state === "running" || page.state === "delayed") this.updateRound(page);
    else this.place(page);
  }

  /** Chooses the next state of a page that has no task under way. */
  private readonly place = (page: Page): void => {
    const round = this.updateRound(page);
    const owner = this.owners.of(page.index);
    if (!owner) this.states.unassign(page);
    else if (this.table.needsHolder(page)) this.queueFirst(page, owner);
    else if (round !== undefined) this.placeStep(page, owner, round);
    else if (page.unstored > 0) this.queueFirst(page, owner);
    else this.states.finish(page);
  };

  private placeStep(page: Page, owner: Seat, round: number): void {
    const { index, version } = page;
    const needed = this.geometry.operandVersion(version);
    const left = this.table.leftOf(page);
    const right = this.table.rightOf(page);
    if (left !== page && left.version < needed) this.states.wait(page, left);
    else if (right !== page && right.version < needed) this.states.wait(page, right);
    else {
      this.prefetch(owner, page, version, round);
      if (left !== page) this.prefetch(owner, left, needed, round);
      if (right !== page) this.prefetch(owner, right, needed, round);
      this.states.queue(page, owner, this.geometry.priority(index, version, this.lag));
      this.job.wake(owner);
    }
  }

  /** Loading, adopting and emitting come before every step, whose keys are never negative. */
  private queueFirst(page: Page, owner: Seat): void {
    this.states.queue(page, owner, -1 - page.index);
    this.job.wake(owner);
  }

  private prefetch(owner: Seat, { index, holder }: Page, version: number, round: number): void {
    if (holder && holder !== owner.worker.member) this.replicas.want(owner, index, version, round, holder);
  }

  /** Returns the round of the page's next step, if it has one. */
  private updateRound(page: Page): number | undefined {
    this.rounds.set(page, this.table.hasStep(page) ? this.geometry.roundOf(Math.max(page.version, 0)) : undefined);
    return page.round;
  }

  private expireReplicas(): void {
    for (let round = this.rounds.closeNext(); round !== undefined; round = this.rounds.closeNext()) {
      this.replicas.expire(round, (member, index) => {
        const { holder, lease } = this.table.at(index);
        return holder === member || lease?.seat.worker.member === member;
      });
    }
  }

  /** A review looks at every page, so there is at most one in as many tasks as there are pages. */
  private isReviewDue(): boolean {
    const enoughTasks = ++this.doneSinceReview >= this.table.pages.length;
    return enoughTasks && this.job.now - this.reviewedAt >= REVIEW_SECONDS && this.job.seats.size > 1;
  }

  /** Returns whether any page has a new owner. */
  private reviewOwners(): boolean {
    this.reviewedAt = this.job.now;
    this.doneSinceReview = 0;
    this.lag = lagOf(this.job.plan, this.job.seats.values());
    const stepsLeft = this.geometry.last - this.steps / this.table.pages.length;
    const count = this.owners.review(this.job.seats.values(), this.steps === 0 || stepsLeft >= 2);
    if (count > 0 && this.steps > 0) this.job.report({ type: "pagesMoved", job: this.job.id, count });
    return count > 0;
  }
}
