"""What the measurements share: an engine set up as `init` would, and a way to compare two costs."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from statistics import median
from typing import Final, TypeVar

from msgspec.structs import replace

from spreadbook.protocol.codec import decode_event, decode_report
from spreadbook.protocol.commands import Command, ListSeries, Protect, SetClass, SetParticipant
from spreadbook.protocol.feed import Traded
from spreadbook.protocol.framing import payloads_of
from spreadbook.protocol.prices import DOLLAR
from spreadbook.protocol.reports import EntryRejected, Rejected
from spreadbook.protocol.settings import SECOND, ClassSettings, Participant
from spreadbook.protocol.symbols import Option
from spreadbook.protocol.terms import Role

from ..config.creating import MAX_ORDER_SIZE, usual_class
from ..engine.engine import Engine
from ..engine.state.accounts import SYSTEM
from ..engine.state.tape import Events
from ..process.errors import UserError

TICK: Final = 100
BATCH: Final = 250  # commands between drains, which is about a busy server's record
SLICE: Final = 10_000  # commands that one side plays before the other has its turn
DEEP_SERIES: Final = 1_000  # that a served deep book is spread over
TRADER: Final = "ann"
MAKER: Final = "mm1"

T = TypeVar("T")


class Disagreement(UserError):
    """The benchmark did not do the work that it set out to time, so its figures are void."""


def series(count: int) -> list[str]:
    """Calls, a hundred strikes to an expiry."""
    return [
        Option(
            date(2026, 7, 17) + timedelta(weeks=n // 100), "C", (50 + n % 100) * DOLLAR, "XYZ"
        ).symbol
        for n in range(count)
    ]


def class_settings(rules: str = "arca-2008") -> ClassSettings:
    """Auctions are off, since no time passes in these measurements."""
    return replace(usual_class("XYZ", (TICK, TICK)), rules=rules, lmm=MAKER, auction_time=0)


def participants() -> list[Participant]:
    roles: tuple[Role, ...] = "trader", "customer", "maker"
    return [
        Participant(name, roles, max_open_orders=10_000_000, max_order_size=MAX_ORDER_SIZE)
        for name in (TRADER, MAKER)
    ]


class Rig:
    def __init__(self, symbols: list[str], rules: str = "arca-2008") -> None:
        self.engine = Engine()
        setup = [SetParticipant(0, participant) for participant in participants()]
        self.send(
            SYSTEM, [*setup, SetClass(0, class_settings(rules)), ListSeries(0, "XYZ", symbols)]
        )
        # Its fills are still counted, but at this speed the class's limits would pull its quotes.
        self.send(MAKER, [Protect(0, "XYZ", 10**12, 10**12, SECOND)])
        self.trader = self.engine.account(TRADER)

    def send(self, name: str, commands: Iterable[Command]) -> Events:
        """Number and apply commands that are not being timed, and insist that they pass."""
        account = self.engine.account(name)
        for command in commands:
            command.number = account.last_number + 1
            self.engine.apply(account, command, 0)
        events = self.engine.drain()
        told = events.told.get(name)
        for report in told.structs(decode_report) if told else ():
            if isinstance(report, Rejected | EntryRejected):
                raise Disagreement(f"the benchmark's own command was refused: {report.text}")
        return events

    def next_order_id(self) -> int:
        return self.trader.last_order_id + 1


def slices(items: list[T], length: int) -> list[list[T]]:
    return [items[start : start + length] for start in range(0, len(items), length)]


def volume(frames: bytes) -> int:
    """Read from the feed's bytes, as a subscriber would."""
    feed = map(decode_event, payloads_of(frames))
    return sum(event.quantity for event in feed if type(event) is Traded)


def require_equal(what: str, ours: int, theirs: int) -> None:
    if ours != theirs or not ours:
        raise Disagreement(f"{what} traded {ours} and {theirs} contracts, which should be equal")


def interleaved(rounds: int, *measures: Callable[[], float]) -> list[Sequence[float]]:
    """Each measure's results. They take turns, so that a noisy spell falls on all of them."""
    return list(zip(*([measure() for measure in measures] for _ in range(rounds)), strict=True))


def median_ratio(above: Sequence[float], below: Sequence[float]) -> float:
    return round(median(a / b for a, b in zip(above, below, strict=True)), 3)
