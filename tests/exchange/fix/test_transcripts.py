"""QuickFIX's acceptance transcripts."""

import subprocess
import sys

import pytest

from spreadbook.exchange.sandbox.folders import free_port
from support.fix_scripts import Real, Simulated, play
from support.servers import PROJECT, outside


def transcripts():
    paths = sorted(outside("fix44-acceptance").glob("*.def"))
    assert paths
    return {path.stem: path.read_text() for path in paths}


def play_all(scripts, world):
    for name, script in scripts.items():
        try:
            assert play(script, world)
        except AssertionError as error:
            error.add_note(f"in {name}")
            raise


def test_all_pass_a_byte_at_a_time():
    play_all(transcripts(), Simulated())


@pytest.mark.slow
def test_those_that_need_no_long_wait_pass_against_the_echo_acceptor():
    scripts = {name: text for name, text in transcripts().items() if "108=6" not in text}
    port = free_port()
    command = [sys.executable, PROJECT / "tests/fix_echo_acceptor.py", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as acceptor:
        try:
            assert acceptor.stdout.readline()
            play_all(scripts, Real(port))
        finally:
            acceptor.kill()
