# Written by "npm run dashboards" from prometheus/alerts.yaml.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: minplus
  labels:
    app.kubernetes.io/name: minplus
spec:
  groups:
    - name: minplus
      rules:
        - alert: MinplusNoLeader
          expr: max by (namespace) (minplus_leader or 0 * up{job="minplus-coordinator"}) == 0 or
            absent(up{job="minplus-coordinator"})
          for: 2m
          labels:
            severity: critical
          annotations:
            summary: No coordinator leads, so no job runs. Check the coordinators' logs, and NATS.
        - alert: MinplusLeaderFlapping
          expr: max by (namespace) (changes(minplus_leader[30m])) > 4
          labels:
            severity: warning
          annotations:
            summary: The lead keeps changing hands. Check NATS, or raise --lease.
        - alert: MinplusServerDown
          expr: up{job=~"minplus-(coordinator|agent)"} == 0
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: "{{ $labels.instance }} does not answer on its metrics port."
        - alert: MinplusAgentDisconnected
          expr: minplus_agent_connected == 0
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: "{{ $labels.instance }} has no session with a coordinator. Its log says why."
        - alert: MinplusNoDevices
          expr: sum by (namespace) (minplus_jobs{state=~"queued|running"}) > 0 and sum by (namespace) (minplus_devices) == 0
          for: 5m
          labels:
            severity: critical
          annotations:
            summary: Jobs are waiting, and no agent lends a device.
        - alert: MinplusJobStalled
          expr: changes(minplus_job_progress_ratio[5m]) == 0 and minplus_job_progress_ratio
          for: 15m
          labels:
            severity: warning
          annotations:
            summary: Job {{ $labels.job_id }} makes no progress. "minplus jobs list" says what it waits for.
        - alert: MinplusJobFailed
          expr: time() - max by (namespace) (minplus_last_job_failure_timestamp_seconds > 0) < 900
          labels:
            severity: warning
          annotations:
            summary: A job failed, and not because of its input. "minplus jobs watch" gives the cause.
        - alert: MinplusTasksFailing
          expr: sum by (namespace) (rate(minplus_tasks_failed_total{fault!="input"}[5m])) > 0.05 * sum by (namespace)
            (rate(minplus_tasks_completed_total[5m]))
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: More than one task fails for every 20 that finish. The coordinator's log names the agents.
        - alert: MinplusDeviceRetired
          expr: minplus_device_retired == 1
          labels:
            severity: warning
          annotations:
            summary: "{{ $labels.device }} of {{ $labels.instance }} faulted. Restart the agent to test it again."
        - alert: MinplusDataDiskLow
          expr: min by (namespace) (minplus_data_available_bytes / minplus_data_size_bytes) < 0.1
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: The data directory's disk is over 90% full. Remove jobs, or shorten --retention.
        - alert: MinplusDiskFull
          expr: max by (namespace) (minplus_agent_disk_full) == 1
          for: 1m
          labels:
            severity: critical
          annotations:
            summary: Finished chunks wait for disk space. Jobs go on once there is some.
        - alert: MinplusObjectStoreFailing
          expr: sum by (namespace, instance) (increase(minplus_object_store_requests_total{outcome="failed"}[15m])) > 0
          labels:
            severity: warning
          annotations:
            summary: "{{ $labels.instance }} gave up a request to object storage. Its log or the job's error says why."
        - alert: MinplusObjectStoreRetrying
          expr: sum by (namespace) (rate(minplus_object_store_requests_total{outcome="retried"}[5m])) > 0.05 * sum by (namespace)
            (rate(minplus_object_store_requests_total{outcome="ok"}[5m]))
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: More than one request to object storage is retried for every 20 that succeed. Check its rate limits.
        - alert: MinplusPageFetchesFailing
          expr: sum by (namespace, instance) (rate(minplus_agent_page_fetch_failures_total[5m])) > 0.05 * sum by (namespace,
            instance) (rate(minplus_agent_page_fetches_total[5m]))
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: "{{ $labels.instance }} often fails to fetch pages. Check the network, and its peers' --advertise."
        - alert: MinplusPagesCorrupt
          expr: increase(minplus_agent_page_fetch_failures_total{cause="corrupt"}[15m]) > 0
          labels:
            severity: warning
          annotations:
            summary: A page reached {{ $labels.instance }} with a wrong checksum. Check the network and the machines' memory.
        - alert: MinplusPagesOverGrpc
          expr: rate(minplus_agent_page_fetches_total{protocol="grpc"}[5m]) > 0
          for: 15m
          labels:
            severity: info
          annotations:
            summary: "{{ $labels.instance }} gets pages over the slower gRPC. Upgrade its peers, or let HTTP/1.1 through."
        - alert: MinplusCoordinatorSaturated
          expr: rate(minplus_event_loop_busy_seconds_total[5m]) > 0.9 and minplus_leader == 1
          for: 10m
          labels:
            severity: warning
          annotations:
            summary: The leader's main thread is over 90% busy, so devices wait for it. Use larger pages or batches.
        - alert: MinplusTasksCostly
          expr: rate(process_cpu_seconds_total[5m]) / (rate(minplus_tasks_completed_total[5m]) > 50) > 0.005
          for: 15m
          labels:
            severity: info
          annotations:
            summary: A task costs the leader over 5 ms. If chunks pass through it, use --publish or give agents --data-dir.
