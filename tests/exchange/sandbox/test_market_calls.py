"""The calls of `market`, on the made-up chain: XYZ at 29, on 2026-05-29."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from spreadbook import Sandbox
from spreadbook.clients.control.wire import SandboxError
from support.markets import VERTICAL, call, dollars, pin_vertical, prices, put
from support.pricing import quantlib

JULY = date(2026, 7, 17)


@pytest.fixture(scope="module")
def box():
    with Sandbox() as box:
        yield box


@pytest.fixture
def xyz(box):
    box.market().move(spot="29")
    box.market().restore()
    return box.market()


def test_the_chain(xyz):
    assert xyz.expiries == [date(2026, 6, 19), JULY, date(2026, 10, 16)]
    rows = xyz.chain(JULY)
    assert [row.symbol for row in rows] == [f(k) for f in (call, put) for k in range(20, 41)]
    assert rows[9][:6] == (call(29), "call", 29, JULY, *prices(xyz, call(29)))


def test_find(xyz):
    assert xyz.find("call") == call(29, "260619")
    assert xyz.find("put", expiry="2026-07-10", strike="26.40") == put(26)
    assert xyz.find("put", days=45, strike=29 * 0.93) == put(27)  # 26.970000000000002
    puts = [row for row in xyz.chain(JULY) if row.kind == "put"]
    nearest = min(puts, key=lambda row: abs(row.delta + 0.3)).symbol
    assert xyz.find("put", days=45, delta=0.3) == xyz.find("put", days=45, delta=-0.3) == nearest


def test_a_strategys_greeks_are_the_sum_of_quantlibs(xyz):
    volatility = {row.symbol: row.implied_volatility for row in xyz.chain(JULY)}
    years = (49 + 6 / 24) / 365  # to 16:00 on the day
    long, short = (quantlib("C", 29, k, years, volatility[call(k)])[1:] for k in (29, 31))
    expected = [a - 2 * b for a, b in zip(long, short, strict=True)]
    assert xyz.greeks(f"+{call(29)} -2*{call(31)}") == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("move", "spot"),
    [
        ("+2%", "29.58"),
        ("-0.50", "28.50"),
        ("31.25", "31.25"),
        ("+0.001", "29"),
        (29 * 1.1, "31.90"),
        (Decimal("1E+2"), "100"),
    ],
)
def test_moves_of_the_spot(xyz, move, spot):
    xyz.move(spot=move)
    assert xyz.spot == Decimal(spot)


def test_points_of_volatility_are_added_to_every_series(xyz):
    before = xyz.chain()
    xyz.move(volatility="+5")
    assert [row.iv for row in xyz.chain()] == pytest.approx([row.iv + 0.05 for row in before])
    xyz.move(volatility="-5")
    assert xyz.chain() == before


def test_a_pin_outlasts_a_move_and_ends_at_a_restore(xyz):
    before = xyz.quote(call(29))
    xyz.set_quote(call(29), 1.1, 1.1 + 0.1, size=7)
    xyz.move(spot="+5%")
    assert str(xyz.quote(call(29))) == "7@1.10 | 7@1.20"
    xyz.move(spot="29")
    xyz.restore()
    assert xyz.quote(call(29)) == before


def test_a_strategys_quote_and_middle(xyz):
    pin_vertical(xyz)
    assert (*prices(xyz, VERTICAL), xyz.mid(VERTICAL)) == dollars("0.50", "1.00", "0.75")


def test_nothing_trades_between_a_pull_and_a_restore(box, xyz):
    xyz.pull()
    order = box.trader().buy(1, VERTICAL, "1.50")
    xyz.move(spot="+1%")
    assert {(row.bid, row.ask) for row in xyz.chain()} == {(None, None)}
    assert order.status == "open"
    xyz.restore()
    assert order.status == "filled"


CANNOT_BE_DONE = {
    "no move": lambda box, xyz: xyz.move(),
    "to nothing": lambda box, xyz: xyz.move(spot="-100%"),
    "no sign": lambda box, xyz: xyz.move(spot="3%"),
    "not a number": lambda box, xyz: xyz.move(spot=float("nan")),
    "half of it wrong": lambda box, xyz: xyz.move(spot="+1%", volatility="-90"),
    "crossed": lambda box, xyz: xyz.set_quote(call(29), "2", "1"),
    "off the tick": lambda box, xyz: xyz.set_quote(call(29), "1.001", "2"),
    "no size": lambda box, xyz: xyz.set_quote(call(29), "1", "2", size=0),
    "not listed": lambda box, xyz: xyz.set_quote(call(99), "1", "2"),
    "no such kind": lambda box, xyz: xyz.find("future"),
    "a delta in points": lambda box, xyz: xyz.find("put", delta=30),
    "no strike": lambda box, xyz: xyz.find("put", strike=0),
    "two expiries": lambda box, xyz: xyz.find("put", days=1, expiry=JULY),
    "no instrument": lambda box, xyz: xyz.quote(None),
    "a name for a client": lambda box, xyz: xyz.mark("ann"),
    "back in time": lambda box, xyz: box.advance(to="2026-05-28"),
    "for ever": lambda box, xyz: box.advance(timedelta.max),
    "no unit": lambda box, xyz: box.advance(5),
}


@pytest.mark.parametrize("name", CANNOT_BE_DONE)
def test_what_cannot_be_done_changes_nothing(box, xyz, name):
    before = box.now, xyz.spot, xyz.chain()
    with pytest.raises(SandboxError):
        CANNOT_BE_DONE[name](box, xyz)
    assert (box.now, xyz.spot, xyz.chain()) == before
