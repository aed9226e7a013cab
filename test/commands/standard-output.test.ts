// A table on standard output.
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { apsp } from "../../client/index.js";
import { minplus, scratchFolder, start, writeFiles } from "../support/command.js";

const RING = Array.from({ length: 400 }, (_, vertex) => `${vertex} ${(vertex + 1) % 400} 3\n`).join("");

/** A folder with the graph, and the command's temporary folder in it. */
function place() {
  const cwd = writeFiles(scratchFolder(), { "g.txt": RING });
  mkdirSync(join(cwd, "tmp"));
  return { cwd, env: { TMPDIR: join(cwd, "tmp") }, at: (name) => join(cwd, name) };
}

test("only the table is printed, the summary goes to standard error, and nothing is left behind", async () => {
  const where = place();
  await apsp(where.at("g.txt"), { output: where.at("d.csv"), perSource: where.at("s.csv") });
  const pages = "apsp g.txt -o - --per-source s2.csv --method floyd-warshall --page-size 128";
  const { code, stdout, stderr } = await minplus(pages.split(" "), where);
  expect([code, stdout === readFileSync(where.at("d.csv"), "utf8")]).toEqual([0, true]);
  expect(stderr).toMatch(/^reachable pairs +159,600\n.*^written +s2.csv$/ms);
  expect(await minplus("apsp - --per-source - -o d.zarr -q".split(" "), { ...where, input: RING })).toMatchObject({
    code: 0,
    stdout: readFileSync(where.at("s.csv"), "utf8"),
    stderr: "",
  });
  expect(readdirSync(where.cwd, { recursive: true }).filter((name) => /^(-|tmp\/)|partial/.test(name))).toEqual([]);
});

test("a closed pipe ends the job quietly, unless it has a file to finish", async () => {
  const where = place();
  for (const more of [[], ["--per-source", "s.csv"]]) {
    const { child, ended } = start(["apsp", "g.txt", "-o", "-", "--batch-size", "8", ...more], where);
    // The table is far larger than a pipe, so most of it is still to come.
    await once(child.stdout, "data");
    child.stdout.destroy();
    const { code, stderr } = await ended;
    expect(code).toBe(0);
    expect(stderr).toMatch(more.length > 0 ? /^written +s.csv$/m : /^Read g.txt.*\n$/);
    expect(readdirSync(where.at("tmp"))).toEqual([]);
  }
  expect(readFileSync(where.at("s.csv"), "utf8")).toMatch(/\n399,399,239400,1197\n$/);
});

test.each([
  ["sssp g.txt --source 1 -o - --json", /--json and -o - would both print/],
  ["jobs fetch 0123 --per-source - --json", /--json and --per-source - would both print/],
  ["apsp g.txt -o - --per-source -", /two tables on standard output/],
  ["apsp g.txt -o - --detach", /--detach prints the job's id/],
])("%s is refused", async (line, message) => {
  const stderr = expect.stringMatching(message);
  expect(await minplus(line.split(" "), place())).toMatchObject({ code: 2, stdout: "", stderr });
});
