"""What the broker API asks a sandbox for its market data. It is no part of the public surface."""

from msgspec import convert

from ..pricing.stock_path import StockPath
from ..pricing.surface import Model
from .controls import Controls


def ask_past(sandbox: Controls, underlying: str) -> tuple[int, StockPath]:
    """The sandbox's seed, and what that class's stock has done."""
    return convert(sandbox._ask("past", underlying), tuple[int, StockPath])


def ask_models(sandbox: Controls, underlying: str, symbols: list[str]) -> dict[str, Model]:
    return convert(sandbox._ask("models", underlying, symbols), dict[str, Model])
