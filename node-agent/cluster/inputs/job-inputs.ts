// An agent's part in the inputs of jobs: it gets them, passes them on to its peers, and makes them when asked to plan.
import { status } from "@grpc/grpc-js";
import type { Logger } from "pino";
import { abortable, aborted } from "../../../common/async.js";
import { messageOf } from "../../../common/errors.js";
import { sumOf } from "../../../common/maps.js";
import { spareMemory } from "../../../common/memory.js";
import type { JobInput } from "../../../job/job.js";
import { type Blob, blobsOf, type PlannedJob } from "../../../rpc/job-schemas.js";
import type { Leader } from "../../../rpc/leader.js";
import { unpackBesideGraph } from "../../../rpc/packing.js";
import { hasStatus } from "../../../rpc/status.js";
import { AgentPlanner, type Offer } from "./agent-planner.js";
import { BlobCache } from "./blob-cache.js";
import { GraphCache } from "./graph-cache.js";
import { PEER_TIMEOUT_MS, type PeerOptions } from "./peer-blobs.js";
import { Reserve } from "./reserve.js";

/** The most of its spare memory that an agent fills for a job that may not come. */
const MAX_EXPECTED_SHARE = 0.25;

export class JobInputs {
  readonly blobs: BlobCache;
  private readonly graphs: GraphCache;
  private readonly planner: AgentPlanner;
  private readonly reserves: Record<"planned" | "expected" | "used", Reserve>;

  constructor(
    leader: Leader,
    peers: Omit<PeerOptions, "timeoutMs">,
    private readonly log: Logger,
  ) {
    this.blobs = new BlobCache(leader, { ...peers, timeoutMs: PEER_TIMEOUT_MS }, log);
    this.graphs = new GraphCache(this.blobs);
    this.reserves = {
      planned: new Reserve(this.blobs),
      expected: new Reserve(this.blobs),
      used: new Reserve(this.blobs),
    };
    this.planner = new AgentPlanner(leader, this.blobs, this.reserves.planned, log);
    this.blobs.tracker.onExpect = (blobs) => this.expect(blobs);
  }

  /** Keeps the calls open that go with a session, until the returned function is called. A draining agent does not plan. */
  attend(offer: Offer, draining: AbortSignal): () => void {
    const [session, planning] = [new AbortController(), new AbortController()];
    void aborted(session.signal, draining).then(() => planning.abort());
    const noteRefusal = (error: unknown) => {
      const level = hasStatus(error, status.UNIMPLEMENTED) ? "debug" : "warn";
      this.log[level]({ cause: messageOf(error) }, "the coordinator refuses this agent's help with inputs");
    };
    this.blobs.tracker.attend(offer.address, session.signal).catch(noteRefusal);
    if (!draining.aborted) this.planner.attend(offer, planning.signal).catch(noteRefusal);
    return () => session.abort();
  }

  /** Peers can read the input from this agent until `close`. */
  async open(planned: PlannedJob, signal: AbortSignal): Promise<{ input: JobInput; close(): void }> {
    const scope = this.blobs.open();
    const borrowed = this.graphs.borrow(planned.graph);
    const close = () => {
      scope.close();
      borrowed.giveBack();
    };
    try {
      const [graph, beside] = await abortable(
        Promise.all([borrowed.graph, unpackBesideGraph(scope.get, planned)]),
        signal,
      );
      for (const reserve of Object.values(this.reserves)) reserve.opened(blobsOf(planned));
      const { used } = this.reserves;
      used.release();
      // The next job is often on the same graph, which stays too.
      const keepHierarchy = () => {
        used.hold(blobsOf(planned.prepared));
        used.releaseSoon();
        close();
      };
      return { input: { ...beside, graph }, close: keepHierarchy };
    } catch (error) {
      close();
      throw error;
    }
  }

  private expect(blobs: Blob[]): void {
    const { expected } = this.reserves;
    const lacking = blobs.filter((blob) => !this.blobs.has(blob));
    const fits = sumOf(lacking, ({ size }) => size) <= MAX_EXPECTED_SHARE * spareMemory();
    if (lacking.length > 0 && fits) expected.hold(lacking);
    else expected.releaseSoon();
  }
}
