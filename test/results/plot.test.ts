import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createCanvas, loadImage } from "@napi-rs/canvas";
import { SaxesParser } from "saxes";
import { expect, it } from "vitest";
import { apsp, closure, plot } from "../../client/index.js";
import { barsOf } from "../../results/plot/bars.js";
import { quantilesOf, shareOf } from "../../results/plot/colours.js";
import { survey } from "../../results/plot/survey.js";
import { Group } from "../../results/stored/group.js";
import { scratchFolder } from "../support/command.js";
import { allDistances, randomEdges } from "../support/reference.js";

const GREY = [226, 226, 230];
const [DARKEST, BRIGHTEST] = [
  [68, 1, 84],
  [253, 231, 37],
];
const edges = randomEdges(11, 150, 330, (unit) => Math.floor(unit * 20));
const dimacs = (arcs) =>
  `p sp 150 ${arcs.length}\n${arcs.map(([s, t, weight]) => `a ${s + 1} ${t + 1} ${weight}\n`).join("")}`;
const offDiagonal = (matrix) =>
  matrix.flatMap((row, source) => row.filter((distance, target) => distance !== null && source !== target));

async function stored(text, options = {}, solve = apsp) {
  const folder = scratchFolder();
  const [graph, output] = [join(folder, "g.txt"), join(folder, "d.zarr")];
  writeFileSync(graph, text);
  await solve(graph, { ...options, output });
  return { output, picture: (name) => join(folder, name) };
}

/** The colour in the middle of each cell of a square matrix. */
async function cellColours(png, side) {
  const context = createCanvas(1600, 900).getContext("2d");
  context.drawImage(await loadImage(readFileSync(png)), 0, 0);
  const { data } = context.getImageData(180, 120, 680, 680);
  const middles = Array.from({ length: side }, (_, cell) => Math.floor(((cell + 0.5) / side) * 680));
  return middles.flatMap((y) => middles.map((x) => [...data.subarray(4 * (y * 680 + x)).subarray(0, 3)]));
}

it("averages each pixel and counts each distance", async () => {
  const expected = allDistances(150, edges);
  const { output } = await stored(dimacs(edges), { method: "floyd-warshall", pageSize: 64 });
  const seen = await survey(await Group.open(output), 3);
  const corner = expected.slice(100).flatMap((row) => row.slice(50, 100).filter((distance) => distance !== null));
  expect([seen.sums[7], seen.counts[7]]).toEqual([corner.reduce((sum, distance) => sum + distance), corner.length]);
  const { first, width, counts } = barsOf(seen, true);
  const all = offDiagonal(expected);
  expect(counts).toEqual(
    counts.map((_, bar) => all.filter((distance) => Math.floor((distance - first) / width) === bar).length),
  );
  expect(counts.reduce((sum, count) => sum + count)).toBe(all.length);
});

it("keeps its colours and its bars when a few vertices are very far", async () => {
  const line = Array.from({ length: 39 }, (_, vertex) => `${vertex} ${vertex + 1} ${vertex < 37 ? 1 : 1e12}\n`);
  const { output, picture } = await stored(line.join(""), { undirected: true });
  await plot(output, { output: picture("d.png") });
  const greens = (await cellColours(picture("d.png"), 40)).slice(0, 38).map(([, green]) => green);
  expect(greens).toEqual(greens.toSorted((a, b) => a - b));
  expect(greens[37] - greens[0]).toBeGreaterThan(180);

  const near = Array.from({ length: 38 }, (_, distance) => (distance === 0 ? 0 : 2 * (38 - distance)));
  const bars = barsOf(await survey(await Group.open(output), 40), true);
  expect(bars).toEqual({ first: 0, width: 1, counts: near, below: 0, above: 40 * 39 - 38 * 37 });
});

it("counts far negative distances beside the bars", async () => {
  const { output } = await stored("a b -0.5\nc d 0.25\ne f 1\ng h 1\ni j -1e9\n");
  const { counts, below, above } = barsOf(await survey(await Group.open(output), 10), false);
  expect([below, counts.filter(Boolean), above]).toEqual([1, [1, 1, 2], 0]);
});

it("spreads the colours by rank, and gives equal values one", () => {
  const quantiles = quantilesOf(Float64Array.of(1e9, 0, 5, 5, 5, 5, 1, 6));
  const shares = [-1, 0, 1, 3, 5, 6, 1e9, 1e10].map((value) => shareOf(value, quantiles));
  expect(shares.map((share) => Math.round(10 * share))).toEqual([0, 0, 1, 3, 5, 9, 10, 10]);
  expect([shareOf(3, quantilesOf(Float64Array.of(3))), shareOf(3, [])]).toEqual([0, 0]);
});

it("draws near dark, far bright and unreachable grey, and keeps another picture", async () => {
  const { output, picture } = await stored("a b 7\n");
  await plot(output, { output: picture("d.png") });
  expect(await cellColours(picture("d.png"), 2)).toEqual([DARKEST, BRIGHTEST, GREY, DARKEST]);
  await plot(output, { output: picture("d.png") });

  const other = await stored("b a\n", {}, closure);
  await expect(plot(other.output, { output: picture("d.png") })).rejects.toThrow(/--force/);
  await plot(other.output, { output: picture("d.png"), force: true });
  expect((await cellColours(picture("d.png"), 2)).map((colour) => colour[0] === GREY[0])).toEqual([
    false,
    true,
    false,
    false,
  ]);
  await expect(plot(output, { output: picture("d.pdf") })).rejects.toThrow(/\.png or \.svg/);
});

it("writes the same SVG each time, in which no id is markup", async () => {
  const { output, picture } = await stored('from,to,km\n<script>&,"]]>""東京\u0001",2\n');
  await plot(output, { output: picture("d.SVG") });
  await plot(output, { output: picture("d.SVG") });
  const tags = [];
  const parser = new SaxesParser();
  parser.on("opentag", (tag) => tags.push(tag));
  parser.write(readFileSync(picture("d.SVG"), "utf8")).close();
  expect(tags[0]).toMatchObject({ name: "svg", attributes: { viewBox: "0 0 1600 900" } });
  expect(tags.map(({ name }) => name)).not.toContain("script");

  const { attributes } = tags.find(({ name }) => name === "image");
  const context = createCanvas(680, 680).getContext("2d");
  context.drawImage(await loadImage(Buffer.from(attributes["xlink:href"].split(",")[1], "base64")), 0, 0);
  const corners = [10, 670].map((x) => [...context.getImageData(x, 10, 1, 1).data.subarray(0, 3)]);
  expect(corners).toEqual([DARKEST, BRIGHTEST]);
});
