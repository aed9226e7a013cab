// The tutorial's commands print what it shows.
import { expect, test } from "vitest";
import { folderWithExamples, readPage, replay, stepsOf } from "../support/shell.js";

const PAGE = "docs/tutorial.md";

/** Leaves out what depends on the machine or the run. */
function stable(text: string): string {
  return text
    .replace(/^(method|why|time|memory) .*(\n +.*)*/gm, "$1")
    .replace(/^devices .*/gm, (line) => `devices ${line.match(/\b(one|two):/g)?.sort() ?? ""}`)
    .replace(/\b[0-9a-f]{12}\b/g, "ID")
    .replace(/\d{4}-\d\d-\d\dT.*/g, "WHEN")
    .replace(/^ID .*/gm, (line) => line.replace(/ +/g, " "));
}

test("the tutorial's commands print what it shows", async () => {
  expect(stepsOf(readPage(PAGE)).length).toBeGreaterThan(10);
  const actual = await replay(PAGE, folderWithExamples());
  expect(stable(readPage(PAGE))).toBe(stable(actual));
});
