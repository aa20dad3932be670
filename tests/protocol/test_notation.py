from decimal import Decimal

import pytest

from spreadbook.protocol.notation import format_instrument, parse_instrument
from spreadbook.protocol.prices import format_price, parse_price

SPY = "SPY261218C00600500"
SPELLINGS = [
    SPY,
    "SPY   261218C00600500",
    "O:SPY261218C00600500",
    ".SPY261218C600.5",
    "-SPY261218C600.5",
    "SPY 12/18/2026 600.50 C",
    "spy261218c00600500",
]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_works_alone_and_in_a_leg(spelling):
    other = "SPY261218P00590000"
    assert parse_instrument(spelling) == SPY
    assert parse_instrument(f"+{spelling} -{other}") == ((SPY, 1), (other, -1))
    assert parse_instrument(f"+{other} -{spelling}") == ((other, 1), (SPY, -1))
    assert parse_instrument(f"-2*{spelling} + 3 * {other}") == ((SPY, -2), (other, 3))


def test_a_root_may_end_in_a_digit():
    assert parse_instrument(".XYZ1260717P7.5") == "XYZ1260717P00007500"


@pytest.mark.parametrize("text", ["", "SPY", "SPY261318C00600500", "SPY261218C0060050", "+"])
def test_what_is_not_an_instrument(text):
    with pytest.raises(ValueError, match="not a"):
        parse_instrument(text)


def test_a_ratio_without_its_star_is_shown_with_one():
    with pytest.raises(ValueError, match=r"write \+100\*XYZ$"):
        parse_instrument("+100 XYZ -XYZ260717C00030000")


def test_instruments_are_written_as_they_are_read():
    text = "+XYZ260717P00030000 -2*XYZ260717C00030000 +100*XYZ"
    assert format_instrument(parse_instrument(text)) == text


@pytest.mark.parametrize(
    ("text", "price"), [("1.15", 11500), ("-0.05", -500), ("1.0625", 10625), ("0.00", 0)]
)
def test_prices_are_exact(text, price):
    assert parse_price(text) == parse_price(Decimal(text)) == price
    assert format_price(price) == text


@pytest.mark.parametrize("text", ["", ".", "1e3", "nan", "1,50", "1.00001", "--1"])
def test_what_is_not_a_price(text):
    with pytest.raises(ValueError, match="price"):
        parse_price(text)


def test_a_float_is_not_a_price():
    with pytest.raises(TypeError, match="string or a Decimal"):
        parse_price(1.15)
