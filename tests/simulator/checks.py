"""Holds what the clients sent and saw against the journal that is left at the end."""

from collections import defaultdict

from spreadbook.clients.connection.books import Books
from spreadbook.exchange.engine.snapshot.display import display
from spreadbook.exchange.engine.state.accounts import SYSTEM
from spreadbook.exchange.fix.orders.state import PREFIX, decode_sent
from spreadbook.exchange.sequencing.image import dump_venue
from spreadbook.exchange.sequencing.venue import Venue
from spreadbook.protocol.codec import decode_command, decode_event, decode_report
from spreadbook.protocol.feed import ComplexTraded, Traded, WithStock
from spreadbook.protocol.framing import payloads_of
from spreadbook.protocol.reports import Answer


def stored_reports(records):
    told = defaultdict(list)
    for record in records:
        for stream in record.reports:
            assert stream.first == len(told[stream.name]) + 1, "reports are misnumbered"
            decode = decode_sent if stream.name.startswith(PREFIX) else decode_report
            told[stream.name] += map(decode, payloads_of(stream.frames))
    return told


def check_reports(members, told):
    for member in members:
        assert member.seen == told[member.name], f"{member.name} saw other reports than are kept"
        assert not member.session.written_late, f"{member.name} sent what it had given up on"


def check_effects(members, records, told):
    """A venue that is given each command once must tell everyone what the server told them.

    Gives each sender's commands by number, and how many reached the journal more than once.
    """
    venue, applied, repeats = Venue(), defaultdict(dict), 0
    for each in (each for record in records for each in record.inputs):
        for offset, payload in enumerate(each.commands):
            if each.sender != SYSTEM and not each.sender.startswith(PREFIX):
                command = decode_command(payload)
                if command.number <= venue.engine.account(each.sender).last_number:
                    repeats += 1
                    continue
                applied[each.sender][command.number] = command
            venue.apply(each.sender, [payload], each.time + offset)
    expected = stored_reports([venue.seal()])
    for name in {*expected, *told}:
        assert expected[name] == told[name], "a resent command took effect"
    for member in members:
        taken, given_up = applied[member.name], member.session.given_up
        due = [c for c in member.sent if c.number in taken or c.number not in given_up]
        assert list(taken.values()) == due, f"a command of {member.name} is lost"
        answered = [r.number for r in member.seen if isinstance(r, Answer) and r.number]
        assert answered == list(taken), f"{member.name} lacks an answer"
    return applied, repeats


def check_twins(twins, applied):
    """Each caller got the answer to its own command, or an error. Gives how many met another."""
    met = 0
    for command, answer in twins.asked:
        if answer.exception() is None:
            assert applied.get(answer.result().number) == command, "another program's answer"
        else:
            met += "another program" in str(answer.exception())
    return met


def check_fix(members, told):
    for member in members:
        stored = [sent for sent in told[PREFIX + member.name] if sent.kind == "8"]
        kept = [(sent.number, dict(sent.body)[17]) for sent in stored]
        assert member.seen == kept, f"{member.name} saw other ExecutionReports than are kept"


def stored_events(records, classes=None):
    streams = (stream for record in records for stream in record.feed)
    frames = b"".join(each.frames for each in streams if classes is None or each.name in classes)
    events = map(decode_event, payloads_of(frames))
    return [event.event if isinstance(event, WithStock) else event for event in events]


def check_responses(told):
    """Each response over FIX has one last report. Gives how many fills there were."""
    fills = 0
    for name in [name for name in told if name.startswith(PREFIX)]:
        bodies = [dict(sent.body) for sent in told[name] if sent.kind == "8"]
        bodies = [body for body in bodies if body[37].startswith("R") and body[442] == "3"]
        begun, ended = ([b[37] for b in bodies if b[39] in codes] for codes in ("0", "24"))
        assert sorted(begun) == sorted(ended), "a response did not end exactly once"
        fills += sum(body[150] == "F" for body in bodies)
    return fills


def check_trades(viewers, records):
    """Each viewer saw every trade of its classes once, in order. Gives all the trades."""

    def trades_in(classes):
        events = stored_events(records, classes)
        return [event for event in events if isinstance(event, Traded | ComplexTraded)]

    for viewer in viewers:
        assert not viewer.gaps, "a subscriber had a gap, though nothing was pruned"
        assert viewer.trades == trades_in(viewer.classes), "a subscriber saw other trades"
    return trades_in(None)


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
