// Builds the command as a few scripts, with V8's compiled code for each. Node takes longer to load a hundred modules
// than to solve a small graph.
import { chmod, readdir, readFile, writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { build } from "esbuild";
import { LABEL, PACKAGES } from "../cli/bundles.cjs";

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

/** @satisfies {import("esbuild").BuildOptions} */
const FOR_NODE = {
  absWorkingDir: process.cwd(),
  bundle: true,
  platform: "node",
  target: "node20",
  format: "cjs",
  logLevel: "warning",
};

/** Returns the files that went into the bundle. @param {string} name @param {import("esbuild").BuildOptions} options */
async function bundle(name, options) {
  const outfile = `dist/${name}.js`;
  const { metafile } = await build({
    ...FOR_NODE,
    ...options,
    outfile,
    metafile: true,
    minifyWhitespace: true,
    lineLimit: 200,
    // A module that is imported on demand is still evaluated on demand, and so are the packages that it needs.
    supported: { "dynamic-import": false },
    // cli/launch.cjs calls this function.
    banner: { js: `(function(module,require,bundleUrl,importPackage){${options.banner?.js ?? ""}` },
    footer: { js: "})" },
  });
  // V8 would compile each function only when it is first called. Its code is accepted only under the flags that it is
  // saved with.
  setFlagsFromString("--no-lazy");
  const script = new Script(await readFile(outfile, "utf8"), { filename: outfile });
  setFlagsFromString("--lazy");
  await writeFile(`${outfile}.cache`, [LABEL, script.createCachedData()]);
  return Object.keys(metafile.inputs);
}

/** @param {string} folder */
async function noticeOf(folder) {
  const { name, version, license } = JSON.parse(await readFile(`${folder}/package.json`, "utf8"));
  const files = (await readdir(folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  if (files.length === 0) throw new Error(`${folder} has no licence file to go with its copy`);
  const texts = await Promise.all(files.map((file) => readFile(`${folder}/${file}`, "utf8")));
  return [`==== ${name} ${version} (${license})`, ...texts].join("\n\n");
}

await bundle("command", {
  entryPoints: ["cli/main.ts"],
  packages: "external",
  banner: { js: '"use strict";' },
  define: { "import.meta.url": "bundleUrl" },
  plugins: [keepImports],
});

/** @type {string[]} */
const copied = [];
for (const name of PACKAGES) {
  const stdin = { contents: `module.exports = require("${name}");`, resolveDir: process.cwd() };
  // gRPC reaches for its loader of .proto files only in services that minplus does not use.
  const external = ["@grpc/proto-loader"];
  copied.push(...(await bundle(`packages/${name}`, { stdin, external })));
}
const folders = new Set(copied.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
await writeFile("dist/packages/LICENSES.txt", (await Promise.all([...folders].sort().map(noticeOf))).join("\n\n"));

await build({ ...FOR_NODE, entryPoints: ["cli/launch.cjs"], outfile: "dist/minplus.cjs" });
await chmod("dist/minplus.cjs", 0o755);
