# Grafana's sidecar loads the dashboards of every ConfigMap with this label.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: minplus
generatorOptions:
  disableNameSuffixHash: true
  labels: { grafana_dashboard: "1" }
configMapGenerator:
  - name: minplus-dashboards
    files: [generated/cluster.json, generated/job.json, generated/devices.json, generated/transfers.json]
