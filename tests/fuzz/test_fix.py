"""Spoilt FIX: as bytes to the parser, and with a true length and checksum to a whole venue."""

import time
from collections import Counter

import pytest

from fuzz.mutation import spoil_bytes, spoil_text
from spreadbook.exchange.fix.orders.state import Received
from spreadbook.exchange.fix.session.logon import Parties
from spreadbook.exchange.fix.session.session import Session
from spreadbook.exchange.fix.session.wire import Framer, Garbled, TooLong
from spreadbook.exchange.sequencing.image import dump_venue, load_venue
from spreadbook.protocol.codec import encode
from spreadbook.protocol.commands import AwayEntry, SetAway, SetClass
from spreadbook.protocol.settings import ClassSettings
from support.fix import frame, timestamp
from support.servers import A, B

LEGS = f"555=2|600={A}|623=1|624=1|654=x|600=XYZ|608=OC|611=20260717|612=35|623=1|624=2"
BUY_WRITE = f"555=2|600=XYZ|608=ES|623=100|624=1|600={A}|624=2"
STOCK = AwayEntry("XYZ", 309_000, 311_000)
BODIES = [
    ("D", f"11=ID|55={A}|54=1|38=5|40=2|44=2.30|59=1|204=0|60=NOW"),
    ("D", "11=ID|55=XYZ|200=202607|205=17|201=1|202=30|54=2|38=2|40=1|2964=3|60=NOW"),
    ("G", f"11=ID|41=OLD|55={A}|54=1|38=3|40=2|44=2.35|60=NOW"),
    ("F", "11=ID|41=OLD|60=NOW"),
    ("H", "11=OLD|790=q"),
    ("AB", f"11=ID|54=1|38=2|40=2|44=1.30|18=G|{LEGS}|60=NOW"),
    ("AC", f"11=ID|41=OLD|38=2|40=2|44=-1|{LEGS}|60=NOW"),
    ("s", f"548=x|549=1|550=1|552=2|54=1|11=ID|38=5|54=2|11=IDb|38=5|55={B}|40=2|44=1.2|60=NOW"),
    ("q", f"11=ID|530=1|55={A}|54=2|60=NOW"),
    (
        "i",
        f"117=q|296=1|302=s|295=2|299=a|55={A}|132=2.2|133=2.4|134=9|135=9|299=b|55={B}|132=1|134=9",
    ),
    ("Z", "117=z|298=3|7001=Y|295=1|711=1|311=XYZ"),
    ("2", "7=1|16=0"),
    ("4", "36=5|123=Y"),
    ("3", "45=1|354=3|355=a|b"),
    ("A", "98=0|108=30|141=Y"),
]
MODERN_BODIES = [
    *BODIES,
    ("D", f"11=ID|55={B}|54=2|38=5|40=2|44=1.15|18=f|60=NOW"),
    ("AB", f"11=ID|54=1|38=2|40=2|44=1.15|59=3|9202=A|9303=BS|{LEGS}|60=NOW"),
    ("AB", f"11=ID|54=2|38=1|40=2|44=1.10|9370=REF|{LEGS}|60=NOW"),
    *(("AB", f"11=ID|54={side}|38=2|40=2|44=28.70|9202=N|{BUY_WRITE}|60=NOW") for side in "12"),
]


def sample(random, number, bodies=MODERN_BODIES, auctions=()):
    kind, body = random.choice(bodies)
    body = body.replace("REF", str(max(auctions, default=1)))
    body = body.replace("ID", str(number)).replace("OLD", str(number - random.randint(1, 9)))
    return f"35={kind}|34=1|49=load1|52=NOW|56=US|{body}".replace("NOW", timestamp())


class Line:
    """Hands application messages to a venue, and counts the rest."""

    def __init__(self, venue=None):
        self.venue, self.calls = venue, Counter()

    def accept(self, number, message):
        self.calls["accept"] += 1
        if self.venue:
            self.venue.apply("fix:load1", [encode(Received(number, message))], time.time_ns())

    def __getattr__(self, name):
        return lambda *_: self.calls.update([name])


def hear(line, data):
    framer, session = Framer(), Session(line, Parties("US", "load1"), 1)
    framer.feed(data)
    while True:
        try:
            if (fields := framer.pop()) is None:
                return
            session.receive(fields, time.time_ns())
        except Garbled:
            line.calls["garbled"] += 1


def test_spoilt_bytes_are_garbled_or_rejected(fuzz):
    line = Line()
    for number in range(3_000):
        data = spoil_bytes(fuzz, frame(sample(fuzz, number))) + frame(sample(fuzz, number))
        with fuzz.trying(data, TooLong):
            hear(line, data)
    assert min(line.calls["garbled"], line.calls["accept"]) > 500


@pytest.mark.parametrize("modern", [False, True])
async def test_spoilt_fields_never_harm_the_venue(fuzz, live, modern):
    venue = load_venue(dump_venue(live.server.sequencer.venue))
    if modern:
        for command in SetClass(0, ClassSettings("XYZ", "modern")), SetAway(0, [STOCK]):
            venue.apply_own(command, time.time_ns())
        venue.seal()
    twin, line = load_venue(dump_venue(venue)), Line(venue)
    auctions = venue.engine.core.procedures.announced
    for number in range(4_000):
        head, _, body = sample(
            fuzz, number, MODERN_BODIES if modern else BODIES, auctions
        ).partition("|56=US|")
        parts = (spoil_text(fuzz, head), body) if number % 4 else (head, body)
        parts = (head, spoil_text(fuzz, body)) if number % 4 > 1 else parts
        data = frame("|56=US|".join(parts).encode("latin-1", "replace").decode("latin-1"))
        with fuzz.trying(data, TooLong):
            hear(line, data)
    assert min(line.calls["send"], line.calls["accept"]) > 500
    assert venue.engine.core.tape.last_match_id > 20
    tickets = venue.fix.states["load1"].tickets.values()
    assert any(ticket.auction and ticket.filled for ticket in tickets) == modern
    record = venue.seal()
    assert twin.replay(record) == record
    assert dump_venue(load_venue(dump_venue(venue))) == dump_venue(twin)
