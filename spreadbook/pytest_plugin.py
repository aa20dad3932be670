"""The pytest plugin. Every pytest run on the machine loads it, so it imports next to nothing."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from .exchange.sandbox.private import PrivateExchange
    from .exchange.sandbox.sandbox import Sandbox


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers",
        "spreadbook(chain=FILE, rules=NAME, ...): arguments for the spreadbook_sandbox fixture; "
        "the spreadbook fixture takes chain, symbol and rules",
    )


@pytest.fixture
def spreadbook(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Iterator["PrivateExchange"]:
    """A private running exchange with empty books, as `spreadbook init` would make it."""
    from .exchange.sandbox.private import private_exchange

    folder: Path = tmp_path_factory.mktemp("spreadbook")
    arguments, options = _marked(request)
    with private_exchange(folder, *arguments, **options) as exchange:
        yield exchange


@pytest.fixture
def spreadbook_sandbox(request: pytest.FixtureRequest) -> Iterator["Sandbox"]:
    """A fresh `spreadbook.Sandbox`: an exchange with a market in it, which does as it is told."""
    from .exchange.sandbox.sandbox import Sandbox

    arguments, options = _marked(request)
    with Sandbox(*arguments, **options) as box:
        yield box


def _marked(request: pytest.FixtureRequest) -> tuple[tuple[Any, ...], dict[str, Any]]:
    marker = request.node.get_closest_marker("spreadbook")
    return (marker.args, dict(marker.kwargs)) if marker else ((), {})
