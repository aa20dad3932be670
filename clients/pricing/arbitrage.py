"""Finding free money among the strikes of one expiry and kind.

No vertical or butterfly can be bought for less than nothing if some curve runs between every bid
and offer that is convex, never rises, and never falls faster than the strikes go up. The highest
such curve under the offers is the *ceiling*, so it is enough that no bid is above it.

Puts are given in reverse with their strikes negated, which makes them look like calls.
"""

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
    """The strikes that are left once the quotes most to blame for free money are set aside."""
    strikes = sorted(quotes)
    while True:
        bids, offers = [quotes[k][0] for k in strikes], [quotes[k][1] for k in strikes]
        curve = ceiling(strikes, offers)
        touching = [i for i, offer in enumerate(offers) if offer == curve[i]]
        blame: Counter[int] = Counter()
        for i in (i for i, bid in enumerate(bids) if bid > curve[i]):
            # Either this bid is too high, or an offer that holds the ceiling down is too low.
            # The bid is suspected first, and an offer once it undercuts two bids.
            blame[i] += 3
            for j in [j for j in touching if j < i][-1:] + [j for j in touching if j > i][:1]:
                blame[j] += 2
        if not blame:
            return set(strikes)
        del strikes[blame.most_common(1)[0][0]]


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
