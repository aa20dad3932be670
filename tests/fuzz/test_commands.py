"""Bad commands at a real venue. Each is malformed or answered, and its record can be stored."""

from collections import Counter
from typing import get_args

import msgpack
import pytest

from fuzz.mutation import spoil_bytes
from fuzz.samples import SERIES, extreme, good_command
from spreadbook.exchange.engine.state.revisions import LATEST
from spreadbook.exchange.journal.records import HEADER_BYTES, decode_body, pack
from spreadbook.exchange.sequencing.image import dump_venue, load_venue
from spreadbook.exchange.sequencing.venue import Malformed, Venue
from spreadbook.protocol import commands
from spreadbook.protocol.codec import decode_command, decode_event, decode_report, encode
from spreadbook.protocol.framing import payloads_of
from spreadbook.protocol.limits import MAX_FRAME_BYTES
from spreadbook.protocol.reports import Answer
from spreadbook.protocol.settings import ClassSettings, Participant
from spreadbook.protocol.terms import Role

USERS = "ann", "bob"


class Target:
    def __init__(self, rules):
        self.venue, self.now, self.reports = Venue(), 1_750_000_000 * 10**9, Counter()
        times = {"crowd_time": 5, "request_life": 500, "cross_time": 5}
        settings = ClassSettings("XYZ", rules, **times, auction_time=100 * (rules == "modern"))
        for command in [
            *(commands.SetParticipant(0, Participant(user, get_args(Role))) for user in USERS),
            commands.Revise(0, LATEST),
            commands.SetClass(0, settings),
            commands.ListSeries(0, "XYZ", SERIES),
        ]:
            self.venue.apply_own(command, self.now)

    def command(self, random, user):
        """A good one, about orders and requests that exist."""
        account, procedures = self.venue.engine.account(user), self.venue.engine.core.procedures
        own = random.choice([account.orders, account.requests])
        refs = random.choice([procedures.announced, procedures.floor_orders])
        command = good_command(random, min(account.last_order_id + 1, 2**64 - 1), own, refs)
        command.number = min(account.last_number + 1, 2**64 - 1)
        return encode(command)

    def send(self, user, payload):
        self.now += 10
        deadline = self.venue.engine.deadline()
        if deadline is not None and deadline <= self.now:
            self.venue.apply_own(commands.Tick(0), self.now)
        last = self.venue.engine.account(user).last_number
        self.venue.apply(user, [payload], self.now)
        number, told = decode_command(payload).number, self._seal(user)
        answers = [each.number for each in told if isinstance(each, Answer) and each.number]
        assert answers == ([number] if number > last else [])
        self.reports.update(type(each).__name__ for each in told)

    def check_snapshot(self):
        self.venue.seal()
        image = dump_venue(self.venue)
        assert dump_venue(load_venue(image)) == image

    def _seal(self, user):
        record = decode_body(pack(self.venue.seal())[HEADER_BYTES:])
        for stream in record.feed:
            events = list(map(decode_event, payloads_of(stream.frames)))
            assert len(events) == stream.count + 1
            self.reports.update(type(each).__name__ for each in events)
        told = {s.name: list(map(decode_report, payloads_of(s.frames))) for s in record.reports}
        return told.get(user, [])


def with_extremes(random, payload):
    fields = msgpack.unpackb(payload)
    at = random.randrange(min(2, len(fields) - 1), len(fields))
    fields[at] = extreme(random, fields[at])
    return msgpack.packb(fields)[: MAX_FRAME_BYTES - 1]


@pytest.mark.parametrize("spoil", [spoil_bytes, with_extremes])
def test_a_command_is_malformed_or_answered(fuzz, spoil):
    reports = Counter()
    # Many short lives, since one huge number or id uses up all of a sender's.
    for rules in ["arca-2008", "modern"] * 30:
        target = Target(rules)
        for _ in range(60):
            user = fuzz.choice(USERS)
            target.send(user, target.command(fuzz, user))
            payload = spoil(fuzz, target.command(fuzz, user))
            with fuzz.trying(payload, Malformed):
                target.send(user, payload)
        target.check_snapshot()
        reports += target.reports
    assert {"Accepted", "Rejected", "Filled", "ComplexFilled", "Requested"} <= reports.keys()
    assert {
        "Explained",
        "AuctionStarted",
        "AwayChanged",
        "QueueStatus",
        "WithStock",
    } <= reports.keys()
