// Plans jobs for the coordinator, one at a time, in a child process that has all of the agent's threads.
import { status } from "@grpc/grpc-js";
import type { Logger } from "pino";
import { messageOf } from "../../../common/errors.js";
import { formatBytes } from "../../../common/units.js";
import { inputBytes } from "../../../planner/cluster/loaded-request.js";
import { type Answer, decodeOrder, encode, faultOf, type GraphOrder } from "../../../planner/cluster/orders.js";
import { inOwnProcess } from "../../../planner/cluster/own-process.js";
import { agentPlanningMemory } from "../../../planner/cluster/planning-budget.js";
import { PLANNER_VERSION } from "../../../planner/cluster/version.js";
import { uploadBlobs } from "../../../rpc/blobs.js";
import type { Channel } from "../../../rpc/channel.js";
import { openQueue, type PlanOffer, planResponse } from "../../../rpc/inputs.js";
import { type Blob, blobsOf } from "../../../rpc/job-schemas.js";
import type { Leader } from "../../../rpc/leader.js";
import { InputService } from "../../../rpc/services.js";
import { CallError, validated } from "../../../rpc/status.js";
import type { BlobCache } from "./blob-cache.js";
import { serveChild } from "./process-blobs.js";
import type { Reserve } from "./reserve.js";

export const PLANNING_PROCESS = "node-agent/cluster/inputs/planning-process.js";

export type Offer = Omit<PlanOffer, "version">;

export class AgentPlanner {
  /** `latest` gets the inputs of each plan, which make this agent the first source of its job. */
  constructor(
    private readonly leader: Leader,
    private readonly blobs: BlobCache,
    private readonly latest: Reserve,
    private readonly log: Logger,
  ) {}

  /** Takes orders until the signal aborts. Rejects with the cause if the coordinator refuses the offer. */
  async attend(offer: Offer, signal: AbortSignal): Promise<void> {
    await this.leader
      .call((channel) => this.converse(channel, offer, signal), signal)
      .catch((error: unknown) => {
        if (!signal.aborted) throw error;
      });
  }

  private async converse(channel: Channel, offer: Offer, signal: AbortSignal): Promise<never> {
    const outbox = openQueue();
    outbox.push({ offer: { ...offer, version: PLANNER_VERSION } });
    let current: AbortController | undefined;
    try {
      for await (const response of channel.exchange(InputService.Plan, outbox, signal)) {
        const { order, cancel } = validated(planResponse, response);
        if (cancel) current?.abort();
        if (!order) continue;
        current = new AbortController();
        void this.answer(order, offer.threads, current.signal).then((answer) =>
          outbox.push({ answer: encode(answer) }),
        );
      }
      throw new CallError(status.ABORTED, "the coordinator ended the call");
    } finally {
      current?.abort();
      outbox.destroy();
    }
  }

  private async answer(order: Uint8Array, threads: number, signal: AbortSignal): Promise<Answer> {
    const began = performance.now();
    try {
      const answer = await this.plan(decodeOrder(order), threads, signal);
      const seconds = (performance.now() - began) / 1000;
      this.log.info({ preparation: answer.report?.preparation, seconds }, "planned a job");
      return answer;
    } catch (error) {
      if (!signal.aborted) this.log.warn({ cause: messageOf(error) }, "cannot plan a job");
      return { fault: faultOf(error) };
    }
  }

  private async plan(order: GraphOrder, threads: number, signal: AbortSignal): Promise<Answer> {
    const scope = this.blobs.open();
    const made: { blob: Blob; bytes: Uint8Array }[] = [];
    const onRequest = serveChild(scope.get, (blob, bytes) => {
      made.push({ blob, bytes });
      scope.add(blob, bytes);
    });
    try {
      this.latest.release();
      // The arrays travel side by side, while the process starts.
      const { csr, edges, weights } = order.request.graph;
      for (const blob of blobsOf([csr, edges, weights])) scope.hold(blob);
      const budget = agentPlanningMemory(inputBytes(order.request));
      const advice = `The agent had ${formatBytes(budget)} to spare. Give the agent more memory.`;
      const report = await inOwnProcess(
        { entry: PLANNING_PROCESS, args: [], budget, threads, advice, onRequest },
        order,
        signal,
      );
      await this.leader.call((channel) => uploadBlobs(channel, made, signal), signal);
      this.latest.hold(blobsOf(report?.planned));
      this.latest.releaseSoon();
      return { report };
    } finally {
      scope.close();
    }
  }
}
