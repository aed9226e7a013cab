// Installs the package outside the checkout in each way that docs/install.md describes, and uses it: from a git URL of
// the last commit, from `npm pack` with no compiler, and from source where the prebuild does not load.
import { deepStrictEqual, match, ok } from "node:assert";
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ask, root } from "./cmake.js";
import { checkNeeds } from "./prebuilds.js";
import { APSP, pack, scratch, UserProject } from "./user-project.js";

const PREBUILT = `prebuilds/${process.platform}-${process.arch}/minplus.node`;
const BUILT = "build/Release/minplus.node";

/** @param {string[]} args */
const git = (...args) => (ask("git", "-C", root, ...args) ?? "").trim();

function fromGit() {
  const project = new UserProject("cloned");
  project.hasCompiler = true;
  // This lays the headers out as in the checkout, so that ccache knows the objects.
  project.install("--install-strategy=shallow", `git+${pathToFileURL(root)}#${git("rev-parse", "HEAD")}`);
  deepStrictEqual(project.addonFile(), BUILT);
  project.solve();
  project.useLibrary();
  console.log("From a git URL, the addon builds and works.");
}

/** @param {string[]} files */
function checkContents(files) {
  deepStrictEqual(
    files.filter((path) => /^(test|bench|build|prebuilds)\//.test(path)),
    [PREBUILT],
  );
  // No CUDA addon is built here, so nothing else would miss one of its sources.
  const sources = git("ls-files", "cmake", "kernels", "native", ":!*.ts").split("\n");
  deepStrictEqual(
    sources.filter((path) => !files.includes(path)),
    [],
  );
  ok(!existsSync(join(root, "prebuilds")), "packing left a prebuild in the checkout");
  deepStrictEqual(git("ls-files", "*.node"), "");
}

/** @param {UserProject} project @param {string} tarball */
function withNoCompiler(project, tarball) {
  const start = performance.now();
  project.install("--ignore-scripts", tarball);
  project.solve();
  const seconds = (performance.now() - start) / 1000;
  project.useLibrary();
  project.run("npm", "rebuild", "minplus");
  deepStrictEqual(project.addonFile(), PREBUILT);
  console.log(`From the tarball, with no scripts and no compiler, the first result took ${seconds.toFixed(1)} s.`);
}

/** @param {UserProject} project */
function whereNoPrebuildLoads(project) {
  writeFileSync(join(project.package, PREBUILT), "for another system");
  match(project.attempt("npm", "rebuild", "minplus").stderr, /needs a C\+\+20 compiler/);
  const { stderr } = project.attempt("npx", "--no", "minplus", ...APSP);
  const [, advice = ""] = /does not load on this machine.*Run: (.*)/.exec(stderr) ?? [];
  ok(advice, stderr);

  // As in the checkout, so that ccache knows the objects.
  mkdirSync(join(project.package, "node_modules"), { recursive: true });
  for (const headers of ["node-addon-api", "node-api-headers"]) {
    renameSync(join(project.folder, "node_modules", headers), join(project.package, "node_modules", headers));
  }
  project.hasCompiler = true;
  project.run("npm", "rebuild", "minplus");
  deepStrictEqual(project.addonFile(), BUILT);
  project.run("sh", "-c", advice);
  project.solve();
  console.log("Where the prebuild does not load, the command says what to run, and the install builds from source.");
}

// The first install also fills npm's cache for the one that is timed.
fromGit();
const { tarball, files } = pack(scratch);
checkContents(files);
const packed = new UserProject("packed");
withNoCompiler(packed, tarball);
if (process.platform === "linux") checkNeeds(join(packed.package, PREBUILT));
whereNoPrebuildLoads(packed);
