// Prints the paths of programs that the tests need: `find-tool.js [NAME...]`, or of all without a name. Those that the
// machine lacks are unpacked from Debian's packages into .cache/, which needs no root. Several may run at once: each
// unpacks in a folder of its own, and renames it when it is complete.
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, renameSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Archive, WITH_DEPENDENCIES } from "./debian-packages.js";

/** The packages that hold each program, by release of Debian, the newest first. @type {Record<string, string[]>} */
const PROGRAMS = {
  prometheus: ["prometheus"],
  promtool: ["promtool", "prometheus"],
  kubectl: ["kubectl", "kubernetes-client"],
};

/** Interpreters that can import some modules. @type {Record<string, { modules: string, debian: string }>} */
const PYTHONS = {
  "python-grpc": { modules: "grpc, grpc_tools.protoc", debian: "python3-grpc-tools" },
  "python-numpy": { modules: "numpy", debian: "python3-numpy" },
  "python-scipy": { modules: "scipy.sparse.csgraph, scipy.spatial", debian: "python3-scipy" },
};

/**
 * Tools that Debian 12 lacks or has too old, which come from Debian 13 in one download. A program on the PATH serves
 * instead if, given the arguments in `probe`, it succeeds and prints what `prints` matches.
 * @type {Record<string, { path: string, packages: string[], probe: string[], prints: RegExp }>}
 */
const RECENT = {
  "nats-server": { path: "sbin/nats-server", packages: ["nats-server"], probe: ["--version"], prints: /v2\.[1-9]\d/ },
  "python-zarr": {
    path: "bin/python3",
    packages: ["python3-zarr", "python3-xarray"],
    probe: ["-c", "import xarray, zarr; print(zarr.__version__)"],
    prints: /^3\./,
  },
  "python-moto": {
    path: "bin/python3",
    packages: ["python3-moto", "python3-flask-cors"],
    probe: ["-c", "import moto.server, moto.s3.responses; print(moto.__version__)"],
    prints: /^5\.[1-9]/,
  },
};

/** Starts the machine's interpreter on the packages that are unpacked beside this script. */
const UNPACKED_PYTHON = `#!/bin/sh
usr=$(dirname "$0")/usr
libraries=$(printf '%s:' "$usr"/lib/*-gnu "$usr"/lib/*-gnu/blas "$usr"/lib/*-gnu/lapack)
export PYTHONPATH="$usr/lib/python3/dist-packages\${PYTHONPATH:+:$PYTHONPATH}" LD_LIBRARY_PATH="\${libraries%:}"
exec /usr/bin/python3 "$@"
`;

/** Starts a program of Debian 13 with the loader and the libraries that are unpacked beside this script.
 * @param {string} path */
const underOwnLoader = (path) => `#!/bin/sh
usr=$(dirname "$0")/usr
libraries=$(printf '%s:' "$usr"/lib/*-gnu "$usr"/lib/*-gnu/blas "$usr"/lib/*-gnu/lapack)
export PYTHONHOME="$usr" PYTHONNOUSERSITE=1
unset PYTHONDONTWRITEBYTECODE
exec "$usr"/lib/*-gnu/ld-linux-*.so.? --library-path "\${libraries%:}" --argv0 "$0" "$usr/${path}" "$@"
`;

/** Starts the Chromium that is unpacked beside this script, with the fonts that came with it. */
const UNPACKED_CHROMIUM = `#!/bin/sh
home=$(dirname "$0")
libraries=$(printf '%s:' "$home"/lib/*-gnu "$home"/usr/lib/*-gnu "$home"/usr/lib/*-gnu/pulseaudio)
export LD_LIBRARY_PATH="\${libraries%:}" FONTCONFIG_FILE="$home/fonts.conf"
exec "$home/usr/lib/chromium/chromium-headless-shell" "$@"
`;
const FONTS = `<fontconfig>
  <dir prefix="relative">usr/share/fonts</dir>
  <dir>/usr/share/fonts</dir>
  <cachedir prefix="xdg">fontconfig</cachedir>
</fontconfig>
`;

const cache = fileURLToPath(new URL("../.cache", import.meta.url));
const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", cache];

/** @type {Archive | undefined} */
let ownRelease;

/** @param {string[][]} commands */
function unpack(commands) {
  ownRelease ??= new Archive(cache);
  return ownRelease.unpack(commands);
}

/** @param {string} tool @param {string[]} packages */
function findProgram(tool, packages) {
  const look = () => folders.map((folder) => join(folder, tool)).find(existsSync);
  if (look()) return look();
  const files = unpack(packages.map((name) => ["download", name]));
  for (const program of Object.keys(PROGRAMS)) {
    const path = ["sbin", "bin"].map((folder) => join(files, "usr", folder, program)).find(existsSync);
    if (path) renameSync(path, join(cache, program));
  }
  return look();
}

/** @param {string} tool @param {{ modules: string, debian: string }} needs */
function findPython(tool, { modules, debian }) {
  const home = join(cache, tool);
  const places = [home, ...folders].map((folder) => join(folder, "python3"));
  const look = () => places.find((python) => spawnSync(python, ["-c", `import ${modules}`]).status === 0);
  const found = look();
  if (found) return found;
  const files = unpack([[...WITH_DEPENDENCIES, debian]]);
  writeFileSync(join(files, "python3"), UNPACKED_PYTHON, { mode: 0o755 });
  if (!existsSync(home)) renameSync(files, home);
  return look();
}

/** @param {string} tool @param {(typeof RECENT)[string]} needs */
function findRecent(tool, needs) {
  const packages = Object.values(RECENT).flatMap((recent) => recent.packages);
  const home = join(cache, `debian-13-${createHash("sha256").update(packages.join()).digest("hex").slice(0, 8)}`);
  if (existsSync(home)) return join(home, tool);
  const found = folders
    .map((folder) => join(folder, basename(needs.path)))
    .find((program) => needs.prints.test(spawnSync(program, needs.probe, { encoding: "utf8" }).stdout ?? ""));
  if (found) return found;
  const files = new Archive(cache, "trixie").unpack([[...WITH_DEPENDENCIES, ...packages]]);
  for (const [name, { path, probe }] of Object.entries(RECENT)) {
    writeFileSync(join(files, name), underOwnLoader(path), { mode: 0o755 });
    // This also compiles the modules that Python imports, so that no test waits for it.
    execFileSync(join(files, name), probe);
  }
  if (!existsSync(home)) renameSync(files, home);
  return join(home, tool);
}

function findChromium() {
  const home = join(cache, "browser");
  const look = () => [home, ...folders].map((folder) => join(folder, "chromium")).find(existsSync);
  if (look()) return look();
  const files = unpack([
    [...WITH_DEPENDENCIES, "--reinstall", "chromium-headless-shell", "chromium-common", "fonts-inter"],
  ]);
  writeFileSync(join(files, "chromium"), UNPACKED_CHROMIUM, { mode: 0o755 });
  writeFileSync(join(files, "fonts.conf"), FONTS);
  if (!existsSync(home)) renameSync(files, home);
  return look();
}

/** @param {string} tool */
function find(tool) {
  if (tool === "chromium") return findChromium();
  const [python, recent] = [PYTHONS[tool], RECENT[tool]];
  if (python) return findPython(tool, python);
  return recent ? findRecent(tool, recent) : findProgram(tool, PROGRAMS[tool] ?? []);
}

/** What to install by hand where apt cannot help. @param {string} tool */
function describe(tool) {
  const [python, recent] = [PYTHONS[tool], RECENT[tool]];
  if (python) return `a python3 that can import ${python.modules}`;
  return recent ? `${recent.packages.join(" and ")}, as recent as Debian 13's` : tool;
}

const known = [...Object.keys({ ...PROGRAMS, ...PYTHONS, ...RECENT }), "chromium"];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : known;
if (!wanted.every((tool) => known.includes(tool))) {
  console.error(`Usage: find-tool.js [${known.join("|")}]...`);
  process.exit(2);
}
for (const tool of wanted) {
  try {
    const path = find(tool);
    if (path === undefined) throw new Error("Debian's package does not provide it");
    console.log(path);
  } catch (error) {
    console.error(`The tests need ${describe(tool)}. apt could not fetch it, so put it on the PATH.\n${error}`);
    process.exitCode = 1;
  }
}
