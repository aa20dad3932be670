"""Holds the real engine to the naive one. Trades keep their order; other events have none."""

from msgspec.structs import replace

from naive.checks import expect
from spreadbook.protocol import feed
from spreadbook.protocol.reports import Copied, Fill

BOOK_EVENTS = (feed.LevelChanged, feed.OrderAdded, feed.OrderChanged)
TRADES = Fill | Copied | feed.Traded | feed.ComplexTraded


def same_reports(audit, naive):
    _compare_streams(audit.outcome.reports, naive.reports)


def same_feed(audit, naive):
    _compare_streams(audit.feed, naive.feed)


def same_books(audit, naive):
    for real, ours in (audit.resting, naive.resting), (audit.floor, naive.floor):
        _compare("orders", [vars(o) for o in real], [vars(o) for o in ours])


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


COMPARISONS = (same_reports, same_feed, same_books)
