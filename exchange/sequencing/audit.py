"""Reads a record as an auditor would: what was traded, and who said and was told what."""

import json
from collections.abc import Iterator
from functools import lru_cache
from operator import itemgetter
from typing import Any, Final

from spreadbook.protocol.codec import decode_command, decode_report
from spreadbook.protocol.commands import AskWhy
from spreadbook.protocol.framing import payloads_of
from spreadbook.protocol.prices import format_price
from spreadbook.protocol.readable import format_time
from spreadbook.protocol.reports import Fill
from spreadbook.protocol.trades import Party, pair_fills

from ..fix.message import Fields
from ..fix.orders.state import PREFIX, Expect, Received, decode_sent, decode_step
from ..fix.tags import Tag
from ..journal.records import Input, Record, Stream
from .jsontext import writer

TRADE_COLUMNS: Final = (
    *("time", "match_id", "symbol", "quantity", "price", "source", "late"),
    *("buyer", "buyer_order", "buyer_origin", "seller", "seller_order", "seller_origin"),
)

Entry = dict[str, Any]

_quoted: Final = lru_cache(maxsize=4_096)(json.dumps)


def fills_in(record: Record) -> list[Party]:
    return [
        Party(stream.name, report)
        for stream in record.reports
        if not _is_fix(stream.name)
        for report in map(decode_report, payloads_of(stream.frames))
        if isinstance(report, Fill)
    ]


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


def trail(record: Record) -> list[str]:
    """A line of JSON for each command, followed by those for the reports that it caused."""
    lines: list[tuple[int, str]] = []
    for each in record.inputs:
        lines += _fix_received(each) if _is_fix(each.sender) else _commands(each)
    sent_over_fix: list[tuple[int, str]] = []
    for stream in record.reports:
        if _is_fix(stream.name):
            sent_over_fix += _fix_sent(stream)
        else:
            lines += _reports(stream)
    lines += sent_over_fix
    lines.sort(key=itemgetter(0))
    return [line for _, line in lines]


def order_trail(record: Record, participant: str, order_id: int) -> list[str]:
    """What names the order, the answers to commands that did, and brokers' acts on it."""
    if not _may_name(record, participant, order_id):
        return []
    lines = trail(record)
    entries: list[Entry] = [json.loads(line) for line in lines]
    # Whoever asked why, the question and its answer belong to the order's owner.
    whys = {each["time"]: each for each in entries if each["type"] == "AskWhy"}

    def why_of(entry: Entry) -> Entry | None:
        why = whys.get(entry["time"])
        is_answer = entry["type"] in ("Explained", "Rejected")
        return why if why and (entry is why or (is_answer and entry["to"] == why["from"])) else None

    def names_it(entry: Entry) -> bool:
        if why := why_of(entry):
            return (why["participant"] or why["from"], why["order_id"]) == (participant, order_id)
        is_theirs = participant in (entry.get("from"), entry.get("to"))
        return is_theirs and entry.get("order_id") == order_id and entry.get("origin") != "crowd"

    times = {entry["time"] for entry in entries if names_it(entry)}

    def goes_with_it(entry: Entry) -> bool:
        is_reject = entry["type"] == "Rejected" and entry["to"] == participant
        is_act = "ticket" in entry and "from" in entry
        is_fix = entry.get("from") == PREFIX + participant or (
            entry.get("to") == PREFIX + participant and f"|37={order_id}|" in entry["fix"]
        )
        return is_reject or is_act or is_fix

    return [
        line
        for line, entry in zip(lines, entries, strict=True)
        if entry["time"] in times and (names_it(entry) or goes_with_it(entry))
    ]


def _may_name(record: Record, participant: str, order_id: int) -> bool:
    """Rules out nearly every record, and decodes only the messages that hold the id's bytes."""
    # However wide an integer a client chose, MessagePack ends it with these.
    id_bytes = order_id.to_bytes((order_id.bit_length() + 7) // 8, "big")
    is_told = False
    for stream in record.reports:
        if stream.name == participant:
            is_told = True
            for payload in payloads_of(stream.frames) if id_bytes in stream.frames else ():
                if id_bytes in payload and _order_id(decode_report(payload)) == order_id:
                    return True
    for each in record.inputs:
        for payload in each.commands:
            if id_bytes in payload and not _is_fix(each.sender):
                command = decode_command(payload)
                is_theirs = is_told and each.sender == participant
                if _order_id(command) == order_id and (is_theirs or type(command) is AskWhy):
                    return True
    return False


def _order_id(message: object) -> int | None:
    return getattr(message, "order_id", None)


def _commands(each: Input) -> Iterator[tuple[int, str]]:
    sender = _quoted(each.sender)
    for time, command in enumerate(map(decode_command, each.commands), each.time):
        members = writer(type(command))(command)
        yield time, f'{{"time": "{format_time(time)}", "from": {sender}, {members}}}\n'


def _reports(stream: Stream) -> Iterator[tuple[int, str]]:
    name = _quoted(stream.name)
    for number, report in enumerate(map(decode_report, payloads_of(stream.frames)), stream.first):
        time, members = format_time(report.time), writer(type(report))(report)
        yield report.time, f'{{"time": "{time}", "to": {name}, "report": {number}, {members}}}\n'


def _fix_received(each: Input) -> Iterator[tuple[int, str]]:
    for time, payload in enumerate(each.commands, each.time):
        yield _line(time, {"from": each.sender} | _fix_step(payload))


def _fix_sent(stream: Stream) -> Iterator[tuple[int, str]]:
    for sent in map(decode_sent, payloads_of(stream.frames)):
        entry = {"to": stream.name, "type": "Sent", "number": sent.number}
        yield _line(sent.time, entry | {"fix": _fix_text([(Tag.MsgType, sent.kind), *sent.body])})


def _line(time: int, entry: Entry) -> tuple[int, str]:
    return time, json.dumps({"time": format_time(time)} | entry) + "\n"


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
