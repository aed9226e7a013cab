// Which devices can take which part of a job.
import { bytesOf } from "../../common/number-types.js";
import type { DeviceOffer, Plan } from "../../job/job.js";
import { protocolOfOptions } from "../../job/option-protocols.js";

/** A task holds its page and two operands. */
const TASK_PAGES = 3;

/** An older agent would pass over a later option, or the later parts of a selection, and answer another question. */
function knowsQuestion(plan: Plan, properties: DeviceOffer["properties"]): boolean {
  if (protocolOfOptions(plan) > (properties.protocol ?? 1)) return false;
  return !(plan.splitVertices || plan.ordered) || properties.laterSelection === 1;
}

/** Whether the agents of the first release, which declare nothing, must leave the job alone. */
export function needsLaterRelease(plan: Plan): boolean {
  return !knowsQuestion(plan, {});
}

export function takesPages(plan: Plan, offer: DeviceOffer): boolean {
  const { pages, cell } = plan;
  const kernel = pages?.kernels[offer.kind];
  if (!pages || kernel === undefined || !knowsQuestion(plan, offer.properties)) return false;
  const held = pages.count === 1 ? 1 : TASK_PAGES;
  return offer.kernels.pages.includes(kernel) && offer.memory >= held * bytesOf(cell, pages.size ** 2);
}

/** A job's one whole task counts as a batch. */
export function takesBatches(plan: Plan, offer: DeviceOffer): boolean {
  const kernel = (plan.whole ?? plan.batches)?.kernels[offer.kind];
  if (kernel === undefined || !knowsQuestion(plan, offer.properties)) return false;
  return Object.values(offer.kernels).some((names) => names.includes(kernel));
}

/** Whether every part of the job has a device among these. */
export function canFinish(plan: Plan, offers: readonly DeviceOffer[]): boolean {
  const pages = !plan.pages || offers.some((offer) => takesPages(plan, offer));
  return pages && (!(plan.whole ?? plan.batches) || offers.some((offer) => takesBatches(plan, offer)));
}
