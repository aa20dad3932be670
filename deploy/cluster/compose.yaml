# Two servers and three NATS nodes: docker compose -f deploy/cluster/compose.yaml up
# Clients take both addresses, 127.0.0.1:7400 and 127.0.0.1:7410. To outlive a machine, and not only
# a process, run each NATS node and each server on a machine of its own.

x-nats: &nats
  image: nats:2.15
  restart: unless-stopped
  command: [--config, /etc/nats.conf]

x-server: &server
  image: spreadbook  # built once, by init
  pull_policy: never
  restart: unless-stopped
  stop_grace_period: 1m
  command: [spreadbook, serve, /data, --nats, "nats://nats1:4222,nats://nats2:4222,nats://nats3:4222"]
  # Writable for journal/in-nats, without which a lost stream would start a second exchange.
  volumes: ["venue:/data"]
  depends_on:
    init: {condition: service_completed_successfully}

services:
  nats1:
    <<: *nats
    environment: {NODE: nats1}
    volumes: ["./nats.conf:/etc/nats.conf:ro", "nats1:/data"]
  nats2:
    <<: *nats
    environment: {NODE: nats2}
    volumes: ["./nats.conf:/etc/nats.conf:ro", "nats2:/data"]
  nats3:
    <<: *nats
    environment: {NODE: nats3}
    volumes: ["./nats.conf:/etc/nats.conf:ro", "nats3:/data"]

  init:
    build: ../..
    image: spreadbook
    command: [sh, -c, "test -e /data/spreadbook.toml || spreadbook init /data --host 0.0.0.0"]
    volumes: ["venue:/data"]
  first:
    <<: *server
    ports: ["127.0.0.1:7400-7403:7400-7403"]
  second:
    <<: *server
    ports: ["127.0.0.1:7410-7413:7400-7403"]

volumes:
  venue:
  nats1:
  nats2:
  nats3:
