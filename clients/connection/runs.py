"""Applies the feed's runs to `Books`, each whole, and knows which number is due next. No I/O."""

from collections.abc import Callable
from dataclasses import dataclass

from spreadbook.protocol import feed
from spreadbook.protocol.terms import Instrument, Legs
from spreadbook.protocol.tolerant import read_event

from .books import Books
from .soup import Interrupted

Run = list[feed.FeedEvent | None]  # None stands for an event that this release does not know


@dataclass(frozen=True)
class Gap:
    """Numbers of the feed that could not be had. The trades among them were not seen."""

    first: int
    last: int
    """It is below `first` if the server's feed has not got as far as the subscriber had."""


class Runs:
    def __init__(self) -> None:
        self.books = Books()
        self.counts: dict[str, int] = {}  # the events that each class's books reflect
        self.sequence = 0  # all that was subscribed to has been handled, up to this number
        self.trade_number = 0  # of the trade that a callback is being told of
        self.on_events: Callable[[list[feed.FeedEvent]], None] = lambda _: None
        self.on_trade: Callable[[feed.Traded | feed.ComplexTraded], None] = lambda _: None
        self.on_stock_trade: Callable[[feed.StockTraded], None] = lambda _: None
        self.on_gap: Callable[[Gap], None] = lambda _: None
        self._run: Run = []
        self._needs_snapshot = True  # from when one is needed until it is complete
        self._has_begun = False
        self._has_missed = False  # the snapshot in hand reflects events that were not seen
        self._broken_at = -1  # the `sequence` at which a run last failed to add up
        self._past = _Past(self.books, 0)

    def synced(self) -> None:
        """For a subclass: a `Synced` has been handled."""

    def next_number(self) -> int:
        """The number to go on from, or 0 if a snapshot is needed."""
        is_numbered = self.sequence or self._past.last  # the first release's feed is not
        return self.sequence + 1 if is_numbered and not self._needs_snapshot else 0

    def begin(self, *, is_snapshot: bool) -> None:
        """What comes next is from `next_number`, or is a snapshot. Part of a run is forgotten."""
        self._run, self._needs_snapshot = [], is_snapshot

    def rewind(self, number: int) -> None:
        """Go on from an earlier number. What the books already reflect is told, and not applied."""
        self._past, self.sequence = _Past(self.books, self.sequence), number - 1

    def take(self, payloads: list[bytes]) -> None:
        """Handle the next messages. Raises Interrupted if some have been left out."""
        for event in map(read_event, payloads):
            if type(event) is feed.Mark:
                run, self._run = self._run, []
                self._end_run(run, event)
            elif type(event) is feed.Synced:
                self._reach(event.sequence)
                self.synced()
            else:
                self._run.append(event.event if type(event) is feed.WithStock else event)

    def instrument_of(self, trade: feed.Traded | feed.ComplexTraded) -> Instrument:
        """What was traded, for a callback to ask."""
        return self._past.instrument_of(trade) or self.books.instrument_of(trade)

    def _reach(self, sequence: int) -> None:
        is_gap = self._needs_snapshot and (self._has_missed or self.sequence < self._past.last)
        first, self.sequence = self.sequence + 1, sequence
        if is_gap and self._has_begun:
            self.on_gap(Gap(first, sequence))
        self._needs_snapshot, self._has_missed, self._has_begun = False, False, True
        self._past = _Past(self.books, 0)

    def _end_run(self, run: Run, mark: feed.Mark) -> None:
        before, total = self.counts.get(mark.underlying, 0), mark.count + mark.extended
        if run and type(run[0]) is feed.Reset:
            self._needs_snapshot = True  # it may be unasked, if pruning has overtaken a replay
            self._has_missed |= before != total
            self._apply(run, mark)
        elif 0 < mark.sequence <= self._past.last:
            self._tell_past(run, mark)
        elif before + len(run) == total:
            self._apply(run, mark)
        else:
            # A replay mends it, unless what is missing came before the number that we resume at.
            self._needs_snapshot |= self._broken_at == self.sequence
            self._broken_at = self.sequence
            raise Interrupted("the feed has a gap")
        if not self._needs_snapshot:
            self.sequence = mark.sequence
        self.on_events([event for event in (*run, mark) if event is not None])

    def _apply(self, run: Run, mark: feed.Mark) -> None:
        for number, event in enumerate(run, mark.sequence - len(run)):
            if type(event) is feed.Traded or type(event) is feed.ComplexTraded:
                self.trade_number = max(number, 0)
                self.on_trade(event)  # now, since a close later in the run may drop its market
            elif type(event) is feed.StockTraded:
                self.trade_number = number
                self.on_stock_trade(event)
            elif event is not None:
                self.books.apply(event)
        self.counts[mark.underlying] = mark.count + mark.extended

    def _tell_past(self, run: Run, mark: feed.Mark) -> None:
        for number, event in enumerate(run, mark.sequence - len(run)):
            self.trade_number = number
            match event:
                case feed.Traded() | feed.ComplexTraded() if self._past.instrument_of(event):
                    self.on_trade(event)
                case feed.Traded() | feed.ComplexTraded():  # a close has since dropped its name
                    self.on_gap(Gap(number, number))
                case feed.StockTraded():
                    self.on_stock_trade(event)
                case feed.AuctionStarted():
                    self.books.on_auction(event)
                case feed.SeriesListed(series, symbol):
                    self._past.series[series] = symbol
                case feed.StrategyDefined(strategy, legs):
                    self._past.strategies[strategy] = legs


class _Past:
    """What the ids mean in the events up to number `last`, which the books already reflect."""

    def __init__(self, books: Books, last: int) -> None:
        self.last = last
        self.series: dict[int, str] = {}
        self.strategies: dict[int, Legs] = {}
        if last:
            self.series = {key: book.symbol for key, book in books.series.items()}
            self.strategies = {key: book.legs for key, book in books.strategies.items()}

    def instrument_of(self, trade: feed.Traded | feed.ComplexTraded) -> Instrument | None:
        if isinstance(trade, feed.Traded):
            return self.series.get(trade.series)
        return self.strategies.get(trade.strategy)
