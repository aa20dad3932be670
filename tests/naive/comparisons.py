"""Holds the real engine to the naive one. Trades keep their order; other events have none."""

from msgspec.structs import replace

from naive.books import SIDE
from naive.checks import expect
from naive.modern import legging
from naive.modern.opening import opening
from spreadbook.protocol import feed
from spreadbook.protocol.reports import Copied, Fill

BOOK_EVENTS = (feed.LevelChanged, feed.OrderAdded, feed.OrderChanged)
BOOK_EVENTS += feed.AwayChanged, feed.LeggingChanged, feed.OpeningChanged
TRADES = Fill | Copied | feed.Traded | feed.ComplexTraded | feed.StockTraded


def same_reports(audit, naive):
    _compare_streams(audit.outcome.reports, naive.reports)


def same_feed(audit, naive):
    _compare_streams(audit.feed, naive.feed)


def same_books(audit, naive):
    for real, ours in (audit.resting, naive.resting), (audit.floor, naive.floor):
        _compare("orders", [vars(o) for o in real], [vars(o) for o in ours])


def same_display(audit, naive):
    """What the feed shows of each series beside its levels."""
    for symbol, name in naive.series.items():
        spelling, book = naive.spell(symbol), audit.books.by_symbol[symbol]
        found = legging.shown(naive.resting, spelling)
        found = {
            SIDE[sign]: (o.size, o.price) for sign, o in found.items() if name not in naive.halted
        }
        opens = opening(naive.resting, spelling) if spelling.listing.queues else None
        _compare(symbol, [book.away, book.legging, book.opening], [spelling.away, found, opens])


def _compare_streams(real, naive):
    for name in sorted({*real, *naive}):
        _compare(name, _normal(real.get(name, ())), _normal(naive.get(name, ())))


def _normal(events):
    events = [replace(e, text="") if hasattr(e, "text") else e for e in events]
    others = [e for e in events if not isinstance(e, TRADES) and not isinstance(e, BOOK_EVENTS)]
    return [e for e in events if isinstance(e, TRADES)] + sorted(others, key=repr)


def _compare(name, real, naive):
    if real != naive:
        only_real = [f"  real:  {each}" for each in real if each not in naive]
        only_naive = [f"  naive: {each}" for each in naive if each not in real]
        expect(False, f"{name}:", *(only_real + only_naive or ["in another order", real, naive]))


COMPARISONS = (same_reports, same_feed, same_books, same_display)
