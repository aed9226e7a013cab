import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Cluster, until } from "../cluster/support/processes.js";
import { minplus, scratchFolder } from "../support/command.js";
import { S3_SECRETS, testBucket } from "../support/s3.js";
import { syncsEveryWrite } from "./support/containers.js";
import { copyDeploy, dashboards, renderer } from "./support/files.js";
import { Pods } from "./support/pods.js";
import { validate } from "./support/schemas.js";

const OVERLAYS = ["cpu", "gpu", "ha", "s3"];
const WITH_NATS = ["ha", "s3"];
const FOLDERS = {
  ...Object.fromEntries(OVERLAYS.map((name) => [name, `kubernetes/overlays/${name}`])),
  runtime: "kubernetes/overlays/gpu-runtime",
  example: "kubernetes/example",
  monitoring: "kubernetes/monitoring",
  secrets: "secrets",
};

const scratch = new Cluster();
const rendered = {};
beforeAll(() => {
  const render = renderer(copyDeploy(scratch.folder));
  for (const [name, folder] of Object.entries(FOLDERS)) rendered[name] = render(folder);
});
afterAll(() => scratch.stop());

const ofKind = (objects, kind) => objects.filter((object) => object.kind === kind);
const workloads = (objects) => objects.filter(({ spec }) => spec?.template);
const templateOf = (objects, name) => workloads(objects).find(({ metadata }) => metadata.name === name).spec.template;
const selects = (labels = {}, { metadata }) => Object.entries(labels).every(([key, it]) => metadata.labels[key] === it);
const variable = ({ spec }, name) => spec.containers[0].env.find((entry) => entry.name === name);
const portOf = ({ spec }, name) => spec.containers[0].ports.find((port) => port.name === name).containerPort;

test.each(Object.keys(FOLDERS))("%s renders to valid objects in one namespace", (name) => {
  expect(rendered[name].length).toBeGreaterThan(0);
  for (const object of rendered[name]) {
    validate(object);
    expect(object.kind === "Namespace" ? object.metadata.name : object.metadata.namespace).toBe("minplus");
  }
});

test("validation refuses a wrong type and a misspelt field", () => {
  const [agent] = structuredClone(ofKind(rendered.cpu, "Deployment"));
  expect(() => validate({ ...agent, spec: { ...agent.spec, replicas: "two" } })).toThrow(/replicas/);
  agent.spec.template.spec.containers[0].readinessProbe.periodSecond = 5;
  expect(() => validate(agent)).toThrow(/unknown fields: .*readinessProbe\.periodSecond$/);
});

describe.each(OVERLAYS)("in the %s overlay", (overlay) => {
  test("every pod is unprivileged, limited, and given the time to drain", () => {
    for (const { spec } of workloads([...rendered[overlay], ...rendered.example])) {
      const pod = spec.template.spec;
      expect(pod.securityContext).toMatchObject({ runAsNonRoot: true, seccompProfile: { type: "RuntimeDefault" } });
      for (const container of [...(pod.initContainers ?? []), ...pod.containers]) {
        expect(container.securityContext).toEqual({
          allowPrivilegeEscalation: false,
          readOnlyRootFilesystem: true,
          capabilities: { drop: ["ALL"] },
        });
        expect(Object.keys(container.resources.limits)).toEqual(expect.arrayContaining(["cpu", "memory"]));
      }
    }
    for (const template of ["coordinator", "agent"].map((name) => templateOf(rendered[overlay], name))) {
      const [, drain] = /^(\d+)s$/.exec(variable(template, "MINPLUS_DRAIN").value);
      expect(template.spec.terminationGracePeriodSeconds).toBeGreaterThan(Number(drain) + 2);
    }
  });

  test("a pod's scratch space is requested, and a pod with a shared volume has the volume's group", () => {
    for (const { spec } of workloads([...rendered[overlay], ...rendered.example])) {
      const { volumes, containers, securityContext } = spec.template.spec;
      if (volumes.some((volume) => volume.emptyDir)) {
        expect(containers[0].resources.requests).toHaveProperty("ephemeral-storage");
        expect(containers[0].resources.limits).not.toHaveProperty("ephemeral-storage");
      }
      if (volumes.some((volume) => volume.persistentVolumeClaim)) {
        expect(securityContext).toMatchObject({ runAsUser: 1000, supplementalGroups: [1000] });
      }
    }
  });

  test("services, budgets and monitors each select their own pods", () => {
    const objects = [...rendered[overlay], ...rendered.monitoring, ...rendered.example];
    for (const { metadata, spec } of objects.filter(({ spec }) => spec?.selector)) {
      const chosen = workloads(objects).filter((it) =>
        selects(spec.selector.matchLabels ?? spec.selector, it.spec.template),
      );
      expect(chosen.map((workload) => workload.metadata.name)).toEqual([metadata.name]);
    }
    expect(ofKind(objects, "PodDisruptionBudget")).toHaveLength(workloads(rendered[overlay]).length);
  });

  test("the network policies admit the calls that are made, and no others", () => {
    const objects = [...rendered[overlay], ...rendered.example];
    const callers = [
      ...workloads(objects).map(({ metadata, spec }) => [metadata.name, "podSelector", spec.template]),
      ["monitoring", "namespaceSelector", { metadata: { labels: { "minplus/monitoring": "true" } } }],
      ["stranger", "namespaceSelector", { metadata: { labels: {} } }],
    ];
    const admitted = (name, port) => {
      const template = templateOf(objects, name);
      const peers = ofKind(objects, "NetworkPolicy")
        .filter(({ spec }) => selects(spec.podSelector.matchLabels, template))
        .flatMap(({ spec }) => spec.ingress ?? [])
        .filter((rule) => rule.ports.some((open) => open.port === portOf(template, port)))
        .flatMap((rule) => rule.from);
      return callers
        .filter(([, by, caller]) => peers.some((peer) => peer[by] && selects(peer[by].matchLabels, caller)))
        .map(([caller]) => caller)
        .sort();
    };
    expect(admitted("coordinator", "grpc")).toEqual(
      workloads(objects)
        .map(({ metadata }) => metadata.name)
        .sort(),
    );
    expect(admitted("coordinator", "dashboard")).toEqual([]);
    expect(admitted("agent", "pages")).toEqual(["agent"]);
    for (const { metadata, spec } of ofKind(rendered.monitoring, "PodMonitor")) {
      expect(admitted(metadata.name, spec.podMetricsEndpoints[0].port)).toEqual(["monitoring"]);
    }
    if (!WITH_NATS.includes(overlay)) return;
    expect([admitted("nats", "client"), admitted("nats", "cluster")]).toEqual([["coordinator"], ["nats"]]);
  });

  test("the rendered commands and variables make a cluster that finishes the example Job", async () => {
    const cluster = Cluster.forTest();
    const bucket = overlay === "s3" ? await testBucket() : undefined;
    const asRendered = JSON.stringify([...rendered[overlay], ...rendered.secrets, ...rendered.example]);
    // The emulator would take half a minute over the example's own graph.
    const sized = overlay === "gpu" ? asRendered.replace('"--vertices","1000"', '"--vertices","200"') : asRendered;
    const objects = JSON.parse(sized.replaceAll("s3://YOUR-BUCKET", bucket?.url));
    const pods = new Pods(cluster, objects);
    const [coordinators, agents, nats] = await Promise.all([
      pods.serve("StatefulSet", "coordinator"),
      pods.serve("Deployment", "agent"),
      WITH_NATS.includes(overlay) ? pods.serve("StatefulSet", "nats") : [],
    ]);
    for (const { podAddress } of nats) expect(await syncsEveryWrite(podAddress)).toBe(true);
    // On loopback an agent would get by without it.
    expect(variable(templateOf(objects, "agent"), "MINPLUS_ADVERTISE").valueFrom.fieldRef.fieldPath).toBe(
      "status.podIP",
    );
    for (const agent of agents) {
      expect((await agent.waitFor("listening")).advertised).toBe(
        `${agent.podAddress}:${portOf(templateOf(objects, "agent"), "pages")}`,
      );
      expect((await agent.waitFor("connected")).sharesDataDirectory).toBe(true);
    }
    const leader = coordinators.find((coordinator) => coordinator.logged("leading").length > 0);
    const tls = ["--tls-ca", join(cluster.folder, "agent-0", "tls", "ca.crt"), "--tls-server-name", "localhost"];
    const { address } = await leader.waitFor("listening");
    expect((await minplus(["jobs", "list", "--coordinator", address, ...tls])).stderr).toMatch(/token/);
    const dashboard = `https://${leader.podAddress}:${portOf(templateOf(objects, "coordinator"), "dashboard")}/`;
    expect((await leader.waitFor("serving the dashboard")).url).toBe(dashboard);
    if (overlay === "ha") {
      leader.signal("SIGTERM");
      await until(() => agents.every((agent) => agent.logged("connected").length > 1));
    }

    const result = JSON.parse(await pods.complete("example"));
    const graph = join(cluster.folder, "example-0", "scratch", "example.gr");
    expect(readFileSync(graph, "utf8")).toContain(`p sp ${result.vertices} `);
    expect(result.devices.join()).toMatch(overlay === "gpu" ? /emulated/ : /agent-[01]/);
    const results = bucket ? `${bucket.url}/results` : join(cluster.folder, "minplus-results");
    expect(result.output).toBe(`${results}/example.zarr`);
    const verified = await minplus(["verify", result.output, graph]);
    expect(verified.code, verified.stderr).toBe(0);
    const logs = [...coordinators, ...agents].map(({ output }) => output.stderr).join();
    for (const secret of Object.values(S3_SECRETS)) expect(logs).not.toContain(secret);
  });
});

test("GPU agents ask for a GPU, tolerate its taint, and run the CUDA image", () => {
  const { spec } = templateOf(rendered.gpu, "agent");
  expect(spec.tolerations).toContainEqual({ key: "nvidia.com/gpu", operator: "Exists", effect: "NoSchedule" });
  expect(spec.containers[0]).toMatchObject({ image: "minplus:cuda", resources: { limits: { "nvidia.com/gpu": "1" } } });
  expect(templateOf(rendered.gpu, "coordinator").spec.containers[0].image).toBe("minplus:cpu");
});

test("only the gpu-runtime overlay needs NVIDIA's RuntimeClass", () => {
  const { spec } = templateOf(rendered.gpu, "agent");
  expect(spec).not.toHaveProperty("runtimeClassName");
  expect(templateOf(rendered.runtime, "agent").spec).toEqual({ ...spec, runtimeClassName: "nvidia" });
});

test("the s3 overlay shares no volume, and its servers take a role or keys", () => {
  expect(JSON.stringify([rendered.s3, rendered.example])).not.toMatch(/ReadWriteMany|persistentVolumeClaim/i);
  const [account] = ofKind(rendered.s3, "ServiceAccount");
  for (const { spec } of ["coordinator", "agent"].map((name) => templateOf(rendered.s3, name))) {
    expect(spec.serviceAccountName).toBe(account.metadata.name);
    expect(spec.containers[0].envFrom).toContainEqual({ secretRef: { name: "minplus-s3", optional: true } });
  }
});

test("each new image gets a new tag in every manifest, so that applying them replaces the pods", () => {
  const root = scratchFolder();
  const deploy = copyDeploy(root);
  // It stands in for Docker, and gives each image the id that the test chooses.
  const docker = `#!/bin/sh\n[ "$1" != build ] || echo "sha256:$ID" >"$5"\n[ "$1" != push ] || echo "$2"\n`;
  writeFileSync(join(root, "docker"), docker, { mode: 0o755 });
  const push = (ID) => {
    const env = { PATH: `${root}:${process.env.PATH}`, ID };
    const args = ["registry.test:5000/lab/minplus", "cpu", "cuda"];
    return execFileSync(join(deploy, "images.sh"), args, { env, encoding: "utf8", stdio: "pipe" }).trim().split("\n");
  };
  const [before, after] = [push("a".repeat(64)), push("b".repeat(64))];
  expect(new Set([...before, ...after]).size).toBe(4);
  const pods = workloads([FOLDERS.s3, FOLDERS.gpu, FOLDERS.example].flatMap(renderer(deploy))).map(
    ({ spec }) => spec.template.spec,
  );
  const images = pods.flatMap(({ initContainers = [], containers }) =>
    [...initContainers, ...containers].map((it) => it.image),
  );
  expect(new Set(images.filter((image) => !image.startsWith("nats:")))).toEqual(new Set(after));
});

test("NATS is a release that can fence a leader on a replicated stream", () => {
  const [, minor] = /^nats:2\.(\d+)/.exec(templateOf(rendered.ha, "nats").spec.containers[0].image);
  expect(Number(minor)).toBeGreaterThanOrEqual(10);
});

test("Grafana's sidecar is given every dashboard", () => {
  const [{ metadata, data }] = ofKind(rendered.monitoring, "ConfigMap");
  expect(metadata.labels).toEqual({ grafana_dashboard: "1" });
  expect(Object.values(data).map((text) => JSON.parse(text))).toEqual(dashboards());
});
