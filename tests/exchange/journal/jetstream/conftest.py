import secrets
import shutil

import pytest

from spreadbook.exchange.bench.loopback.nats import LocalCluster
from support.cluster import Pair


@pytest.fixture(scope="session")
def shared_nats(tmp_path_factory):
    with LocalCluster(tmp_path_factory.mktemp("nats"), "max_payload: 64KB") as cluster:
        yield cluster


@pytest.fixture
def own_nats(tmp_path):
    """For a test that harms it."""
    with LocalCluster(tmp_path / "nats") as cluster:
        yield cluster


@pytest.fixture
def pair(venue, request):
    """Two copies of one folder, with a stream of their own, and neither yet served."""
    harms = "own_nats" in request.fixturenames
    nats = request.getfixturevalue("own_nats" if harms else "shared_nats")
    venue.set("stream", f"test-{secrets.token_hex(4)}")
    venue.set("lease-seconds", 2)
    pair = Pair(venue, nats)
    yield pair
    pair.second.kill()
    shutil.rmtree(pair.second.folder)
