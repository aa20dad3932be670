"""Holds what the clients sent and saw against the journal that is left at the end."""

from collections import defaultdict

from spreadbook.clients.connection.books import Books
from spreadbook.exchange.engine.engine import Engine
from spreadbook.exchange.engine.snapshot.display import display
from spreadbook.exchange.engine.state.accounts import SYSTEM
from spreadbook.exchange.sequencing.image import dump_venue
from spreadbook.exchange.sequencing.venue import Venue
from spreadbook.protocol.codec import decode_command, decode_event, decode_report
from spreadbook.protocol.feed import ComplexTraded, Traded
from spreadbook.protocol.framing import payloads_of
from spreadbook.protocol.reports import Answer


def stored_reports(records):
    told = defaultdict(list)
    for record in records:
        for stream in record.reports:
            assert stream.first == len(told[stream.name]) + 1, "reports are misnumbered"
            told[stream.name] += map(decode_report, payloads_of(stream.frames))
    return told


def check_reports(members, told):
    for member in members:
        assert member.seen == told[member.name], f"{member.name} saw other reports than are kept"
        answered = [r.number for r in member.seen if isinstance(r, Answer) and r.number]
        assert answered == [c.number for c in member.sent], f"{member.name} lacks an answer"


def check_effects(members, records, told):
    """An engine that is given each command once must tell everyone what the server told them.

    Gives the number of commands that reached the journal more than once.
    """
    engine, applied, expected, resent = Engine(), defaultdict(list), defaultdict(list), 0
    for each in (each for record in records for each in record.inputs):
        for offset, command in enumerate(map(decode_command, each.commands)):
            if each.sender != SYSTEM and command.number <= len(applied[each.sender]):
                resent += 1
                continue
            applied[each.sender].append(command)
            engine.apply(engine.account(each.sender), command, each.time + offset)
            for name, reports in engine.drain().reports.items():
                expected[name] += reports
    for member in members:
        assert applied[member.name] == member.sent, f"a command of {member.name} is lost"
        assert expected[member.name] == told[member.name], "a resent command took effect"
    return resent


def check_trades(viewers, records):
    frames = b"".join(stream.frames for record in records for stream in record.feed)
    events = map(decode_event, payloads_of(frames))
    trades = [event for event in events if isinstance(event, Traded | ComplexTraded)]
    for viewer in viewers:
        remaining = iter(trades)  # `in` consumes it, so this checks order and repeats too
        assert all(trade in remaining for trade in viewer.trades), "a published trade is lost"
    return trades


def check_books(viewers, core):
    for viewer in viewers:
        books = Books()
        for name in viewer.classes:
            for event in display(core, core.listings.classes[name]):
                books.apply(event)
        assert viewer.feed.books == books, "a subscriber's books are not the engine's"


def check_replay(records, snapshots, final):
    """From record 1 and with no restart, a venue passes through every snapshot ever written."""
    venue, images = Venue(), defaultdict(list)
    for number, image in snapshots:
        images[number].append(image)
    for record in records:
        assert venue.replay(record) == record, f"record {record.number} replays differently"
        for image in images.pop(record.number, []):
            assert image == dump_venue(venue), f"snapshot {record.number} is not the replayed state"
    assert not images, "a snapshot is ahead of the journal"
    assert dump_venue(venue) == dump_venue(final), "the last server's state is not the replayed one"
