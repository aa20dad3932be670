"""Counts everyone's positions from the journal's reports, as the engine keeps none."""

from spreadbook.clients.market.participant import ROLES
from spreadbook.protocol.codec import decode_report
from spreadbook.protocol.framing import payloads_of
from spreadbook.protocol.reports import ComplexFilled, Done, Filled, Report
from spreadbook.protocol.trades import leg_prints

from ...fix.orders.state import PREFIX
from ...journal.records import Record
from ...sequencing.sequencer import Sequencer
from .state import Holdings


async def keep_counting(holdings: Holdings, sequencer: Sequencer) -> None:
    """Count the records since they were saved, and every one from now on."""
    journal, last = sequencer.journal, sequencer.durable_records
    first = max(holdings.records + 1, await journal.first_record())
    sequencer.listeners.append(lambda record: _count(holdings, record))
    if first <= last:
        async for record in journal.read(first, last):
            _count(holdings, record)


def _count(holdings: Holdings, record: Record) -> None:
    holdings.records = max(holdings.records, record.number)
    for stream in record.reports:
        if stream.name in ROLES or stream.name.startswith(PREFIX):
            continue
        for payload in payloads_of(stream.frames):
            for symbol, quantity in _changes(decode_report(payload)):
                held = holdings.by_user.setdefault(stream.name, {})
                held[symbol] = held.get(symbol, 0) + quantity
                if not held[symbol]:
                    del held[symbol]


def _changes(report: Report) -> list[tuple[str, int]]:
    if isinstance(report, Filled | ComplexFilled):
        return [(s, n if side == "buy" else -n) for s, side, n, _ in leg_prints(report)]
    if isinstance(report, Done) and report.adjustment is not None:
        return [(symbol, quantity) for symbol, quantity, _ in report.adjustment.changes]
    return []
