"""Bad text at the parsers of what people type. Only a ValueError may come of it."""

from pathlib import Path

import pytest

from fuzz.mutation import spoil_bytes, spoil_text
from spreadbook.clients.scenario.parser import ScenarioError, parse_scenario
from spreadbook.exchange.config.reading import parse_config
from spreadbook.exchange.sandbox.scenario_runner import Runner
from spreadbook.exchange.sequencing.reconcile import changes
from spreadbook.exchange.sequencing.venue import Venue
from spreadbook.protocol.notation import format_instrument, parse_instrument, short_name
from spreadbook.protocol.prices import format_price, parse_price
from spreadbook.protocol.settings import MAX_DURATION, parse_duration
from spreadbook.protocol.symbols import parse_option
from spreadbook.protocol.text import decode_text
from support.servers import PROJECT, A, B

SYMBOLS = [A, "O:SPY   261218P00600500", ".SPY261218C600.5", "XYZ 7/17/2026 $30.50 Call"]
CONFIG = f"""\
version = 1
server = {{ host = "127.0.0.1", port = 7400 }}
tls = {{ certificate = "server.pem", key = "server.key" }}
limits = {{ connections = 10, login-seconds = 2.5, unsent-bytes = 1000 }}
journal = {{ segment-bytes = 1000 }}
[participants.mm]
roles = ["trader", "maker"]
max-open-orders = 5
max-new-strategies = 5
password-hash = "scrypt$1$00${"0" * 64}"
[classes.XYZ]
rules = "pcx-2005"
tick = "0.05/0.10"
leg-tick = 0.01
lmm = "mm"
crowd-time = "3s"
floor = ["box"]
series = ["{A}"]
"""


def spoilt(fuzz, texts, count):
    return (spoil_text(fuzz, fuzz.choice(texts)) for _ in range(count))


def test_symbols(fuzz):
    for option in fuzz.accepted(parse_option, spoilt(fuzz, SYMBOLS, 2_000)):
        assert len(option.symbol) == len(option.root) + 15
        assert parse_option(option.symbol) == option


def test_prices(fuzz):
    for price in fuzz.accepted(parse_price, spoilt(fuzz, ["1.30", "-0.0001", "+.5", "100"], 1_000)):
        assert parse_price(format_price(price)) == price


def test_durations(fuzz):
    for duration in fuzz.accepted(parse_duration, spoilt(fuzz, ["3s", "1.5 h", "100ms"], 1_000)):
        assert 0 <= duration <= MAX_DURATION


def test_notation(fuzz):
    texts = spoilt(fuzz, [f"+A -2*{symbol} +100*XYZ" for symbol in SYMBOLS], 2_000)
    for instrument in fuzz.accepted(lambda text: parse_instrument(text, {"A": B}), texts):
        assert short_name(instrument)
        assert format_instrument(instrument)


def test_text_in_any_encoding(fuzz):
    encodings = ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
    files = ["caf\u00e9\r\nbuy 1 A @ 1.30\r\n".encode(encoding) for encoding in encodings]
    for text in fuzz.accepted(decode_text, (spoil_bytes(fuzz, data) for data in files * 200)):
        assert not set(text) & {"\r", "\0"}


async def test_a_scenario_is_unreadable_at_some_line_or_plays(fuzz):
    files = sorted((PROJECT / "tests" / "scenarios").glob("*.scn"))
    scripts = [[x for x in file.read_text().split("\n") if x and x[0] != "#"] for file in files]
    played = 0
    for _ in range(250):
        lines = fuzz.choice(scripts)[:30]
        at = fuzz.randrange(len(lines))
        lines[at] = spoil_text(fuzz, lines[at])
        with fuzz.trying(lines[at], ScenarioError):
            await Runner(parse_scenario("\n".join(lines))).check()
            played += 1
    assert 0 < played < 250


def start_on(config):
    """What a server does with a config. Nothing here may fail on one that was read."""
    venue = Venue()
    for command in changes(config, venue.engine.core):
        venue.apply_own(command, 1)
    return venue.seal()


def test_a_config_is_refused_or_can_be_journaled(fuzz):
    texts = spoilt(fuzz, [CONFIG], 1_000)
    for config in fuzz.accepted(lambda text: parse_config(Path(), text), texts):
        assert start_on(config).inputs


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("orders = 5", f"orders = {2**64}", "max-open-orders"),
        ("strategies = 5", "strategies = -1", "max-new-strategies"),
        ("2.5", "inf", "login-seconds"),
        ("0.01", "1e" + "9" * 30, "exponent"),
        ('["box"]', "[" * 2_000, "nested"),
    ],
    ids=["huge", "negative", "endless", "exponent", "nested"],
)
def test_an_extreme_setting_is_refused_with_its_cause(old, new, cause):
    with pytest.raises(ValueError, match=cause):
        parse_config(Path(), CONFIG.replace(old, new))


def test_repeats_cannot_make_a_class_too_long_for_a_frame():
    config = parse_config(Path(), CONFIG.replace('["box"]', f'"{"box " * 17_000}"'))
    assert start_on(config).feed
