import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse, stringify } from "yaml";
import { packageRoot } from "../common/package.js";
import { cluster } from "./grafana/dashboards/cluster.js";
import { devices } from "./grafana/dashboards/devices.js";
import { job } from "./grafana/dashboards/job.js";
import { transfers } from "./grafana/dashboards/transfers.js";

/** The alerts, as the Prometheus operator takes them. */
function operatorRules(): string {
  const rules = {
    apiVersion: "monitoring.coreos.com/v1",
    kind: "PrometheusRule",
    metadata: { name: "minplus", labels: { "app.kubernetes.io/name": "minplus" } },
    spec: parse(readFileSync(join(packageRoot, "deploy", "prometheus", "alerts.yaml"), "utf8")) as unknown,
  };
  return `# Written by "npm run dashboards" from prometheus/alerts.yaml.\n${stringify(rules, { lineWidth: 120 })}`;
}

/** The text of each generated file, by its path in deploy/. */
export function generatedFiles(): Map<string, string> {
  const files = new Map([["kubernetes/monitoring/generated/rules.yaml", operatorRules()]]);
  for (const [name, dashboard] of Object.entries({ cluster, job, devices, transfers })) {
    files.set(`grafana/generated/${name}.json`, `${JSON.stringify(dashboard, null, 2)}\n`);
  }
  return files;
}
