import os

import pytest

from spreadbook.exchange.engine.engine import COMPILED
from support.servers import Venue


def pytest_configure():
    """So that a run meant for the compiled build cannot quietly test the source, or the reverse."""
    build = "compiled" if COMPILED else "pure"
    if os.environ.get("EXPECT_BUILD", build) != build:
        raise pytest.UsageError(f"the {build} build was imported")


@pytest.fixture
def venue(tmp_path):
    """An exchange's folder, not yet served."""
    venue = Venue(tmp_path / "venue")
    yield venue
    venue.kill()


@pytest.fixture
async def live(venue):
    """The same, served in this process."""
    async with venue.in_process():
        yield venue
