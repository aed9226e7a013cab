import { expect, it } from "vitest";
import { Slots } from "../../node-agent/slots.js";

const step = (priority: number, urgent = false) => ({ kind: "relax", priority, urgent });

it("gives slots in order of priority, and keeps neither an urgent step nor a page's storing waiting", () => {
  const slots = new Slots(1);
  const started = [];
  const tasks = { first: step(5), late: step(9), early: step(7), urgent: step(8, true), emit: { kind: "emit" } };
  for (const [name, task] of Object.entries(tasks)) slots.take(task, () => started.push(name));
  for (const task of [tasks.urgent, tasks.emit]) slots.giveBack(task, 0);
  expect(started).toEqual(["first", "urgent", "emit"]);
  for (const task of [tasks.first, tasks.early]) slots.giveBack(task, 0);
  expect(started.slice(3)).toEqual(["early", "late"]);
});

it.each([
  [0.001, [3, 2, 1]],
  [1, [3, 1]],
])("lets a device compute steps of %d s so that an urgent one waits little", (seconds, expected) => {
  const slots = new Slots(3);
  slots.giveBack(step(0, true), seconds);
  const started = [];
  for (const priority of [3, 2, 1]) slots.computing.take(step(priority), () => started.push(priority));
  slots.computing.giveBack();
  expect(started).toEqual(expected);
});

it("holds a report back only while the device has a backlog, an urgent one briefly, and never a critical one", () => {
  const slots = new Slots(1);
  const delay = (task) => slots.reportDelay(task, 0.1, { leases: 5, devices: 1 });
  expect(delay(step(0))).toBe(0);
  for (const priority of [1, 2, 3, 4, 5]) slots.take(step(priority), () => {});
  expect([delay(step(0)), delay(step(0, true)), delay({ ...step(0, true), critical: true })]).toEqual([0.2, 0.05, 0]);
});

it("holds the report of a batch back for the next one, unless the device would then run short of work", () => {
  const [slots, batch] = [new Slots(3), { kind: "batch", batch: 0 }];
  for (let lease = 0; lease < 3; lease++) slots.take(batch, () => {});
  const delays = [2, 1, 0].map((leases) => {
    slots.giveBack(batch, 0.1);
    return slots.reportDelay(batch, 0.1, { leases, devices: 1 });
  });
  expect(delays).toEqual([0.2, 0, 0]);
});
