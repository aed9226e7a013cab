// The AgentHost of a cluster: it opens jobs, gets pages from peers, and stores chunks.

import { isDeepStrictEqual } from "node:util";
import type { Logger } from "pino";
import { messageOf, RunError } from "../../common/errors.js";
import type { Plan } from "../../job/job.js";
import type { PageRequest } from "../../job/messages.js";
import { despiteFullDisk } from "../../rpc/full-disk.js";
import { count, plannedSchema, planText } from "../../rpc/job-schemas.js";
import type { Leader } from "../../rpc/leader.js";
import { AgentService } from "../../rpc/services.js";
import { validated } from "../../rpc/status.js";
import { readIdentity, stampText } from "../../storage/data-layout.js";
import type { Store } from "../../storage/store.js";
import { checkpointsIn } from "../checkpoints.js";
import type { AgentHost, Destination, JobAccess } from "../host.js";
import type { JobInputs } from "./inputs/job-inputs.js";
import type { Peers } from "./peers.js";
import { inlineOrPut, sharedStores, streamedStores } from "./stores.js";
import { makingObjects, objectsOrder } from "./zarr-objects.js";

const inputAnswer = objectsOrder.extend({ planned: plannedSchema, stamp: stampText, inlineBytes: count });

export class ClusterHost implements AgentHost {
  private shared: Store | undefined;
  private waitingForDisk = 0;
  /** Told when `diskFull` changes. */
  onDiskChange: (() => void) | undefined;

  constructor(
    private readonly leader: Leader,
    readonly peers: Peers,
    private readonly inputs: JobInputs,
    private readonly dataDirectory: Store | undefined,
    private readonly results: Store | undefined,
    private readonly log: Logger,
  ) {}

  get diskFull(): boolean {
    return this.waitingForDisk > 0;
  }

  /** Learns the identity of the coordinator's data directory, and resolves with whether it is this agent's too. */
  async meet(store: string): Promise<boolean> {
    const { dataDirectory } = this;
    if (dataDirectory === undefined) return false;
    const own = await readIdentity(dataDirectory).catch((error: unknown) => this.log.warn(messageOf(error)));
    this.shared = own === store ? dataDirectory : undefined;
    this.inputs.blobs.shared = this.shared;
    if (own !== store)
      this.log.warn(
        { dataDirectory: dataDirectory.locate() },
        "--data-dir is not the coordinator's, so chunks are streamed",
      );
    return own === store;
  }

  async openJob(job: string, plan: Plan, signal: AbortSignal): Promise<JobAccess> {
    if (plan.pages && plan.pages.count > 1) this.peers.expectPages();
    const answer = await this.leader.call(
      (channel) => channel.unary(AgentService.GetJobInput, { job }, signal),
      signal,
    );
    const { planned, stamp, inlineBytes, ...order } = validated(inputAnswer, answer);
    if (!isDeepStrictEqual(planText.parse(planned.plan), plan)) throw new RunError(`job ${job} has been planned anew.`);

    const { input, close } = await this.inputs.open(planned, signal);
    const stores = this.shared ? sharedStores(this.shared, job, stamp) : streamedStores(this.leader, job, stamp);
    const opened = { id: job, plan, selection: input, order };
    const inline = { stamp, maxBytes: inlineBytes };
    const put = makingObjects(
      (chunk, signal) => inlineOrPut(stores, chunk, inline, signal),
      opened,
      this.results,
      this.log,
    );
    return {
      input,
      store: (chunk, signal) =>
        despiteFullDisk(
          () => put(chunk, signal),
          signal,
          (full) => this.noteDisk(job, full),
        ),
      checkpoints: planned.skipCheckpoints
        ? undefined
        : checkpointsIn(stores.checkpoints, { plan, stamp, takesUnstamped: true }),
      close,
    };
  }

  fetchPage(address: string, request: PageRequest, into: Destination, signal: AbortSignal): Promise<number> {
    return this.peers.fetchPage(address, request, into, signal);
  }

  get fetchesAtOnce(): number {
    return this.peers.fetchesAtOnce;
  }

  private noteDisk(job: string, full: boolean): void {
    if (full && !this.diskFull) this.log.warn({ job }, "the disk is full, so finished chunks wait");
    const before = this.diskFull;
    this.waitingForDisk += full ? 1 : -1;
    if (this.diskFull !== before) this.onDiskChange?.();
  }
}
