import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { validate } from "dockerfile-utils";
import { describe, expect, test } from "vitest";
import { packageRoot } from "../../common/package.js";
import { generatedFiles } from "../../deploy/generated-files.js";
import { ARCHITECTURES } from "../../scripts/cuda-architectures.js";
import { scratchFolder } from "../support/command.js";
import { tool } from "../support/tool.js";
import { copyDeploy, DEPLOY, dashboards, readYaml } from "./support/files.js";

const read = (...path) => readFileSync(join(...path), "utf8");

test.each([...generatedFiles()])("%s is what npm run dashboards writes", (name, text) => {
  expect(read(DEPLOY, name)).toBe(text);
});

test("the panels of each dashboard fill its rows without overlap", () => {
  for (const { panels } of dashboards()) {
    const cells = panels.flatMap(({ gridPos: { x, y, w, h } }) =>
      Array.from({ length: w * h }, (_, cell) => 24 * (y + Math.floor(cell / w)) + x + (cell % w)),
    );
    expect(cells.sort((a, b) => a - b)).toEqual([...cells.keys()]);
  }
});

test("Grafana is provisioned from folders that Compose mounts, with Compose's Prometheus", () => {
  const { grafana, prometheus } = readYaml(DEPLOY, "compose.yaml").services;
  const mounted = Object.fromEntries(grafana.volumes.map((volume) => volume.split(":").slice(0, 2).reverse()));
  const provisioning = join(DEPLOY, mounted["/etc/grafana/provisioning"]);
  const [{ options }] = readYaml(provisioning, "dashboards", "minplus.yaml").providers;
  const home = grafana.environment.GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH;
  expect(JSON.parse(read(DEPLOY, home.replace(options.path, mounted[options.path]))).uid).toBe("minplus-cluster");
  const [{ url, jsonData }] = readYaml(provisioning, "datasources", "prometheus.yaml").datasources;
  expect(prometheus.command).toContain(`--web.listen-address=${url.replace("http://prometheus", "0.0.0.0")}`);
  expect(jsonData.timeInterval).toBe(readYaml(DEPLOY, "prometheus", "prometheus.yaml").global.scrape_interval);
});

test("each alert fires when it should, and only then", () => {
  const cases = join(packageRoot, "test", "deploy", "alerts.yaml");
  const { status, stdout, stderr } = spawnSync(tool("promtool"), ["test", "rules", cases], { encoding: "utf8" });
  expect(status, stdout + stderr).toBe(0);
  const checks = readYaml(cases).tests.flatMap((it) => it.promql_expr_test);
  const fired = checks.flatMap((check) => check.exp_samples.map(({ labels }) => /alertname="(\w+)"/.exec(labels)[1]));
  const alerts = readYaml(DEPLOY, "prometheus", "alerts.yaml").groups[0].rules.map(({ alert }) => alert);
  expect(new Set(fired)).toEqual(new Set(alerts));
  for (const alert of alerts) expect(read(packageRoot, "docs", "operations.md")).toContain(`\`${alert}\``);
});

test("secrets are private, and a second run keeps them", () => {
  const secrets = join(copyDeploy(scratchFolder()), "secrets");
  const token = read(secrets, "private", "token");
  execFileSync(join(secrets, "create.sh"), { stdio: "pipe" });
  expect(read(secrets, "private", "token")).toBe(token);
  expect(statSync(join(secrets, "private")).mode & 0o077).toBe(0);
});

describe.each(["cpu", "cuda"])("the %s Dockerfile", (name) => {
  const text = read(DEPLOY, "docker", `${name}.Dockerfile`);

  test("passes the linter, and does not run as root", () => {
    expect(validate(text)).toEqual([]);
    expect(text.split(/^FROM /m).at(-1)).toMatch(/^USER 1000:1000$/m);
  });

  test("copies all that the command needs", () => {
    const image = scratchFolder();
    for (const [, from, to] of text.matchAll(/^COPY --from=build \/src\/(\S+) (\S+)$/gm)) {
      const file = from.endsWith("*.node") ? "minplus.node" : "";
      const paths = [join(packageRoot, from.replace("*.node", file)), join(image, to, file)];
      if (from === "node_modules") symlinkSync(...paths);
      else cpSync(...paths, { recursive: true });
    }
    const node = (...args) => execFileSync(process.execPath, args, { cwd: image, encoding: "utf8" });
    writeFileSync(join(image, "graph.gr"), "p sp 3 2\na 1 2 4\na 2 3 5\n");
    expect(JSON.parse(node("dist/minplus.cjs", "apsp", "graph.gr", "--json", "--quiet")).maxDistance).toBe(9);
    // Reads the .proto files.
    node("dist/rpc/services.js");
  });
});

test("the CUDA image is built for the architectures that are checked", () => {
  expect(read(DEPLOY, "docker", "cuda.Dockerfile")).toContain(`MINPLUS_CUDA_ARCHITECTURES=${ARCHITECTURES.join()}\n`);
});

test("the build context holds every source, and no secret", () => {
  const [first, ...rest] = read(packageRoot, ".dockerignore").match(/^[^#\n].*/gm);
  const kept = rest.map((line) => line.slice(1));
  const { files } = JSON.parse(read(packageRoot, "package.json"));
  const native = files
    .filter((path) => !/^(dist|prebuilds|docs|examples|CONTRIBUTING)\b/.test(path))
    .map((path) => path.split("/*")[0]);
  const { include } = JSON.parse(read(packageRoot, "tsconfig.build.json"));
  expect(first).toBe("*");
  expect(kept).toEqual(expect.arrayContaining([...include, ...native]));
  expect(kept.filter((path) => path.startsWith("deploy") || !existsSync(join(packageRoot, path)))).toEqual([]);
});
