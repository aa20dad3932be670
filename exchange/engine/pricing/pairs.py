"""Leg prices for two legs, one to one: the commonest strategies, which need no search.

The net and the first leg's price settle the second's. All is in ticks, as in solver.py.
"""

from mypy_extensions import mypyc_attr


@mypyc_attr(acyclic=True, free_list_len=1)
class Pair:
    """Each leg has a sign, and the lowest and highest price that it may have."""

    def __init__(
        self, first_sign: int, first: tuple[int, int], second_sign: int, second: tuple[int, int]
    ) -> None:
        self._first_sign = first_sign
        self._first = _turned(first_sign, first)  # the least and most that it adds to the net
        self._second = _turned(second_sign, second)

    def least_net(self, least: int, most: int) -> int | None:
        """The least that the legs can make, from `least` to `most`."""
        first, second = self._first, self._second
        if first[0] > first[1] or second[0] > second[1]:
            return None
        net = max(least, first[0] + second[0])
        return net if net <= min(most, first[1] + second[1]) else None

    def prices(self, net: int, target: int, tick: int) -> list[int]:
        """Those that make a net which can be made, with the first as near `target` as may be."""
        least = max(self._first[0], net - self._second[1])
        most = min(self._first[1], net - self._second[0])
        first = max(least, min(target if self._first_sign > 0 else -target, most))
        return [abs(first) * tick, abs(net - first) * tick]


def _turned(sign: int, prices: tuple[int, int]) -> tuple[int, int]:
    return prices if sign > 0 else (-prices[1], -prices[0])
