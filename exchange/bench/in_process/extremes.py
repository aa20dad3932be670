"""Single commands that are built to be slow, and that cause few fills."""

from collections.abc import Callable, Iterator
from random import Random
from statistics import median
from time import perf_counter

from msgspec.structs import replace

from spreadbook.protocol.commands import Command, NewOrder, Quote, QuoteEntry, SetClass
from spreadbook.protocol.limits import MAX_LEGS, MAX_PRICE, MAX_RATIO, MAX_RATIO_OF_MANY_LEGS
from spreadbook.protocol.terms import Instrument, Side

from ...engine.state.accounts import SYSTEM
from ..rig import MAKER, TICK, TRADER, Rig, class_settings, series

_SERIES = series(MAX_LEGS)
_SPREAD = (_SERIES[0], 1), (_SERIES[1], -1)

Case = Iterator[tuple[Rig, str, Command]]  # the commands to time, each with its sender


def worst_commands(crossed: int, rounds: int) -> dict[str, object]:
    """For each case the slowest command, each taken at its median over the rounds.

    There are `crossed` AON orders a side, and ten times as many orders in the pro rata level.
    """
    cases: dict[str, Callable[[], Case]] = {
        "16_legs": lambda: _awkward_ratios(MAX_LEGS, MAX_RATIO_OF_MANY_LEGS),
        "4_legs_large_ratios": lambda: _awkward_ratios(4, MAX_RATIO),
        "deep_pro_rata_level": lambda: _deep_pro_rata_level(10 * crossed),
        "aon_against_aon": lambda: _aon_against_aon(crossed),
        "aon_against_the_legs": lambda: _aon_against_the_legs(crossed, 1),
        "aon_each_in_its_own_strategy": lambda: _aon_against_the_legs(crossed, crossed),
    }
    worst = {}
    for name, case in cases.items():
        runs = [[_time(*each) for each in case()] for _ in range(rounds)]
        worst[name] = round(max(map(median, zip(*runs, strict=True))) * 1e3, 2)
    return {"worst_command_ms": worst}


def _time(rig: Rig, sender: str, command: Command) -> float:
    started = perf_counter()
    rig.send(sender, [command])
    return perf_counter() - started


def _order(
    rig: Rig, instrument: Instrument, side: Side, size: int, ticks: int, aon: bool = False
) -> NewOrder:
    return NewOrder(0, rig.next_order_id(), instrument, side, size, ticks * TICK, aon=aon)


def _awkward_ratios(count: int, largest: int) -> Case:
    """Two orders meet, in leg markets that are wide, one-sided or absent."""
    random = Random(count)
    for _ in range(20):
        rig = Rig(_SERIES)
        # The nets are arbitrary, so the price check is made with an allowance that passes them.
        rig.send(SYSTEM, [SetClass(0, replace(class_settings(), price_check=MAX_PRICE))])
        sizes = [
            largest,
            largest - 1,
            *(random.randint(largest // 2, largest) for _ in range(count - 2)),
        ]
        legs = tuple((s, n * random.choice((1, -1))) for s, n in zip(_SERIES, sizes, strict=False))
        sides = [(random.choice((TICK, None)), random.choice((90_000 * TICK, None))) for _ in legs]
        rig.send(
            MAKER,
            [
                Quote(
                    0,
                    [QuoteEntry(s, 1, b, 1, o) for s, (b, o) in zip(_SERIES, sides, strict=False)],
                )
            ],
        )
        net = sum(ratio * random.randint(100, 5_000) for _, ratio in legs)
        yield rig, TRADER, _order(rig, legs, "buy", 1, net)
        yield rig, TRADER, _order(rig, legs, "sell", 1, net)


def _deep_pro_rata_level(depth: int) -> Case:
    rig = Rig(_SERIES, "pcx-2005")
    rig.send(TRADER, (_order(rig, _SERIES[0], "sell", 1 + n % 50, 300) for n in range(depth)))
    rig.send(
        MAKER,
        [
            Quote(
                0,
                [
                    QuoteEntry(_SERIES[0], 0, None, 50, 300 * TICK),
                    QuoteEntry(_SERIES[1], 50, 200 * TICK, 0, None),
                ],
            )
        ],
    )
    yield rig, TRADER, _order(rig, _SERIES[0], "buy", 5, 300)
    yield rig, TRADER, _order(rig, _SPREAD, "buy", 5, 100, aon=True)


def _aon_against_aon(count: int) -> Case:
    """Odd buyers against even sellers, so each must try them all, and none fills."""
    rig = Rig(_SERIES)
    rig.send(TRADER, (_order(rig, _SPREAD, "sell", 2 + n % 3 * 2, 100, True) for n in range(count)))
    sizes = range(2 * count + 1, 4 * count, 2)
    # Until the quote below there are no leg prices, which makes these quick to enter.
    rig.send(MAKER, [Quote(0, [QuoteEntry(_SERIES[0], 0, None, 1, TICK)])])
    rig.send(TRADER, (_order(rig, _SPREAD, "buy", size, 110, True) for size in sizes))
    yield rig, MAKER, Quote(0, [QuoteEntry(s, 1, 500 * TICK, 1, 700 * TICK) for s in _SERIES[:2]])
    yield rig, TRADER, _order(rig, _SPREAD, "buy", 3 * count + 1, 110, True)


def _aon_against_the_legs(count: int, strategies: int) -> Case:
    """All are priced through the leg market, and too large for it."""
    symbols = series(strategies + 1)
    symbols.insert(0, symbols.pop(strategies // 100 * 100))  # the dearest, for the price check
    rig = Rig(symbols)
    rig.send(MAKER, [Quote(0, [QuoteEntry(s, 10, 500 * TICK, 10, 510 * TICK)]) for s in symbols])
    for n in range(count):
        legs = (symbols[0], 1), (symbols[1 + n % strategies], -1)
        rig.send(TRADER, [_order(rig, legs, "buy", 100 + n, 20 + n % 50, True)])
    yield rig, MAKER, Quote(0, [QuoteEntry(symbols[0], 20, 500 * TICK, 20, 509 * TICK)])
