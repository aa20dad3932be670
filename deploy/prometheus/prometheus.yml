global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: spreadbook
    # If the config has [tls], add `scheme: https`, and a `tls_config` with ca_file and server_name.
    static_configs:
      - targets: [exchange:7403]
