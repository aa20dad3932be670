"""Real exchanges for tests: a folder, and a server on it in this process or in its own."""

import asyncio
import json
import re
import signal
import subprocess
import sys
import time
from contextlib import asynccontextmanager, contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import trustme

from spreadbook import Subscriber, Trader
from spreadbook.clients.connection.folder import Folder
from spreadbook.exchange.cli.main import main
from spreadbook.exchange.config.reading import load_config
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.sandbox.folders import free_port
from spreadbook.exchange.server import Server

COMMAND = str(Path(sys.executable).with_name("spreadbook"))
PROJECT = Path(__file__).parents[2]
A, B, C = "XYZ260717C00030000", "XYZ260717C00035000", "XYZ260717C00040000"
SPREAD = f"+{A} -{B}"
QUOTES = {A: ((10, "2.20"), (10, "2.40")), B: ((10, "1.10"), (10, "1.25"))}


def spreadbook(*arguments, stdin=None, timeout=100):
    command = [COMMAND, *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=timeout)


@contextmanager
def serving(*arguments, until="Ctrl-C"):
    """A command, once it has said `until`. It is then stopped by Ctrl-C, and must end well."""
    command = [COMMAND, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            said = ""
            while until not in said:
                line = process.stdout.readline()
                assert line, said
                said += line
            yield said
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0


def outside(name):
    """Material that is not ours to keep, from the folder `shared` beside the checkout."""
    path = PROJECT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"{name} is outside material, and there is none in ../shared")
    return path


async def until(condition, seconds=30):
    async with asyncio.timeout(seconds):
        while not condition():
            await asyncio.sleep(0.01)


@cache
def _fresh_files():
    with TemporaryDirectory() as folder:
        assert main(["init", folder]) == 0
        return {path.name: path.read_text() for path in Path(folder).iterdir()}


class Venue:
    def __init__(self, folder):
        self.folder = folder
        self.port = free_port()
        self.process = None
        self.log_file = folder.with_suffix(".log")
        self.config_file = folder / "spreadbook.toml"
        folder.mkdir()
        for name, text in _fresh_files().items():
            (folder / name).write_text(text)
        self.set("port", self.port)

    def set(self, key, value):
        """Give a setting of the config a value, uncommenting it if need be."""
        text, found = re.subn(
            rf"(?m)^(# )?{key} = .*", f"{key} = {json.dumps(value)}", self.config_file.read_text()
        )
        assert found, key
        self.config_file.write_text(text)

    def edit(self, old, new):
        text = self.config_file.read_text()
        assert old in text
        self.config_file.write_text(text.replace(old, new, 1))

    def modernize(self, auction_time):
        self.set("rules", "modern")
        self.set("auction-time", auction_time)

    def grant(self, user, setting):
        self.edit(f"[participants.{user}]\n", f"[participants.{user}]\n{setting}\n")

    def secure(self, name="127.0.0.1"):
        """Turn on TLS, and give the authority that signed the certificate."""
        authority = trustme.CA()
        issued = authority.issue_cert(name)
        authority.cert_pem.write_to_path(self.folder / "ca.pem")
        issued.cert_chain_pems[0].write_to_path(self.folder / "server.pem")
        issued.private_key_pem.write_to_path(self.folder / "server.key")
        self.edit("# [tls]", "[tls]")
        for key, file in ("certificate", "server.pem"), ("key", "server.key"), ("ca", "ca.pem"):
            self.set(key, file)
        return authority

    def password(self, user):
        return Folder(self.folder).password(user)

    def trader(self, user, **options):
        return Trader.from_folder(self.folder, user, **options)

    def subscriber(self, **options):
        return Subscriber.from_folder(self.folder, **options)

    @asynccontextmanager
    async def in_process(self, clock=time.time_ns, **options):
        config = load_config(self.folder)
        journal = FileJournal.in_folder(self.folder, config.journal.segment_bytes)
        async with Server(config, journal, clock, **options) as self.server:
            yield self.server

    def launch(self, *arguments, **options):
        with self.log_file.open("w") as log:
            command = [COMMAND, "serve", self.folder, *map(str, arguments)]
            self.process = subprocess.Popen(command, stderr=log, **options)

    def start(self, *arguments, **options):
        self.launch(*arguments, **options)
        self.wait_for("ready")

    def wait_for(self, event, times=1):
        deadline = time.monotonic() + 60
        while self.log().count(f'"event": "{event}"') < times:
            assert self.process.poll() is None, self.log()
            assert time.monotonic() < deadline, self.log()
            time.sleep(0.02)

    def log(self):
        return self.log_file.read_text()

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        return self.process.wait(60)

    def kill(self):
        if self.process is not None and self.process.poll() is None:
            self.stop(signal.SIGKILL)
