import fc from "fast-check";
import { expect, test } from "vitest";
import { bytesOf, CELLS } from "../../common/number-types.js";
import { BUS_BYTES_PER_SECOND } from "../../planner/kernels/cost-model.js";
import { choosePages } from "../../planner/page-choice.js";

const cpu = (memory = 2 ** 34, threads = 4) => ({
  kind: "cpu",
  name: "CPU",
  memory,
  properties: { threads, vectorBytes: 32 },
});
const gpu = { kind: "cuda", name: "GPU", memory: 2 ** 35, properties: { multiprocessors: 108 } };
const choose = (request) =>
  choosePages({
    vertices: 8192,
    cell: "uint32",
    symmetric: false,
    squaring: false,
    keep: false,
    devices: [cpu()],
    ...request,
  });

test("pages are whole tiles, no larger than the matrix needs, and a task's three fit every device", () => {
  const requests = fc.record({
    vertices: fc.integer({ min: 1, max: 300_000 }),
    cell: fc.constantFrom(...CELLS),
    symmetric: fc.boolean(),
    keep: fc.boolean(),
    devices: fc.array(
      fc.oneof(
        fc.constant(gpu),
        fc.integer({ min: 17, max: 36 }).map((power) => cpu(2 ** power)),
      ),
      { minLength: 1 },
    ),
  });
  fc.assert(
    fc.property(requests, (request) => {
      const { size, seconds } = choose(request);
      expect(size % 64).toBe(0);
      expect(size).toBeLessThan(request.vertices + 64);
      expect(seconds).toBeGreaterThan(0);
      for (const { memory } of request.devices)
        expect(3 * bytesOf(request.cell, size ** 2)).toBeLessThanOrEqual(memory);
    }),
    { seed: 1 },
  );
});

test("pages are smaller for many agents, so that none waits long for its first, and not for two", () => {
  const request = { vertices: 8192, cell: "uint32", symmetric: false, squaring: false, keep: false };
  const agent = { kind: "cpu", name: "CPU", memory: 2 ** 32, properties: { threads: 1, vectorBytes: 64 } };
  const sizeOf = (agents, remote) => choosePages({ ...request, devices: Array(agents).fill(agent), remote }).size;
  expect(sizeOf(8, true)).toBeLessThan(sizeOf(8, false));
  expect(sizeOf(2, true)).toBe(sizeOf(2, false));
});

test.each([1025, 2049, 4100, 8200])("%i vertices are padded by little", (vertices) => {
  const { size } = choose({ vertices });
  expect(Math.ceil(vertices / size) * size).toBeLessThan(1.07 * vertices);
});

test("a symmetric matrix is cut finely enough to save most of its half", () => {
  expect(choose({ symmetric: true }).seconds).toBeLessThan(0.65 * choose({}).seconds);
});

test("many devices get enough pages, and a GPU gets larger ones", () => {
  expect((8192 / choose({ devices: Array(16).fill(cpu()) }).size) ** 2).toBeGreaterThanOrEqual(32);
  expect(choose({ vertices: 65536, devices: [gpu] }).size).toBeGreaterThan(choose({ vertices: 65536 }).size);
});

test("a size that is asked for is rounded to tiles and to the matrix", () => {
  expect([512, 100, 1e6].map((pageSize) => choose({ pageSize }).size)).toEqual([512, 128, 8192]);
});

test("a size that does not fit is refused with the way out", () => {
  expect(() => choose({ pageSize: 2048, devices: [cpu(2 ** 24)] })).toThrow(/16.0 MiB.*--page-size 1152 or less/);
  expect(() => choose({ devices: [cpu(1000)] })).toThrow(/Raise --device-memory/);
  expect(() => choose({ vertices: 1e5, pageSize: 32768, devices: [cpu(2 ** 40)] })).toThrow(/2.0 GiB at most/);
});

test("a GPU's pages pay for the bus and the host's sink only where their cells are kept", () => {
  const seconds = (keep, symmetric) =>
    choose({ vertices: 16_384, pageSize: 4096, devices: [gpu], keep, symmetric }).seconds;
  const bus = bytesOf("uint32", 16_384 ** 2) / BUS_BYTES_PER_SECOND;
  const keeping = (symmetric) => seconds(true, symmetric) - seconds(false, symmetric);
  expect(keeping(false)).toBeGreaterThan(bus);
  expect(keeping(false) - keeping(true)).toBeCloseTo(bus / 2, 6);
});
