# For promtool test rules. Each check lists every alert that fires, so a false one fails it too.
rule_files: [../../deploy/prometheus/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: a healthy cluster with a standby and a job is quiet
    interval: 1m
    input_series:
      - &coordinator { series: 'up{job="minplus-coordinator", instance="a"}', values: 1x60 }
      - &leader { series: 'minplus_leader{job="minplus-coordinator", instance="a"}', values: 1x60 }
      - { series: 'up{job="minplus-coordinator", instance="b"}', values: 1x60 }
      - { series: 'minplus_leader{job="minplus-coordinator", instance="b"}', values: 0x60 }
      - { series: 'minplus_devices{instance="a"}', values: 2x60 }
      - { series: 'minplus_devices{instance="b"}', values: 0x60 }
      - { series: 'minplus_jobs{state="running"}', values: 1x60 }
      - { series: 'minplus_job_progress_ratio{job_id="1"}', values: 0+0.01x60 }
      - { series: "minplus_last_job_failure_timestamp_seconds", values: 0x60 }
      - { series: "minplus_agent_connected", values: 1x60 }
      - { series: "minplus_agent_disk_full", values: 0x60 }
      - { series: "minplus_device_retired", values: 0x60 }
    promql_expr_test:
      - expr: &firing count by (alertname, namespace, instance, device, job_id) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: []
      - { expr: *firing, eval_time: 50m, exp_samples: [] }

  - name: no coordinator is scraped at all
    interval: 1m
    input_series:
      - { series: "minplus_agent_connected", values: 1x60 }
    promql_expr_test:
      - { expr: *firing, eval_time: 1m, exp_samples: [] }
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - { labels: '{alertname="MinplusNoLeader"}', value: 1 }

  - name: one of two clusters loses its leader, and the other its only coordinator
    interval: 1m
    input_series:
      - { series: 'up{job="minplus-coordinator", namespace="x"}', values: 1x60 }
      - { series: 'minplus_leader{job="minplus-coordinator", namespace="x"}', values: 1x4 0x55 }
      - { series: 'up{job="minplus-coordinator", namespace="y", instance="c"}', values: 1x9 0x50 }
      - { series: 'minplus_leader{job="minplus-coordinator", namespace="y", instance="c"}', values: 1x9 stale }
    promql_expr_test:
      - { expr: *firing, eval_time: 6m, exp_samples: [] }
      - expr: *firing
        eval_time: 8m
        exp_samples:
          - { labels: '{alertname="MinplusNoLeader", namespace="x"}', value: 1 }
      - expr: *firing
        eval_time: 21m
        exp_samples:
          - { labels: '{alertname="MinplusNoLeader", namespace="x"}', value: 1 }
          - { labels: '{alertname="MinplusNoLeader", namespace="y"}', value: 1 }
          - { labels: '{alertname="MinplusServerDown", namespace="y", instance="c"}', value: 1 }

  - name: one failover is quiet, and five are not
    interval: 1m
    input_series:
      - { series: 'up{job="minplus-coordinator", instance="a"}', values: 1x60 }
      - { series: 'minplus_leader{instance="a"}', values: 1x4 0x4 1 0 1 0x40 }
      - { series: 'minplus_leader{instance="b"}', values: 0x4 1x4 0 1 0 1x40 }
    promql_expr_test:
      - { expr: *firing, eval_time: 9m, exp_samples: [] }
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - { labels: '{alertname="MinplusLeaderFlapping"}', value: 1 }
      - { expr: *firing, eval_time: 50m, exp_samples: [] }

  - name: the last agent is cut off while a job waits
    interval: 1m
    input_series:
      - *coordinator
      - *leader
      - { series: 'minplus_agent_connected{instance="g"}', values: 1 0x20 }
      - { series: "minplus_devices", values: 1 0x20 }
      - { series: 'minplus_jobs{state="queued"}', values: 1x9 0x10 }
    promql_expr_test:
      - { expr: *firing, eval_time: 4m, exp_samples: [] }
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - { labels: '{alertname="MinplusAgentDisconnected", instance="g"}', value: 1 }
          - { labels: '{alertname="MinplusNoDevices"}', value: 1 }
      - expr: *firing
        eval_time: 12m
        exp_samples:
          - { labels: '{alertname="MinplusAgentDisconnected", instance="g"}', value: 1 }

  - name: a job stands still until it is cancelled
    interval: 1m
    input_series:
      - *coordinator
      - *leader
      - { series: 'minplus_job_progress_ratio{job_id="1"}', values: 0 0.5x29 stale }
    promql_expr_test:
      - { expr: *firing, eval_time: 15m, exp_samples: [] }
      - expr: *firing
        eval_time: 25m
        exp_samples:
          - { labels: '{alertname="MinplusJobStalled", job_id="1"}', value: 1 }
      - { expr: *firing, eval_time: 32m, exp_samples: [] }

  - name: a job fails
    interval: 1m
    input_series:
      - *coordinator
      - *leader
      - { series: "minplus_last_job_failure_timestamp_seconds", values: 0x4 300x40 }
    promql_expr_test:
      - { expr: *firing, eval_time: 4m, exp_samples: [] }
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - { labels: '{alertname="MinplusJobFailed"}', value: 1 }
      - { expr: *firing, eval_time: 21m, exp_samples: [] }

  - name: bad input is no fault of the cluster, but lost pages are
    interval: 1m
    input_series:
      - *coordinator
      - *leader
      - { series: "minplus_tasks_completed_total", values: 0+100x60 }
      - { series: 'minplus_tasks_failed_total{fault="input"}', values: 0+50x60 }
      - { series: 'minplus_tasks_failed_total{fault="page"}', values: 0+1x19 20+10x40 }
    promql_expr_test:
      - { expr: *firing, eval_time: 19m, exp_samples: [] }
      - expr: *firing
        eval_time: 40m
        exp_samples:
          - { labels: '{alertname="MinplusTasksFailing"}', value: 1 }

  - name: a GPU faults
    interval: 1m
    input_series:
      - *coordinator
      - *leader
      - { series: 'minplus_device_retired{instance="g", device="gpu1"}', values: 0 0 1x9 }
    promql_expr_test:
      - { expr: *firing, eval_time: 1m, exp_samples: [] }
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - { labels: '{alertname="MinplusDeviceRetired", instance="g", device="gpu1"}', value: 1 }

  - name: the disk fills
    interval: 1m
    input_series:
      - *coordinator
      - *leader
      - { series: "minplus_data_size_bytes", values: 100x30 }
      - { series: "minplus_data_available_bytes", values: 11x9 9x9 0x10 }
      - { series: "minplus_agent_disk_full", values: 0x19 1x10 }
    promql_expr_test:
      - { expr: *firing, eval_time: 9m, exp_samples: [] }
      - expr: *firing
        eval_time: 16m
        exp_samples:
          - { labels: '{alertname="MinplusDataDiskLow"}', value: 1 }
      - expr: *firing
        eval_time: 22m
        exp_samples:
          - { labels: '{alertname="MinplusDataDiskLow"}', value: 1 }
          - { labels: '{alertname="MinplusDiskFull"}', value: 1 }

  - name: object storage throttles a little, then a lot, and at last a request is given up
    interval: 1m
    input_series:
      - *coordinator
      - *leader
      - { series: 'minplus_object_store_requests_total{instance="g", outcome="ok"}', values: 0+100x70 }
      - {
          series: 'minplus_object_store_requests_total{instance="g", outcome="retried"}',
          values: 0+1x19 20+10x20 220x30,
        }
      - { series: 'minplus_object_store_requests_total{instance="g", outcome="failed"}', values: 0x44 1x20 }
    promql_expr_test:
      - { expr: *firing, eval_time: 19m, exp_samples: [] }
      - expr: *firing
        eval_time: 39m
        exp_samples:
          - { labels: '{alertname="MinplusObjectStoreRetrying"}', value: 1 }
      - expr: *firing
        eval_time: 48m
        exp_samples:
          - { labels: '{alertname="MinplusObjectStoreFailing", instance="g"}', value: 1 }
      - { expr: *firing, eval_time: 61m, exp_samples: [] }

  - name: one agent's fetches time out, another falls back to gRPC, and gets one corrupt page
    interval: 1m
    input_series:
      - *coordinator
      - *leader
      - { series: 'minplus_agent_page_fetches_total{instance="g", protocol="http"}', values: 0+100x60 }
      - { series: 'minplus_agent_page_fetch_failures_total{instance="g", cause="timeout"}', values: 0+1x19 20+10x20 }
      - { series: 'minplus_agent_page_fetches_total{instance="h", protocol="grpc"}', values: 0x19 0+100x40 }
      - { series: 'minplus_agent_page_fetch_failures_total{instance="h", cause="corrupt"}', values: 0x49 1x10 }
    promql_expr_test:
      - { expr: *firing, eval_time: 25m, exp_samples: [] }
      - expr: *firing
        eval_time: 39m
        exp_samples:
          - { labels: '{alertname="MinplusPageFetchesFailing", instance="g"}', value: 1 }
          - { labels: '{alertname="MinplusPagesOverGrpc", instance="h"}', value: 1 }
      - expr: *firing
        eval_time: 52m
        exp_samples:
          - { labels: '{alertname="MinplusPagesCorrupt", instance="h"}', value: 1 }
          - { labels: '{alertname="MinplusPagesOverGrpc", instance="h"}', value: 1 }

  - name: a leader has few tasks, then many cheap ones, and then costly ones, while an agent is busy all along
    interval: 1m
    input_series:
      - *coordinator
      - { series: 'minplus_leader{instance="a"}', values: 1x70 }
      - { series: 'minplus_tasks_completed_total{instance="a"}', values: 0+6x19 120+60000x19 1200120+6000x30 }
      - { series: 'process_cpu_seconds_total{instance="a"}', values: 0+1x19 20+12x19 260+57x30 }
      - { series: 'minplus_event_loop_busy_seconds_total{instance="a"}', values: 0+1x19 20+12x19 260+57x30 }
      - { series: 'process_cpu_seconds_total{instance="g"}', values: 0+240x70 }
      - { series: 'minplus_event_loop_busy_seconds_total{instance="g"}', values: 0+59x70 }
    promql_expr_test:
      - { expr: *firing, eval_time: 19m, exp_samples: [] }
      - { expr: *firing, eval_time: 39m, exp_samples: [] }
      - expr: *firing
        eval_time: 62m
        exp_samples:
          - { labels: '{alertname="MinplusCoordinatorSaturated", instance="a"}', value: 1 }
          - { labels: '{alertname="MinplusTasksCostly", instance="a"}', value: 1 }
