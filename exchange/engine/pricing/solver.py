"""The arithmetic of leg prices: whole numbers in a box whose weighted sum hits a target.

Find the least reachable sum from `first` to `last`, and of the ways to reach it the one with the
lowest first value, then the lowest second, and so on.

Nearly always one greedy pass finds it: each value is the lowest that leaves the later legs a
remainder within their range and divisible by their common factor. If that pass gets to the end,
no lower choice was possible anywhere. If it does not, we solve exactly with bit sets. The answer
in whole numbers lies within 2R + 1 steps of the answer in fractions, R being the largest ratio
(Eisenbrand and Weismantel, "Proximity results and faster algorithms for integer programming
using the Steinitz lemma"), so the box shrinks to that however wide the markets are. The work is
thus bounded by the limits on legs and ratios, and the search never has to give up.
"""


class Box:
    """Values counted from their lower bounds, with what each tail of the legs can add up to."""

    def __init__(self, ratios: list[int], lows: list[int], highs: list[int]) -> None:
        count = len(ratios)
        self.ratios = ratios
        self.lows = lows
        self.widths = [highs[leg] - lows[leg] for leg in range(count)]
        self.base = 0
        self.least = [0] * (count + 1)
        self.most = [0] * (count + 1)
        self.factor = [0] * (count + 1)
        for leg in range(count - 1, -1, -1):
            span = ratios[leg] * self.widths[leg]
            self.base += ratios[leg] * lows[leg]
            self.least[leg] = self.least[leg + 1] + min(span, 0)
            self.most[leg] = self.most[leg + 1] + max(span, 0)
            self.factor[leg] = _gcd(self.factor[leg + 1], abs(ratios[leg]) if span else 0)

    def lowest(self, leg: int, target: int) -> int:
        """The least value of a leg that leaves the later ones a remainder in their range."""
        ratio = self.ratios[leg]
        excess = target - self.most[leg + 1] if ratio > 0 else self.least[leg + 1] - target
        return max(0, -(-excess // abs(ratio)))

    def highest(self, leg: int, target: int) -> int:
        ratio = self.ratios[leg]
        room = target - self.least[leg + 1] if ratio > 0 else self.most[leg + 1] - target
        return min(self.widths[leg], room // abs(ratio))


def solve(
    ratios: list[int], lows: list[int], highs: list[int], first: int, last: int
) -> list[int] | None:
    box = Box(ratios, lows, highs)
    for width in box.widths:
        if width < 0:
            return None
    target = max(first - box.base, box.least[0])
    if box.factor[0]:
        target += -target % box.factor[0]
    if target > min(last - box.base, box.most[0]):
        return None
    values = _greedy(box, target)
    if values is None:
        values = _exact(_around_fractional_answer(box, target), target + box.base, last)
    return values


def _greedy(box: Box, target: int) -> list[int] | None:
    values = []
    for leg in range(len(box.ratios)):
        ratio, factor = box.ratios[leg], box.factor[leg + 1]
        value = box.lowest(leg, target)
        stop = min(value + factor, box.widths[leg])  # remainders repeat after `factor` steps
        while value < stop and (target - ratio * value) % factor:
            value += 1
        target -= ratio * value
        if value > box.widths[leg] or not box.least[leg + 1] <= target <= box.most[leg + 1]:
            return None
        values.append(box.lows[leg] + value)
    return values


def _around_fractional_answer(box: Box, target: int) -> Box:
    reach = 2 * max([abs(ratio) for ratio in box.ratios]) + 2
    lows, highs = [], []
    extreme = 0  # once a leg has had to rise, the later ones all push the sum the same way
    for leg in range(len(box.ratios)):
        ratio, width = box.ratios[leg], box.widths[leg]
        if extreme:
            value = width if ratio * extreme > 0 else 0
        else:
            value = box.lowest(leg, target)
            extreme = ratio if value else 0
        lows.append(box.lows[leg] + max(value - reach, 0))
        highs.append(box.lows[leg] + min(value + reach, width))
    return Box(box.ratios, lows, highs)


def _exact(box: Box, first: int, last: int) -> list[int] | None:
    sums = _reachable_sums(box)
    target = max(first - box.base, box.least[0])
    stop = min(last - box.base, box.most[0])
    while target <= stop and not _holds(sums[0], target - box.least[0]):
        target += 1
    if target > stop:
        return None
    values = []
    for leg in range(len(box.ratios)):
        ratio = box.ratios[leg]
        value = box.lowest(leg, target)
        while not _holds(sums[leg + 1], target - ratio * value - box.least[leg + 1]):
            value += 1
        target -= ratio * value
        values.append(box.lows[leg] + value)
    return values


def _reachable_sums(box: Box) -> list[bytes]:
    """For each tail of the legs, a bit for every sum that it can make, counted from its least."""
    bits = 1
    sums = [b"\x01"]
    for leg in range(len(box.ratios) - 1, -1, -1):
        covered = 1
        while covered <= box.widths[leg]:
            more = min(covered, box.widths[leg] + 1 - covered)
            bits |= bits << (more * abs(box.ratios[leg]))
            covered += more
        sums.append(bits.to_bytes((bits.bit_length() + 7) // 8, "little"))
    sums.reverse()
    return sums


def _holds(bits: bytes, index: int) -> bool:
    return bits[index >> 3] >> (index & 7) & 1 == 1


def _gcd(a: int, b: int) -> int:
    while b:
        a, b = b, a % b
    return a
