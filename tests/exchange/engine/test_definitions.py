"""How the feed names a strategy."""

import pytest

from spreadbook.exchange.engine.engine import Engine
from spreadbook.exchange.engine.state.accounts import SYSTEM
from spreadbook.protocol import commands, feed
from spreadbook.protocol.settings import ClassSettings, Participant

CALL, PUT = "XYZ260717C00030000", "XYZ260717P00030000"
CONVERSION = (PUT, 1), (CALL, -1), ("XYZ", 100)
REVERSAL = (CALL, 1), (PUT, -1), ("XYZ", -100)


@pytest.mark.parametrize("written", [CONVERSION, REVERSAL])
def test_the_feed_names_the_canonical_form_however_it_was_first_written(written):
    engine = Engine()
    for name, command in (
        (SYSTEM, commands.SetParticipant(0, Participant("ann", ("trader",)))),
        (SYSTEM, commands.SetClass(0, ClassSettings("XYZ", "modern", auction_time=0))),
        (SYSTEM, commands.ListSeries(0, "XYZ", [CALL, PUT])),
        ("ann", commands.NewOrder(1, 1, written, "buy", 1, 0)),
    ):
        engine.apply(engine.account(name), command, 1)
    defined, _ = (e.event for e in engine.drain().feed["XYZ"] if isinstance(e, feed.WithStock))
    assert (defined.legs, defined.name) == (REVERSAL, "reversal")
