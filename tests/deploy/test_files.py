"""The files in deploy/, held to the tools that will read them."""

import asyncio
import re
import shutil
import subprocess
import sys
from urllib.request import urlopen

import pytest
import trustme

from spreadbook.exchange.bench.loopback.nats import nats_server
from support.servers import COMMAND, PROJECT

DEPLOY = PROJECT / "deploy"
ALERTS = (DEPLOY / "prometheus/alerts.yml").read_text()


def complaints(tool, *arguments, stdin=None):
    if shutil.which(tool) is None:
        pytest.skip(f"{tool} is not installed")
    result = subprocess.run([tool, *arguments], input=stdin, capture_output=True, text=True)
    return result.stdout + result.stderr if result.returncode else ""


def test_promtool_accepts_the_config_and_each_alert_fires_on_its_cause():
    assert complaints("promtool", "check", "config", DEPLOY / "prometheus/prometheus.yml") == ""
    assert complaints("promtool", "test", "rules", PROJECT / "tests/deploy/alerts.yml") == ""


def test_the_alerts_use_metrics_that_the_server_has(venue):
    venue.start()
    text = urlopen(f"http://127.0.0.1:{venue.port + 3}/metrics").read().decode()
    assert [name for name in re.findall(r"spreadbook_\w+", ALERTS) if name not in text] == []
    assert complaints("promtool", "check", "metrics", stdin=text) == ""


def test_each_alert_is_tested_and_has_its_remedy_in_the_docs():
    names = re.findall(r"alert: (\w+)", ALERTS)
    for page in PROJECT / "docs/operations.md", PROJECT / "tests/deploy/alerts.yml":
        assert names
        assert [name for name in names if name not in page.read_text()] == []


def test_systemd_accepts_the_unit_and_rates_it_hardened(tmp_path):
    unit = tmp_path / "spreadbook.service"
    text = (DEPLOY / unit.name).read_text()
    unit.write_text(text.replace("/opt/spreadbook/bin/spreadbook", COMMAND))
    assert complaints("systemd-analyze", "verify", "--recursive-errors=no", unit) == ""
    assert complaints("systemd-analyze", "security", "--offline=yes", "--threshold=20", unit) == ""


@pytest.mark.parametrize("path", sorted(DEPLOY.rglob("compose.yaml")), ids=lambda p: p.parent.name)
def test_compose_accepts_the_file(path):
    assert complaints("docker-compose", "--file", path, "config") == ""


@pytest.mark.parametrize("path", sorted(DEPLOY.rglob("compose.yaml")), ids=lambda p: p.parent.name)
def test_compose_builds_the_image_once(path):
    assert path.read_text().count(" build: ") == 1


@pytest.mark.parametrize("tls", [False, True])
async def test_the_health_check_passes_only_while_the_exchange_is_ready(venue, tls):
    if tls:
        certificate = trustme.CA().issue_cert("exchange.example")
        certificate.private_key_and_cert_chain_pem.write_to_path(venue.folder / "both.pem")
        venue.edit("[nats]\n", '[tls]\ncertificate = "both.pem"\nkey = "both.pem"\n[nats]\n')
    check = sys.executable, DEPLOY / "container-health", venue.folder
    async with venue.in_process():
        assert await asyncio.to_thread(complaints, *check) == ""
    assert "ConnectionRefusedError" in complaints(*check)


def test_nats_accepts_the_clusters_config():
    command = [nats_server(), "-t", "--config", DEPLOY / "cluster/nats.conf"]
    assert subprocess.run(command, env={"NODE": "nats1"}, capture_output=True).returncode == 0
