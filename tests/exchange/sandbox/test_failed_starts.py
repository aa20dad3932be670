"""A sandbox that cannot start says why, and leaves things as they were."""

import socket
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from spreadbook import Sandbox, SandboxError
from spreadbook.exchange.sandbox.folders import free_port


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where temporary folders go."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


@pytest.fixture
def busy_port():
    with socket.create_server(("127.0.0.1", free_port())) as listener:
        yield listener.getsockname()[1]


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"rules": "cboe"}, "cboe"),
        ({"auction_time": "soon"}, "soon"),
        ({"auction_tme": "1s"}, "auction-tme"),
        ({"lmm": "nobody"}, "nobody"),
        ({"seed": "x"}, "the seed is a whole number"),
        ({"size": 0}, "size is a whole number"),
        ({"edge": 2}, "edge is a number from 0 to 1"),
        ({"port": 70_000}, "a port is a whole number"),
        ({"port": "7400"}, "a port is a whole number"),
        ({"start": "whenever"}, "whenever"),
        ({"chain": "absent.csv"}, "cannot read absent.csv"),
        ({"chain": __file__}, "test_failed_starts.py"),
        ({"folder": __file__}, "test_failed_starts.py"),
    ],
)
def test_a_bad_argument(scratch, arguments, cause):
    with pytest.raises(SandboxError, match=cause):
        Sandbox(**arguments)
    assert contents(scratch) == {}


@pytest.mark.parametrize("folder", [None, pytest.param(".", marks=pytest.mark.slow), "new/kept"])
def test_a_port_in_use(scratch, busy_port, folder):
    (scratch / "notes.txt").write_text("mine")
    with pytest.raises(SandboxError, match=str(busy_port)):
        Sandbox(port=busy_port, folder=folder and scratch / folder)
    assert contents(scratch) == {scratch / "notes.txt": b"mine"}


@pytest.mark.slow
def test_a_kept_sandbox_keeps_its_port_if_the_new_one_is_in_use(tmp_path, busy_port):
    with Sandbox(folder=tmp_path) as box:
        address = box.address
    with pytest.raises(SandboxError, match=str(busy_port)):
        Sandbox(folder=tmp_path, port=busy_port)
    with Sandbox(folder=tmp_path) as box:
        assert box.address == address


def test_an_ordinary_venues_folder_is_left_alone(venue):
    before = contents(venue.folder)
    with pytest.raises(SandboxError, match="exists already; name a new folder"):
        Sandbox(folder=venue.folder)
    assert contents(venue.folder) == before


@pytest.mark.slow
def test_of_two_starts_in_one_folder_the_second_fails_and_the_first_goes_on(tmp_path):
    with ThreadPoolExecutor(2) as pool:
        starts = [pool.submit(Sandbox, folder=tmp_path) for _ in range(2)]
    started, failed = sorted(starts, key=lambda each: each.exception() is not None)
    with started.result() as box:
        assert "`Sandbox.attach` reaches it" in str(failed.exception())
        assert box.underlyings == ["XYZ"]
