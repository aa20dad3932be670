"""Reads a record as an auditor would: what was traded, and who said and was told what."""

from collections.abc import Iterator
from typing import Any, Final

from spreadbook.protocol.codec import decode_command, decode_report
from spreadbook.protocol.framing import payloads_of
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.readable import format_time, readable
from spreadbook.protocol.reports import Fill, Report
from spreadbook.protocol.trades import Party, pair_fills

from ..fix.message import Fields
from ..fix.orders.state import PREFIX, Expect, Received, decode_sent, decode_step
from ..fix.tags import Tag
from ..journal.records import Record

TRADE_COLUMNS: Final = (
    *("time", "match_id", "symbol", "quantity", "price", "source", "late"),
    *("buyer", "buyer_order", "buyer_origin", "seller", "seller_order", "seller_origin"),
)

Entry = dict[str, Any]


def fills_in(record: Record) -> list[Party]:
    return [Party(name, each) for name, _, each in _reports(record) if isinstance(each, Fill)]


def trade_rows(record: Record) -> Iterator[list[object]]:
    for symbol, quantity, price, buyer, seller in pair_fills(fills_in(record)):
        fill = buyer.fill
        row: list[object] = [format_time(fill.time), fill.match_id, symbol, quantity]
        row += format_price(price), fill.source, "yes" if fill.late else "no"
        for party in buyer, seller:
            row += inert(party.participant), party.fill.order_id, party.fill.origin
        yield row


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") else text


def trail(record: Record) -> list[Entry]:
    """Each command, followed by the reports that it caused."""
    entries = [
        {"time": format_time(each.time + place), "from": each.sender}
        | (_fix_step(payload) if _is_fix(each.sender) else readable(decode_command(payload)))
        for each in record.inputs
        for place, payload in enumerate(each.commands)
    ]
    entries += [
        {"time": "", "to": name, "report": number} | readable(report)
        for name, number, report in _reports(record)
    ]
    entries += [
        {"time": format_time(sent.time), "to": stream.name, "type": "Sent", "number": sent.number}
        | {"fix": _fix_text([(Tag.MsgType, sent.kind), *sent.body])}
        for stream in record.reports
        if _is_fix(stream.name)
        for sent in map(decode_sent, payloads_of(stream.frames))
    ]
    return sorted(entries, key=lambda entry: entry["time"])


def about_order(entries: list[Entry], participant: str, order_id: int) -> list[Entry]:
    """Those that name the order, the rejects of commands that did, and brokers' acts on it."""

    def names_it(entry: Entry) -> bool:
        is_theirs = participant in (entry.get("from"), entry.get("to"))
        return is_theirs and entry.get("order_id") == order_id and entry.get("origin") != "crowd"

    times = {entry["time"] for entry in entries if names_it(entry)}

    def goes_with_it(entry: Entry) -> bool:
        is_reject = entry["type"] == "Rejected" and entry["to"] == participant
        is_act = "ticket" in entry and "from" in entry
        is_fix = entry.get("from") == PREFIX + participant or (
            entry.get("to") == PREFIX + participant and f"|37={order_id}|" in entry["fix"]
        )
        return entry["time"] in times and (is_reject or is_act or is_fix)

    return [entry for entry in entries if names_it(entry) or goes_with_it(entry)]


def _reports(record: Record) -> Iterator[tuple[str, int, Report]]:
    for stream in record.reports:
        if not _is_fix(stream.name):
            for number, payload in enumerate(payloads_of(stream.frames), stream.first):
                yield stream.name, number, decode_report(payload)


def _is_fix(name: str) -> bool:
    return name.startswith(PREFIX)


def _fix_step(payload: bytes) -> Entry:
    step = decode_step(payload)
    entry: Entry = {"type": type(step).__name__}
    if isinstance(step, Received):
        return entry | {"number": step.number, "fix": _fix_text(step.message.flat())}
    return entry | ({"number": step.number} if isinstance(step, Expect) else {})


def _fix_text(fields: Fields) -> str:
    return "|".join(f"{tag}={value}" for tag, value in fields)
