"""Two-leg orders against single-series ones: 45% rest, 35% cancel, 10% leg in and 10% match."""

from collections import Counter
from random import Random
from statistics import median
from time import perf_counter

from spreadbook.protocol.commands import Cancel, NewOrder, Quote, QuoteEntry
from spreadbook.protocol.feed import ComplexTraded
from spreadbook.protocol.reports import ComplexFilled
from spreadbook.protocol.terms import Legs, Side, TimeInForce

from ..flows import SYMBOL, Flow, in_cache, play
from ..rig import BATCH, MAKER, SLICE, TICK, TRADER, Disagreement, Rig, median_ratio, series, slices

_SERIES = series(40)
_VERTICALS = [((_SERIES[n], 1), (_SERIES[n + 1], -1)) for n in range(0, 40, 2)]
_VALUE, _HALF_WIDTH = 50, 20  # of each vertical's leg market, in ticks

Step = tuple[int, Legs, Side, int, int, TimeInForce]  # size 0 cancels


def complex_against_single(single: Flow, length: int, rounds: int) -> dict[str, object]:
    """And the same two-leg orders under `modern`, against `arca-2008`."""
    steps = _flow(length)
    ones, twos, moderns = [], [], []
    for _ in range(rounds):
        one, two, modern = Rig([SYMBOL]), _quoted_rig(), _quoted_rig("modern")
        for singles, doubles in zip(
            slices(single.steps, SLICE), slices(steps, SLICE), strict=False
        ):
            ones.append(play(one, in_cache(singles))[0])
            twos.append(_cost(two, doubles))
            moderns.append(_cost(modern, doubles))
    return {
        "complex_vs_single_cost": median_ratio(twos, ones),
        "modern_vs_arca_cost": median_ratio(moderns, twos),
        "complex_commands_per_second": round(1 / median(twos)),
    }


def _quoted_rig(rules: str = "arca-2008") -> Rig:
    rig, size, half = Rig(_SERIES, rules), 1_000_000, _HALF_WIDTH // 2 * TICK
    values = [(3_000 - _VALUE * n) * TICK for n in range(len(_SERIES))]
    entries = [
        QuoteEntry(s, size, v - half, size, v + half) for s, v in zip(_SERIES, values, strict=True)
    ]
    rig.send(MAKER, [Quote(0, entries)])
    return rig


def _flow(length: int) -> list[Step]:
    random, rig = Random(2008), _quoted_rig()
    steps: list[Step] = []
    resting: dict[int, None] = {}
    sources: Counter[str] = Counter()
    for order_id in range(1, length + 1):
        draw = random.random()
        if draw < 0.35 and len(resting) > 1_000:
            oldest = next(iter(resting))
            del resting[oldest]
            steps.append((oldest, (), "buy", 0, 0, "day"))
            rig.send(TRADER, [Cancel(0, oldest)])
            continue
        steps.append(_order(order_id, draw, random))
        if steps[-1][-1] == "day":
            resting[order_id] = None
        events = rig.send(TRADER, [NewOrder(0, *steps[-1])])
        sources.update(e.source for e in events.feed.get("XYZ", ()) if type(e) is ComplexTraded)
        for report in events.reports[TRADER]:
            if type(report) is ComplexFilled and not report.open:
                resting.pop(report.order_id, None)
    if min(sources["legs"], sources["complex"]) < length // 20:
        raise Disagreement(f"the complex flow made too few trades: {dict(sources)}")
    return steps


def _order(order_id: int, draw: float, random: Random) -> Step:
    """Orders that leg in use strategies of their own, where no complex order stands in the way."""
    sign, size = random.choice((1, -1)), random.randint(1, 50)
    side: Side = "buy" if sign > 0 else "sell"
    if draw > 0.9:
        price = (_VALUE + sign * _HALF_WIDTH) * TICK
        return order_id, random.choice(_VERTICALS[10:]), side, size, price, "ioc"
    legs = random.choice(_VERTICALS[:10])
    if draw > 0.8:
        return order_id, legs, side, size, (_VALUE + sign * (_HALF_WIDTH - 1)) * TICK, "ioc"
    return order_id, legs, side, size, (_VALUE - sign * random.randint(1, 18)) * TICK, "day"


def _cost(rig: Rig, steps: list[Step]) -> float:
    apply, account, number = rig.engine.apply, rig.trader, rig.trader.last_number
    batches = slices(steps, BATCH)
    started = perf_counter()
    for batch in batches:
        for order_id, legs, side, size, price, tif in batch:
            number += 1
            if size:
                apply(account, NewOrder(number, order_id, legs, side, size, price, tif), number)
            else:
                apply(account, Cancel(number, order_id), number)
        rig.engine.drain()
    return (perf_counter() - started) / len(steps)
