# A watched cluster on one machine. Run secrets/create.sh first.
name: minplus

x-minplus: &minplus
  build: { context: .., dockerfile: deploy/docker/cpu.Dockerfile }
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  stop_grace_period: 30s
  secrets: [token, ca.crt, tls.crt, tls.key]
  volumes:
    - data:/data
    - results:/results
    - /tmp
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9090/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    interval: 10s
    start_period: 60s

x-settings: &settings
  MINPLUS_DATA_DIR: /data
  MINPLUS_RESULTS: /results
  MINPLUS_METRICS: 0.0.0.0:9090
  MINPLUS_TOKEN_FILE: /run/secrets/token
  MINPLUS_TLS_CA: /run/secrets/ca.crt
  MINPLUS_TLS_CERT: /run/secrets/tls.crt
  MINPLUS_TLS_KEY: /run/secrets/tls.key
  MINPLUS_TLS_SERVER_NAME: minplus.internal

services:
  nats:
    image: nats:2.11-alpine
    command: [nats-server, --config, /etc/nats/nats.conf, --addr, 0.0.0.0, --http_port, "8222", --store_dir, /data]
    restart: unless-stopped
    volumes:
      - ./nats:/etc/nats:ro
      - nats:/data

  coordinator:
    <<: *minplus
    command: [coordinator, --listen, "0.0.0.0:7070", --nats, "nats://nats:4222", --dashboard, "0.0.0.0:7080"]
    environment: *settings
    ports: ["127.0.0.1:7070:7070", "127.0.0.1:7080:7080"]
    depends_on: [nats]

  agent:
    <<: *minplus
    command: [agent, --coordinator, "coordinator:7070", --listen, "0.0.0.0:7071", --advertise, "agent:7071"]
    environment: *settings
    depends_on: [coordinator]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    command:
      - --config.file=/etc/prometheus/prometheus.yaml
      - --storage.tsdb.path=/prometheus
      - --web.listen-address=0.0.0.0:9090
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:12.1.1
    restart: unless-stopped
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/cluster.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/generated:/etc/grafana/dashboards:ro
    depends_on: [prometheus]

secrets:
  token: { file: ./secrets/private/token }
  ca.crt: { file: ./secrets/private/ca.crt }
  tls.crt: { file: ./secrets/private/tls.crt }
  tls.key: { file: ./secrets/private/tls.key }

volumes:
  data: {}
  results: {}
  nats: {}
  prometheus: {}
