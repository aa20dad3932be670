import pytest

from support.fix import FixClient
from support.servers import QUOTES


@pytest.fixture
async def ann(live):
    """Logged on over FIX, at an exchange in which two series are quoted."""
    async with live.trader("mm1") as maker:
        await maker.quote(QUOTES)
    async with FixClient(live, "ann") as client:
        yield client
