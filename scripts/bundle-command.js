// Builds the command as one script, with V8's compiled code for it. Node takes longer to load a hundred ES modules than
// to solve a small graph.
import { chmod, copyFile, readFile, stat, writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { build } from "esbuild";

/**
 * Before 20.19 and 22.12, Node cannot `require` an ES module, so these imports must stay imports.
 * @type {import("esbuild").Plugin}
 */
const keepImports = {
  name: "keep-imports",
  setup(bundler) {
    bundler.onLoad({ filter: /es-packages\.ts$/ }, async ({ path }) => ({
      contents: (await readFile(path, "utf8")).replaceAll("import(", "importPackage("),
      loader: "ts",
    }));
  },
};

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
await build({
  absWorkingDir: process.cwd(),
  entryPoints: ["cli/main.ts"],
  outfile: "dist/command.js",
  bundle: true,
  packages: "external",
  platform: "node",
  target: "node20",
  format: "cjs",
  minifyWhitespace: true,
  lineLimit: 200,
  // A module that is imported on demand is still evaluated on demand, and so are the packages that it needs.
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "bundleUrl" },
  // cli/launch.cjs calls this function.
  banner: { js: '(function(require,bundleUrl,importPackage){"use strict";' },
  footer: { js: "})" },
  plugins: [keepImports],
  logLevel: "warning",
});

// V8 would compile each function only when it is first called. Its code is accepted only under the flags that it is saved with.
setFlagsFromString("--no-lazy");
const script = new Script(await readFile("dist/command.js", "utf8"));
setFlagsFromString("--lazy");
// cli/launch.cjs compares this label with its own.
const label = `${process.version} ${process.platform} ${process.arch} ${(await stat(process.execPath)).size}\n`;
await writeFile("dist/command.js.cache", [label, script.createCachedData()]);
await copyFile("cli/launch.cjs", "dist/minplus.cjs");
await chmod("dist/minplus.cjs", 0o755);
