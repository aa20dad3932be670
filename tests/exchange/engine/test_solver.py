from itertools import product
from random import Random

import pytest

from spreadbook.exchange.engine.pricing.pairs import Pair
from spreadbook.exchange.engine.pricing.solver import solve


def by_trying_everything(ratios, lows, highs, first, last):
    boxes = [range(low, high + 1) for low, high in zip(lows, highs, strict=True)]
    sums = ((sum(map(int.__mul__, ratios, values)), list(values)) for values in product(*boxes))
    return min((each for each in sums if first <= each[0] <= last), default=(0, None))[1]


@pytest.mark.parametrize("seed", range(8))
def test_the_search_agrees_with_trying_everything(seed):
    random, found = Random(seed), 0
    for _ in range(250):
        legs, smallest = random.randint(2, 5), random.choice([1, 1, 2, 3, 7, 300])
        ratios = [
            random.choice([1, -1]) * random.randint(smallest, 3 * smallest) for _ in range(legs)
        ]
        lows = [random.randint(1, 9) for _ in range(legs)]
        # Some are far wider than the window that the exact search narrows them to.
        widths = [0, 1, 2, 3, {2: 70, 3: 30}.get(legs, 4)]
        highs = [low + random.choice(widths) for low in lows]
        inside = sum(r * random.randint(a, b) for r, a, b in zip(ratios, lows, highs, strict=True))
        first = inside + random.randint(-smallest, smallest)
        case = ratios, lows, highs, first, first + random.choice([0, 0, 1, 50])
        expected = by_trying_everything(*case)
        assert solve(*case) == expected, case
        found += expected is not None
    assert 50 < found < 250


def test_sixteen_wide_legs_with_no_answer_are_refused_exactly():
    # Only the last leg can make the sum odd, and it is fixed at an even price.
    ratios, lows, highs = [2, -4] * 7 + [6, 3], [1] * 15 + [2], [10**9] * 15 + [2]
    assert solve(ratios, lows, highs, 10_001, 10_001) is None
    values = solve(ratios, lows, highs, 10_001, 10_002)
    assert sum(map(int.__mul__, ratios, values)) == 10_002


def test_two_legs_one_to_one_agree_with_trying_everything():
    random, found = Random(2), 0
    for _ in range(1_000):
        signs = [random.choice((1, -1)) for _ in range(2)]
        lows = [random.randint(1, 6) for _ in signs]
        highs = [low + random.randint(-1, 5) for low in lows]
        first = random.randint(-15, 12)
        last = first + random.randint(-1, 8)
        pair = Pair(signs[0], (lows[0], highs[0]), signs[1], (lows[1], highs[1]))
        net = pair.least_net(first, last)
        prices = None if net is None else pair.prices(net, 0, 1)
        assert prices == by_trying_everything(signs, lows, highs, first, last)
        found += prices is not None
    assert found > 100
