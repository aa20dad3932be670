"""Rounding to a class's tick, which is one step under $3 and another from there up."""

from math import ceil

from spreadbook.protocol.settings import TICK_BREAK

Tick = tuple[int, int]


def round_down(price: float, tick: Tick) -> int:
    step = tick[price >= TICK_BREAK]
    rounded = int(price // step) * step
    # A step need not divide $3, so rounding may cross to where the other step applies.
    return rounded if rounded >= TICK_BREAK else rounded - rounded % tick[0]


def round_up(price: float, tick: Tick) -> int:
    step = tick[price >= TICK_BREAK]
    rounded = ceil(price / step) * step
    return rounded if rounded < TICK_BREAK else rounded + -rounded % tick[1]


def around(middle: float, width: int, tick: Tick) -> tuple[int, int]:
    """The nearest bid and offer that are a width and at least a tick apart. No bid is under 0."""
    step = tick[middle >= TICK_BREAK]
    if width < step:
        width = step
    low = middle - width / 2
    if low <= 0:
        return 0, round_up(max(low + width - step / 2, 1), tick)
    bid = round_down(low + tick[low >= TICK_BREAK] / 2, tick)
    return bid, round_up(bid + width, tick)
