"""The engine alone, in one series: against liquibook, and as its book grows."""

import tracemalloc
from statistics import median

from ..flows import SYMBOL, Flow, Generator, in_cache, play
from ..peers import Liquibook
from ..rig import SLICE, Rig, interleaved, median_ratio, require_equal, slices


def against_liquibook(flow: Flow, rounds: int) -> dict[str, object]:
    ours, theirs = [], []
    for _ in range(rounds):
        rig, peer = Rig([SYMBOL]), Liquibook()
        for steps in slices(flow.steps, SLICE):
            our_cost, our_volume = play(rig, in_cache(steps))
            their_cost, their_volume = peer.play(in_cache(steps))
            require_equal("the engine and liquibook", our_volume, their_volume)
            ours.append(our_cost)
            theirs.append(their_cost)
    return {
        "engine_vs_liquibook": median_ratio(theirs, ours),
        "engine_commands_per_second": round(1 / median(ours)),
        "liquibook_commands_per_second": round(1 / median(theirs)),
        "contracts_traded_by_each": flow.volume,
    }


class DeepBook:
    """The same flow on a book of that many orders. A cancel picks any of them, however deep."""

    def __init__(self, size: int, length: int) -> None:
        self._generator, self._rig = Generator(size, drift=0), Rig([SYMBOL])
        self._length = length
        for _ in range(0, size, 1_000):
            play(self._rig, [self._generator.passive() for _ in range(1_000)])

    def cost(self) -> float:
        return play(self._rig, [self._generator.next() for _ in range(self._length)])[0]


def as_the_book_grows(size: int, length: int, rounds: int) -> dict[str, object]:
    small, large = interleaved(
        rounds, DeepBook(size // 10, length).cost, DeepBook(size, length).cost
    )
    return {
        "cost_at_10x_book": median_ratio(large, small),
        "deep_book_ns_per_command": {
            str(size // 10): round(median(small) * 1e9),
            str(size): round(median(large) * 1e9),
        },
    }


def memory(size: int) -> dict[str, object]:
    """All that the engine allocates and keeps, the orders' ids included."""
    generator, rig = Generator(size, drift=0), Rig([SYMBOL])
    tracemalloc.start()
    for _ in range(0, size, 1_000):
        play(rig, [generator.passive() for _ in range(1_000)])
    del generator
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return {"bytes_per_resting_order": round(kept / len(rig.trader.orders))}
