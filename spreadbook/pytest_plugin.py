"""The pytest plugin. Every pytest run on the machine loads it, so it imports next to nothing."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from .exchange.sandbox.private import PrivateExchange


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "spreadbook(chain=FILE, symbol=ROOT, rules=NAME): the spreadbook fixture's chain and rules",
    )


@pytest.fixture
def spreadbook(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Iterator["PrivateExchange"]:
    """A private running exchange with empty books, as `spreadbook init` would make it."""
    from .exchange.sandbox.private import private_exchange

    marker = request.node.get_closest_marker("spreadbook")
    folder: Path = tmp_path_factory.mktemp("spreadbook")
    arguments, options = (marker.args, marker.kwargs) if marker else ((), {})
    with private_exchange(folder, *arguments, **options) as exchange:
        yield exchange
