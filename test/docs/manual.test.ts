// The manual's examples run as they stand, and its links lead somewhere.
import { execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { packageRoot } from "../../common/package.js";
import { codeBlocks, folderWithExamples, readPage, runShell } from "../support/shell.js";

const run = promisify(execFile);
const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(packageRoot, "docs")).map((name) => `docs/${name}`),
].filter((page) => page.endsWith(".md"));

const shell = (script) => runShell(folderWithExamples(), script);

test.each(["docs/answers.md", "docs/commands.md", "docs/inputs.md", "docs/results.md"])(
  "the commands of %s run",
  async (page) => {
    const script = codeBlocks(page, "sh").join("");
    expect(script).toContain("minplus ");
    await expect(shell(script)).resolves.toBeDefined();
  },
);

test("the README's commands print what it shows", async () => {
  const commands = codeBlocks("README.md", "sh").flatMap((block) => block.match(/npx minplus .*/g) ?? []);
  const stdout = await shell(commands.join("\n"));
  const shown = commands.flatMap((command) => /# prints (.*)/.exec(command)?.[1] ?? []);
  expect(shown.length).toBeGreaterThan(0);
  for (const line of shown) expect(stdout).toContain(line);
});

test("the library's example prints its answers", async () => {
  const example = join(packageRoot, "docs", "examples", "library.ts");
  const { stdout } = await run(process.execPath, ["--import", "tsx", example], { cwd: packageRoot });
  expect(stdout).toBe("from 0: 0 2 5 9\nfarthest from 1: 7\nforest: 9\n");
});

test("every link leads to a file, and to a heading in it", () => {
  const anchors = (page) =>
    Array.from(readPage(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = PAGES.flatMap((page) =>
    Array.from(readPage(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)).flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      const found = existsSync(join(packageRoot, target)) && (!anchor || anchors(target).includes(anchor));
      return found ? [] : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});

test("the README lists every page", () => {
  expect(PAGES.slice(1).filter((page) => !readPage("README.md").includes(`](${page})`))).toEqual([]);
});
