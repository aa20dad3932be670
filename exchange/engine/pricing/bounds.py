"""The least and the most that a strategy can be worth, whatever the underlying does.

They are those of its canonical form, whose first leg is bought. BEYOND stands for no bound.
"""

from spreadbook.protocol.symbols import Option

from ..state.book import BEYOND
from ..state.markets import Strategy
from ..state.revisions import FIRST_RELEASE


def bounds_of(strategy: Strategy, revision: int) -> tuple[int, int]:
    if revision == FIRST_RELEASE and strategy.name not in ("spread", "butterfly", "box"):
        return (0 if min(strategy.ratios) > 0 else -BEYOND), BEYOND
    if strategy.bounds is None:
        strategy.bounds = _possible_values(strategy)
    return strategy.bounds


def _possible_values(strategy: Strategy) -> tuple[int, int]:
    options, ratios = [series.option for series in strategy.series], strategy.ratios
    one_root = len({option.root for option in options}) == 1  # another delivers something else
    expiries = len({option.expiry for option in options}) - int(strategy.has_stock)
    if one_root and expiries == 1:
        return _range_of_payoff(options, ratios)
    if min(ratios) > 0:
        return 0, BEYOND
    if one_root and strategy.name == "spread" and options[0].strike == options[1].strike:
        return -BEYOND, 0  # a short calendar, as the near leg comes first
    return -BEYOND, BEYOND


def _range_of_payoff(options: list[Option], ratios: list[int]) -> tuple[int, int]:
    """Widened to include 0, since a payoff that is far off is worth less than it pays.

    The payoff bends only at the strikes, and above the highest it follows the calls.
    """
    payoffs = [_payoff(options, ratios, spot) for spot in [0, *[each.strike for each in options]]]
    slope = sum([ratios[leg] for leg in range(len(options)) if options[leg].kind == "C"])
    least, most = min([0, *payoffs]), max([0, *payoffs])
    return -BEYOND if slope < 0 else least, BEYOND if slope > 0 else most


def _payoff(options: list[Option], ratios: list[int], spot: int) -> int:
    payoff = 0
    for option, ratio in zip(options, ratios, strict=True):
        payoff += ratio * max(
            0, spot - option.strike if option.kind == "C" else option.strike - spot
        )
    return payoff
