"""The least and the most that a strategy can be worth, whatever the underlying does.

They are those of its canonical form, whose first leg is bought. BEYOND stands for no bound.
"""

from spreadbook.protocol.payoff import value_range

from ..state.book import BEYOND
from ..state.markets import Strategy
from ..state.revisions import FIRST_RELEASE


def bounds_of(strategy: Strategy, revision: int) -> tuple[int, int]:
    if revision == FIRST_RELEASE and strategy.name not in ("spread", "butterfly", "box"):
        return (0 if min(strategy.ratios) > 0 else -BEYOND), BEYOND
    if strategy.bounds is None:
        least, most = value_range([series.option for series in strategy.series], strategy.ratios)
        strategy.bounds = -BEYOND if least is None else least, BEYOND if most is None else most
    return strategy.bounds
