// Builds the files that `coordinator --dashboard` serves, in dist/dashboard.
import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const license = await readFile("node_modules/preact/LICENSE", "utf8");
await build({
  absWorkingDir: process.cwd(),
  entryPoints: ["main.tsx", "style.css", "index.html", "icon.svg"].map((name) => `coordinator/dashboard/page/${name}`),
  outdir: "dist/dashboard",
  loader: { ".html": "copy", ".svg": "copy" },
  bundle: true,
  minify: true,
  target: ["chrome111", "firefox115", "safari16.4"],
  banner: { js: `/* This file contains Preact.\n\n${license}*/` },
  logLevel: "warning",
});
