"""Finding free money among the strikes of one expiry and kind.

No vertical or butterfly can be bought for less than nothing if some curve runs between every bid
and offer that is convex, never rises, and never falls faster than the strikes go up. The highest
such curve under the offers is the *ceiling*, so it is enough that no bid is above it.

Puts are given in reverse with their strikes negated, which makes them look like calls.
"""

from bisect import bisect
from collections import Counter
from itertools import pairwise


def ceiling(strikes: list[int], offers: list[int]) -> list[int]:
    """The most that can be bid at each of these rising strikes, given the offers."""
    capped = list(offers)
    for i in range(1, len(capped)):
        if capped[i] > capped[i - 1]:
            capped[i] = capped[i - 1]
    for i in range(len(capped) - 2, -1, -1):
        most = capped[i + 1] + strikes[i + 1] - strikes[i]
        if capped[i] > most:
            capped[i] = most
    curve = list(capped)
    for left, right in pairwise(_lower_hull(strikes, capped)):
        rise, run = capped[right] - capped[left], strikes[right] - strikes[left]
        for i in range(left + 1, right):
            curve[i] = capped[left] + rise * (strikes[i] - strikes[left]) // run
    return curve


def consistent(quotes: dict[int, tuple[int, int]]) -> set[int]:
    """As many of these strikes as can be found whose quotes together give no money away.

    Either a bid is too high, or an offer that holds the ceiling down is too low. So offers are
    set aside one by one, and the stage at which most bids are under the ceiling wins.
    """
    strikes = sorted(quotes)
    best: set[int] = set()
    while len(strikes) > len(best):
        curve = ceiling(strikes, [quotes[strike][1] for strike in strikes])
        most = dict(zip(strikes, curve, strict=True))
        too_high = [strike for strike in strikes if quotes[strike][0] > most[strike]]
        best = max(best, set(strikes).difference(too_high), key=len)
        if not too_high:
            break
        holding = [strike for strike in strikes if quotes[strike][1] == most[strike]]
        blame: Counter[int] = Counter()
        for strike in too_high:
            above = bisect(holding, strike)
            blame.update(holding[max(above - 1, 0) : above + 1])
        strikes.remove(blame.most_common(1)[0][0])
    return best


def _lower_hull(xs: list[int], ys: list[int]) -> list[int]:
    """The indexes of the points on the lower convex hull, by Andrew's monotone chain."""
    hull: list[int] = []
    for i, (x, y) in enumerate(zip(xs, ys, strict=True)):
        while len(hull) > 1:
            a, b = hull[-2], hull[-1]
            if (ys[b] - ys[a]) * (x - xs[a]) <= (y - ys[a]) * (xs[b] - xs[a]):
                break
            hull.pop()
        hull.append(i)
    return hull
