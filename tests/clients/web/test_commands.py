"""`spreadbook web`, and the demo's page, as processes."""

import asyncio
import json
import os
import re
import socket
import ssl
import subprocess
import sys
from contextlib import contextmanager

import pytest
import trustme
from playwright.async_api import expect

from spreadbook.exchange.cli.main import main
from spreadbook.exchange.sandbox.folders import free_port
from support.servers import COMMAND, outside, until

WITHOUT_AIOHTTP = (
    "import sys; sys.modules['aiohttp'] = None; "
    "from spreadbook.exchange.cli.main import main; sys.exit(main())"
)


@contextmanager
def running(*arguments, **options):
    command = [COMMAND, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


async def address_from(process):
    while line := await asyncio.to_thread(process.stdout.readline):
        if found := re.search(r"https?://\S+", line):
            return found[0]
    pytest.fail("it printed no address")


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


async def test_it_serves_https_for_an_exchange_at_another_host(venue, http):
    authority, trust = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    authority.configure_trust(trust)
    authority.cert_pem.write_to_path(venue.folder / "ca.pem")
    issued = authority.issue_cert("127.0.0.1", "desk.test")
    issued.private_key_and_cert_chain_pem.write_to_path(venue.folder / "server.pem")
    venue.edit("# [tls]", '[tls]\ncertificate = "server.pem"\nkey = "server.pem"\nca = "ca.pem"')
    async with venue.in_process():
        venue.set("host", "localhost")  # which the certificate does not name
        options = "--exchange", "127.0.0.1", "--allow-host", "desk.test"
        with running("web", venue.folder, *options) as web:
            address = await address_from(web)
            assert address == f"https://127.0.0.1:{venue.port + 4}/"
            assert (await http.get(address, ssl=trust, headers={"Host": "desk.test"})).ok
            page = await http.ws_connect(f"{address}socket", ssl=trust, origin=address[:-1])
            assert (await page.receive_json())["tables"]["status"][""]["feed"]
            web.terminate()
            assert await asyncio.to_thread(web.wait, 30) == 0


def test_an_ordinary_mistake_gets_one_sentence(venue, capsys):
    def complaint(*arguments):
        assert main(["web", *map(str, arguments)]) == 1
        (line,) = capsys.readouterr().err.splitlines()
        return line

    assert "spreadbook init" in complaint(venue.folder / "nowhere")
    assert "`spreadbook serve` is running" in complaint(venue.folder)
    venue.start()
    assert "choose another with --port" in complaint(venue.folder, "--port", venue.port)


def test_without_aiohttp_the_demo_runs_and_both_say_what_to_install(venue):
    def run(*arguments):
        command = [sys.executable, "-c", WITHOUT_AIOHTTP, *map(str, arguments)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=100)
        assert 'pip install "spreadbook[web]"' in result.stderr
        return result

    assert run("web", venue.folder).returncode == 1
    demo = run("demo", "--seconds", 0.1, "--json", "--port", venue.port)
    assert json.loads(demo.stdout)["feed_matches_engine"]


@pytest.mark.parametrize("chain", [None, "data/cboe_spy_2025-05-16.csv"])
@pytest.mark.slow
async def test_the_demos_visitor_trades_and_its_page_dies_with_it(page, tmp_path, chain):
    port = free_port()
    options = ["--chain", outside(chain)] if chain else []
    # A demo that is killed leaves its folder behind.
    with running("demo", "--port", port, *options, env=os.environ | {"TMPDIR": tmp_path}) as demo:
        await page.goto(await address_from(demo))
        await expect(page.locator("#user")).to_have_text("bob", timeout=30_000)
        at_the_money = page.locator("#chain .put-in .call.offer").first
        await expect(at_the_money).to_be_in_viewport()
        await at_the_money.click()
        await expect(page.locator("#words")).to_contain_text("Buy 1 call for a debit")
        offer = float(await page.input_value("#ticket [name=price]"))
        await page.fill("#ticket [name=price]", f"{offer + 2:.0f}")  # the bots' may have moved
        await page.click("#send")
        await page.click("#confirm-send")
        await expect(page.locator("#fills")).to_contain_text("the book", timeout=30_000)
    await until(lambda: not is_listening(port + 4))
