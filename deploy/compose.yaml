# The exchange, its web page, its broker API and Prometheus: docker compose -f deploy/compose.yaml up
# Every port is published on the host's loopback only.

services:
  exchange:
    build: ..
    image: spreadbook
    restart: unless-stopped
    stop_grace_period: 1m  # a clean stop writes a snapshot
    volumes:
      - venue:/data
    ports:
      - 127.0.0.1:7400-7403:7400-7403
    healthcheck:
      test: [CMD, container-health, /data]
      interval: 5s
      start_period: 1m

  web:
    image: spreadbook  # built once, by exchange
    pull_policy: never
    restart: unless-stopped
    command: [spreadbook, web, /data, --host, 0.0.0.0, --exchange, exchange]
    volumes:
      - venue:/data:ro  # it reads the config and the credentials
    ports:
      - 127.0.0.1:7404:7404
    depends_on:
      exchange:
        condition: service_healthy

  broker:
    image: spreadbook
    pull_policy: never
    restart: unless-stopped
    command: [spreadbook, broker, /data, --host, 0.0.0.0, --exchange, exchange]
    volumes:
      - venue:/data  # it keeps its accounts there
    ports:
      - 127.0.0.1:7405:7405
    depends_on:
      exchange:
        condition: service_healthy

  prometheus:
    image: prom/prometheus:v2.53.0
    restart: unless-stopped
    volumes:
      # File by file, so that the rest of what the image has there stays in view.
      - ./prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./prometheus/alerts.yml:/etc/prometheus/alerts.yml:ro
      - history:/prometheus
    ports:
      - 127.0.0.1:9090:9090

volumes:
  venue:
  history:
