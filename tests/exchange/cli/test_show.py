"""`spreadbook journal show`: its exact text, whose a `why` is, and its progress bar."""

import json
import os
import pty
import subprocess
from contextlib import suppress

import pytest

from spreadbook.exchange.cli.main import main
from spreadbook.exchange.journal.files import FileJournal
from spreadbook.exchange.journal.records import pack
from spreadbook.exchange.journal.segments import SEGMENT_HEADER, segment_name
from spreadbook.exchange.sequencing.jsontext import writer
from spreadbook.exchange.sequencing.venue import Venue
from spreadbook.protocol import commands as c
from spreadbook.protocol.codec import decode_command, decode_report, encode
from spreadbook.protocol.framing import payloads_of
from spreadbook.protocol.readable import readable
from spreadbook.protocol.settings import ClassSettings, Participant
from support.servers import COMMAND, PROJECT, A

GOLDEN = PROJECT / "tests/golden/v1"


async def test_the_text_is_what_the_standard_library_makes_of_each_message():
    messages = [c.Quote(1, []), c.Halt(1, '{message}"\\\n\x7f\u00e9\U0001f600')]
    for folder in "v1", "modern", "sandbox":
        async for record in FileJournal.in_folder(GOLDEN.with_name(folder)).read(1):
            for each in record.inputs:
                messages += [] if ":" in each.sender else map(decode_command, each.commands)
            for each in record.reports:
                messages += [] if ":" in each.name else map(decode_report, payloads_of(each.frames))
    assert len({type(each) for each in messages}) >= 20
    for message in messages:
        fields = {name: value for name, value in readable(message).items() if name != "time"}
        assert "{" + writer(type(message))(message) + "}" == json.dumps(fields)


@pytest.mark.parametrize("order_id", [1, 300, 2**40])
def test_an_operators_why_belongs_to_the_order_that_it_asks_about(tmp_path, capsys, order_id):
    venue = Venue()
    for name in "ann", "ops":
        venue.apply_own(c.SetParticipant(0, Participant(name, ("trader", "operator"))), 1)
    venue.apply_own(c.SetClass(0, ClassSettings("XYZ")), 1)
    venue.apply_own(c.ListSeries(0, "XYZ", [A]), 1)
    data = SEGMENT_HEADER
    for sender, command in [
        ("ann", c.NewOrder(1, order_id, A, "buy", 1, 10_000)),
        ("ops", c.NewOrder(1, order_id, A, "buy", 1, 10_000)),
        ("ops", c.AskWhy(2, order_id, "ann")),
        ("ann", c.Cancel(2, order_id)),
        ("ops", c.AskWhy(3, order_id, "ann")),
        ("ops", c.AskWhy(4, order_id)),
    ]:
        venue.apply(sender, [encode(command)], 1)
        data += pack(venue.seal())
    (tmp_path / "journal").mkdir()
    (tmp_path / "journal" / segment_name(1)).write_bytes(data)

    def types(user):
        assert main(["journal", "show", str(tmp_path), "--order", f"{user}:{order_id}"]) == 0
        return " ".join(json.loads(line)["type"] for line in capsys.readouterr().out.splitlines())

    assert types("ann") == "NewOrder Accepted AskWhy Explained Cancel Cancelled AskWhy Rejected"
    assert types("ops") == "NewOrder Accepted AskWhy Explained"


def on_a_terminal(stdout=None):
    """All that the terminal is sent. It is standard output too, unless another is given."""
    ours, theirs = pty.openpty()
    command, env = [COMMAND, "journal", "show", GOLDEN], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=stdout or theirs, stderr=theirs, env=env) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # which is how Linux ends a terminal
            while data := os.read(ours, 65_536):
                shown += data
    os.close(ours)
    assert process.returncode == 0
    return shown.decode()


def test_the_bar_is_only_on_a_terminal_and_never_among_the_lines(tmp_path, capsys):
    assert main(["journal", "show", str(GOLDEN)]) == 0
    plain = capsys.readouterr()
    assert not plain.err
    with (tmp_path / "trail").open("w") as file:
        assert "reading the journal" in on_a_terminal(file)
    assert (tmp_path / "trail").read_text() == plain.out
    erase_line = "\x1b[2K"
    left = [line.rpartition(erase_line)[2] for line in on_a_terminal().splitlines()]
    assert [line for line in left if line.startswith("{")] == plain.out.splitlines()
