"""The least and the most that a strategy can be worth, whatever the underlying does."""

from spreadbook.protocol.symbols import Option

from ..state.book import BEYOND
from ..state.markets import Strategy


def bounds_of(strategy: Strategy) -> tuple[int, int]:
    if strategy.bounds is None:
        options = [series.option for series in strategy.series]
        strategy.bounds = _possible_values(options, strategy.ratios, strategy.name)
    return strategy.bounds


def _possible_values(options: list[Option], ratios: list[int], name: str) -> tuple[int, int]:
    """Of a canonical strategy, whose first leg is bought. BEYOND stands for no bound."""
    first, second = options[0], options[1]
    width = second.strike - first.strike
    if min(ratios) > 0:
        return 0, BEYOND
    if len({option.root for option in options}) > 1:
        return -BEYOND, BEYOND  # an adjusted root delivers something else
    if name == "butterfly" or name == "box":
        return 0, width
    if name == "spread" and first.expiry == second.expiry:
        return (0, width) if first.kind == "C" else (-width, 0)
    if name == "spread" and width == 0:
        return -BEYOND, 0  # a short calendar, as the near leg comes first
    return -BEYOND, BEYOND
