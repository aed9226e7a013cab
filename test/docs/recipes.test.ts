// The recipes print what their page shows, and that is what the plain reference gives.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { writeFiles } from "../support/command.js";
import { bothWays, distancesFrom } from "../support/reference.js";
import { codeBlocks, folderWithExamples, readPage, replay, stepsOf } from "../support/shell.js";
import { tool } from "../support/tool.js";

const PAGE = "docs/recipes.md";
const ZONES = [1, 2, 3, 4];

const rowsOf = (text: string) =>
  text
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));
const numbersOf = (text: string) => rowsOf(text).map((row) => row.map(Number));
const shownBy = (word: string) => stepsOf(readPage(PAGE)).find(({ command }) => command.includes(word)).output;

/** The minutes and the km of the fastest route. Weights are minutes, and then hundreds of metres to break ties. */
function route(source: number, target: number) {
  const roads = numbersOf(readPage("examples/town.csv"));
  const arcs = bothWays(roads.map(([from, to, minutes, km]) => [from, to, 1000 * minutes + Math.round(10 * km)]));
  const allowed = arcs.filter(([from]) => from === source || !ZONES.includes(from));
  const total = distancesFrom(19, allowed, source)[target];
  return [Math.floor(total / 1000), (total % 1000) / 10];
}

test("the recipes print what the page shows, and Isomap's distances are SciPy's", async () => {
  const python = tool("python-scipy");
  const cwd = writeFiles(folderWithExamples(), { "isomap.py": codeBlocks(PAGE, "python")[0] });
  expect(await replay(PAGE, cwd, { python3: `"${python}"` })).toBe(readPage(PAGE));
  const compare = `import numpy as np; from scipy.sparse import csgraph, load_npz
known = csgraph.shortest_path(load_npz("neighbours.npz").tocsr(), directed=False)
print(np.allclose(np.load("geodesic.npy"), known, rtol=1e-12, atol=0), known.shape)`;
  expect(execFileSync(python, ["-c", compare], { cwd, encoding: "utf8" })).toBe("True (320, 320)\n");
});

test("the skim", () => {
  const pairs = ZONES.flatMap((source) => ZONES.filter((zone) => zone !== source).map((target) => [source, target]));
  expect(numbersOf(shownBy("--along"))).toEqual(pairs.map((pair) => [...pair, ...route(...pair)]));
});

test("access to jobs", () => {
  const jobs = numbersOf(readPage("examples/jobs.csv"));
  const decays = [(minutes) => Number(minutes <= 15), (minutes) => Math.max(0, 1 - minutes / 32)];
  const access = (zone, column, decay) =>
    jobs.reduce((sum, row) => sum + row[column] * decay(route(zone, row[0])[0]), 0);
  expect(numbersOf(shownBy("--opportunities"))).toEqual(
    ZONES.map((zone) => [zone, ...decays.flatMap((decay) => [1, 2].map((column) => access(zone, column, decay)))]),
  );
});

test("the nearest hospital", () => {
  const nearest = (source) =>
    [12, 17].map((hospital) => [source, hospital, ...route(source, hospital)]).sort((a, b) => a[2] - b[2])[0];
  expect(numbersOf(shownBy("--nearest"))).toEqual([...ZONES, 11, 12, 13, 14, 15, 16, 17, 18].map(nearest));
});

test("closeness", () => {
  const friends = rowsOf(readPage("examples/friends.csv"));
  const names = [...new Set(friends.flat())].sort();
  const edges = bothWays(friends.map(([from, to]) => [names.indexOf(from), names.indexOf(to), 1]));
  const lines = names.map((name, source) => {
    const hops = distancesFrom(names.length, edges, source).filter((distance) => distance > 0);
    const sumOf = (term) => hops.reduce((sum, distance) => sum + term(distance), 0);
    const [closeness, harmonic] = [hops.length / sumOf((distance) => distance), sumOf((distance) => 1 / distance)];
    return `${name}  closeness ${closeness.toFixed(2)}  harmonic ${harmonic.toFixed(2)}\n`;
  });
  expect(shownBy("awk")).toBe(lines.join(""));
});
