// Builds the CPU image from its Dockerfile with buildah, and runs a job in it with runc, as the image's own user and on a
// read-only root. It needs root, and no image registry: a base made from Debian's packages and this machine's Node takes
// the name of the Dockerfile's base, in a store of images that lasts only for this run.
import { deepStrictEqual, match } from "node:assert";
import { execFileSync, spawnSync } from "node:child_process";
import {
  chownSync,
  cpSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { ask, fail, root } from "./cmake.js";
import { ownMirror } from "./debian-packages.js";
import { scratch } from "./user-project.js";

const DOCKERFILE = join(root, "deploy", "docker", "cpu.Dockerfile");
const [, BASE = "", RELEASE = ""] = /^FROM (node:\d+-(\w+)-slim)/m.exec(readFileSync(DOCKERFILE, "utf8")) ?? [];
const withCcache = process.env.CMAKE_CXX_COMPILER_LAUNCHER === "ccache";

/** @param {string} program @param {string[]} args */
const run = (program, ...args) =>
  execFileSync(program, args, { encoding: "utf8", stdio: ["ignore", "pipe", 2] }).trim();
const STORE = ["--root", join(scratch, "images"), "--runroot", join(scratch, "state")];
/** @param {string[]} args */
const buildah = (...args) => run("buildah", ...STORE, ...args);

/** Laid out as Node's own image is. */
function makeBase() {
  const files = join(scratch, "base");
  run("mmdebstrap", "--variant=apt", ...(withCcache ? ["--include=ccache"] : []), RELEASE, files, ownMirror());
  const local = join(files, "usr", "local");
  const npm = join(realpathSync(run("sh", "-c", "command -v npm")), "..", "..");
  cpSync(process.execPath, join(local, "bin", "node"));
  cpSync(npm, join(local, "lib", "node_modules", "npm"), { recursive: true, verbatimSymlinks: true });
  symlinkSync("../lib/node_modules/npm/bin/npm-cli.js", join(local, "bin", "npm"));

  // The build takes its packages from where this machine does, and its objects from ccache if that is in use.
  const { LANG, MINPLUS_WERROR, CCACHE_NOHASHDIR, CMAKE_CXX_COMPILER_LAUNCHER } = process.env;
  const env = {
    PATH: "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin",
    npm_config_registry: run("npm", "config", "get", "registry"),
    npm_config_prefer_offline: "true",
    npm_config_audit: "false",
    ...(withCcache && { LANG, MINPLUS_WERROR, CCACHE_NOHASHDIR, CMAKE_CXX_COMPILER_LAUNCHER, CCACHE_BASEDIR: "/src" }),
  };
  const container = buildah("from", "scratch");
  buildah("add", container, files, "/");
  const settings = Object.entries(env).flatMap(([name, value]) => (value ? ["--env", `${name}=${value}`] : []));
  buildah("config", ...settings, container);
  buildah("commit", "--rm", container, BASE);
}

/** Returns the image's files and its configuration. */
function buildImage() {
  const volumes = [`${run("npm", "config", "get", "cache")}:/root/.npm`];
  if (withCcache) volumes.push(`${run("ccache", "--get-config", "cache_dir")}:/root/.cache/ccache`);
  const options = ["--pull-never", "--network=host", ...volumes.map((volume) => `--volume=${volume}`)];
  const command = ["build", ...options, "--file", DOCKERFILE, "--tag", "minplus:cpu", root];
  execFileSync("buildah", [...STORE, ...command], { stdio: "inherit" });
  /** @type {{ User: string, Env: string[], Entrypoint: string[], WorkingDir: string }} */
  const config = JSON.parse(buildah("inspect", "--type=image", "minplus:cpu")).OCIv1.config;
  return { files: buildah("mount", buildah("from", "--pull-never", "minplus:cpu")), config };
}

/** @param {ReturnType<typeof buildImage>} image */
function runJob({ files, config }) {
  const [uid = 0, gid = 0] = config.User.split(":").map(Number);
  const data = join(scratch, "data");
  mkdirSync(data);
  chownSync(data, uid, gid);
  cpSync(join(root, "examples", "ferries.csv"), join(data, "ferries.csv"));
  run("runc", "spec", "--bundle", scratch);
  const spec = JSON.parse(readFileSync(join(scratch, "config.json"), "utf8"));
  spec.root = { path: files, readonly: true };
  spec.mounts.push({ source: data, destination: config.WorkingDir, type: "bind", options: ["bind"] });
  const settings = { terminal: false, user: { uid, gid }, env: config.Env, cwd: config.WorkingDir, capabilities: {} };
  /** @param {string[]} args */
  const inside = (...args) => {
    writeFileSync(
      join(scratch, "config.json"),
      JSON.stringify({ ...spec, process: { ...spec.process, ...settings, args } }),
    );
    const command = ["--root", join(scratch, "containers"), "run", "--bundle", scratch, `minplus-${process.pid}`];
    return spawnSync("runc", command, { encoding: "utf8" });
  };

  const job = inside(...config.Entrypoint, "apsp", "ferries.csv", "-o", "ferries.zarr", "--paths", "--json");
  deepStrictEqual(job.status, 0, job.stderr);
  deepStrictEqual(JSON.parse(job.stdout).maxDistance, 212.5);
  deepStrictEqual(statSync(join(data, "ferries.zarr")).uid, 1000);
  match(inside(...config.Entrypoint, "path", "ferries.zarr", "Alder Quay", "Elm Sound").stdout, /Birch Isle/);
  // The user owns this folder, so only the read-only root can refuse.
  match(inside("touch", "/results/file").stderr, /Read-only file system/);
}

if (process.getuid?.() !== 0 || !["buildah", "runc", "mmdebstrap"].every((tool) => ask(tool, "--version"))) {
  fail("this check runs as root, after: apt-get install buildah runc mmdebstrap");
}
try {
  makeBase();
  runJob(buildImage());
  console.log("The CPU image builds, and solves a graph as user 1000 on a read-only root.");
} finally {
  // The folder cannot be removed while a container is mounted in it.
  buildah("rm", "--all");
}
