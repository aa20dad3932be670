"""What the books forget about auctions: the latest to end, and what each left resting. No I/O."""

from collections import deque
from contextlib import suppress

from spreadbook.protocol import feed
from spreadbook.protocol.reasons import Refusal
from spreadbook.protocol.terms import Legs, Side, opposite

from ..connection.books import Books

_ENDED_KEPT = 10  # most are over too soon for anyone to see them run

_Terms = tuple[Legs, Side, int]  # in the strategy's canonical form


class AuctionLog:
    """What an auction leaves rests under a new ref, which its owner is not told.

    The exchange rests it before any other order, so it is the next to be added on the same terms.
    If nothing was left, a stranger's order may be matched, but then the old ref is nobody's.
    """

    def __init__(self, books: Books) -> None:
        self.ended: deque[feed.AuctionStarted] = deque(maxlen=_ENDED_KEPT)
        self._books = books
        self._running: dict[int, feed.AuctionStarted] = {}
        self._old_refs: dict[int, int] = {}  # by the new one

    def with_remainders(self, refs: set[int]) -> set[int]:
        """Those refs, and the ones under which their auctions' remainders rest."""
        return refs | {new for new, old in self._old_refs.items() if old in refs}

    def apply(self, events: list[feed.FeedEvent]) -> None:
        """Call it with each run of events, once the books have applied them."""
        just_ended: dict[_Terms, int] = {}
        for wrapped in events:
            event = wrapped.event if type(wrapped) is feed.WithStock else wrapped
            if type(event) is feed.AuctionStarted:
                self._running[event.ref] = event
            elif type(event) is feed.AuctionEnded and event.ref in self._running:
                self.ended.append(self._running.pop(event.ref))
                with suppress(Refusal):  # a leg has been delisted since
                    just_ended[self._terms(self.ended[-1])] = event.ref
            elif just_ended and type(event) is feed.OrderAdded:
                self._match(event, just_ended)
            elif type(event) is feed.OrderChanged and not event.open:
                self._old_refs.pop(event.ref, None)

    def _terms(self, auction: feed.AuctionStarted) -> _Terms:
        assert not isinstance(auction.instrument, str)
        form = self._books.form(auction.instrument)
        side = auction.side if form.flip > 0 else opposite(auction.side)
        return form.legs, side, auction.price * form.flip

    def _match(self, added: feed.OrderAdded, just_ended: dict[_Terms, int]) -> None:
        strategy = self._books.strategies.get(added.strategy)
        if strategy and (terms := (strategy.legs, added.side, added.price)) in just_ended:
            self._old_refs[added.ref] = just_ended.pop(terms)
