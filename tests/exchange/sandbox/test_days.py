"""`advance` and `history`: closes, expiry, and the positions that follow."""

from datetime import datetime
from decimal import Decimal

import pytest

from spreadbook import Sandbox
from spreadbook.clients.chain.times import NEW_YORK
from spreadbook.clients.control.wire import SandboxError
from support.markets import VERTICAL, call, chain_file, dollars, pin_vertical, prices, put

JUNE = "260619"
HISTORY = """quote_datetime,symbol,bid,ask
2026-05-28 15:00,XYZ260717C00030000,2.00,2.20
2026-05-28 15:00,XYZ260717P00030000,1.00,1.20
2026-05-28 15:00,ABC260717C00050000,4.00,4.20
2026-05-28 15:00,ABC260717P00050000,4.00,4.20
2026-05-29 15:00,XYZ260717C00030000,1.50,1.60
2026-05-29 15:00,XYZ260717P00030000,1.40,1.50
2026-05-29 15:00,XYZ260821C00030000,2.50,2.70
2026-05-29 15:00,ABC260717C00050000,5.00,5.20
2026-05-29 15:00,ABC260717P00050000,3.00,3.20
"""


def held(trader):
    return {symbol: each.quantity for symbol, each in trader.positions().items() if each.quantity}


@pytest.fixture
def history(tmp_path):
    (tmp_path / "history.csv").write_text(HISTORY)
    with Sandbox(tmp_path / "history.csv") as box:
        yield box


def test_only_a_weekdays_close_ends_day_orders():
    with Sandbox() as box:  # on a Friday, at 10:00
        ann = box.trader()
        day, gtc = (ann.buy(1, call(29), "0.05", tif=tif) for tif in ("day", "gtc"))
        box.advance(to="2026-05-29 15:59")
        assert day.status == "open"
        box.advance("1m")
        assert (day.status, gtc.status) == ("cancelled", "open")
        weekend = ann.buy(1, call(29), "0.05")
        box.advance("2d23h")
        assert weekend.status == "open"
        box.advance("1h")
        assert weekend.status == "cancelled"


def test_days_keep_the_hour_when_new_york_changes_its_clocks():
    with Sandbox(start="2026-10-30") as box:
        box.advance("3d")
        assert box.now == datetime(2026, 11, 2, 10, tzinfo=NEW_YORK)


def test_the_clock_goes_through_the_hour_that_autumn_repeats():
    with Sandbox(start="2026-11-01 00:30") as box:  # 02:00 is 01:00 again that night
        seen = []
        for _ in range(5):
            box.advance("30m")
            seen.append(f"{box.now:%H:%M %Z}")
        assert seen == ["01:00 EDT", "01:30 EDT", "01:00 EST", "01:30 EST", "02:00 EST"]


def test_the_second_of_autumns_repeated_hours_is_the_later():
    with Sandbox(start="2026-11-01 01:30-04:00") as box:
        box.advance(to="2026-11-01 01:10-05:00")
        with pytest.raises(SandboxError, match="cannot go back"):
            box.advance(to="2026-11-01 01:50-04:00")
        assert f"{box.now:%H:%M %Z}" == "01:10 EST"


@pytest.mark.parametrize(("length", "hour"), [("48h", 9), ("1d 24h", 9), ("2d", 10)])
def test_hours_are_those_that_pass_when_new_york_changes_its_clocks(length, hour):
    with Sandbox(start="2026-10-30") as box:  # the second night has an hour more
        box.advance(length)
        assert box.now == datetime(2026, 11, 1, hour, tzinfo=NEW_YORK)


def test_a_tenor_in_months_is_not_taken_for_minutes(box):
    before = box.now
    with pytest.raises(SandboxError, match="months"):
        box.advance("3M")
    assert box.now == before


def test_positions_cash_and_marks():
    with Sandbox() as box:
        ann, xyz = box.trader(), box.market()
        pin_vertical(xyz)
        ann.buy(10, call(29), "1.30")
        ann.sell(4, call(29), "1.00")
        assert ann.cash == -1300 + 400
        marks = xyz.mark(ann)
        position = marks[call(29)]
        assert (position.quantity, position.average_price) == (6, Decimal("1.30"))
        # Four lost 0.30 each, and six are marked at the middle, 1.15.
        assert (marks.realized, marks.value, marks.unrealized) == (-120, 690, -90)
        assert marks.delta == pytest.approx(600 * xyz.greeks(call(29)).delta)


@pytest.mark.parametrize("rules", ["modern", "pcx-2005"])
def test_what_is_a_cent_in_the_money_becomes_shares_and_the_rest_lapses(rules):
    with Sandbox(rules=rules, start="2026-06-18") as box:
        ann, xyz = box.trader(), box.market()
        for side, quantity, symbol in [
            ("buy", 5, call(29, JUNE)),
            ("sell", 2, put(30, JUNE)),
            ("buy", 1, put(29, JUNE)),
            ("sell", 3, call(30, JUNE)),
        ]:
            xyz.set_quote(symbol, "1.00", "1.10")
            assert ann.order(side, quantity, symbol, None).status == "filled"
        xyz.move(spot="29.01")
        box.advance("2d")
        assert held(ann) == {"XYZ": 500 + 200}
        assert ann.cash == -6 * 110 + 5 * 100 - 500 * 29 - 200 * 30
        positions, cash = ann.positions(), ann.cash
        ann.close()
        assert (box.trader().positions(), box.trader().cash) == (positions, cash)


def test_the_made_up_chain_lists_new_expiries():
    with Sandbox() as box:
        box.advance("25d")
        xyz = box.market()
        assert min(xyz.expiries) >= box.now.date()
        assert len(xyz.expiries) > 3
        assert all(row.ask for row in xyz.chain())


def test_history_quotes_the_file_and_lists_series_as_they_appear(history):
    xyz, abc, seen = history.market("XYZ"), history.market("ABC"), []
    for moment in history.history():
        assert history.now == moment
        seen.append((moment.day, len(xyz.chain()), prices(xyz, call(30)), abc.spot))
    # By parity ABC is 50 + 4.10 - 4.10, and then 50 + 5.10 - 3.10.
    assert seen == [(28, 2, dollars("2.00", "2.20"), 50), (29, 3, dollars("1.50", "1.60"), 52)]


def test_history_fills_an_order_that_the_file_comes_to(history):
    order = history.trader().buy(1, call(30), "1.70", tif="gtc")
    assert [order.status for _ in history.history()] == ["open", "filled"]


def history_file(folder, spots):
    """At each time the July 30 call less the put, plus 30, is that spot. So is the May 29 pair."""
    rows = [
        f"{moment},{symbol},{middle - 0.1:.2f},{middle + 0.1:.2f}\n"
        for moment, spot in spots.items()
        for expiry in ("260529", "260717")
        for symbol, middle in ((call(30, expiry), spot - 25), (put(30, expiry), 5))
    ]
    (folder / "spots.csv").write_text("quote_datetime,symbol,bid,ask\n" + "".join(rows))
    return folder / "spots.csv"


@pytest.mark.parametrize(
    ("before", "after", "shares"),
    [
        ("2026-05-28 16:15", "2026-05-29 16:15", {"XYZ": 100}),
        ("2026-05-29 15:59", "2026-05-29 16:15", {}),
        ("2026-05-28 16:15", "2026-06-01 16:15", {}),
    ],
)
def test_expiry_takes_the_spot_of_a_time_just_after_the_close(tmp_path, before, after, shares):
    with Sandbox(history_file(tmp_path, {before: 28, after: 32})) as box:
        assert box.trader().buy(1, call(30, "260529"), None).status == "filled"
        assert len(list(box.history())) == 2
        assert held(box.trader()) == shares


def test_a_history_starts_with_the_quotes_that_stand_at_its_start(tmp_path):
    spots = {"2026-05-26 10:00": 28, "2026-05-27 10:00": 31, "2026-05-28 10:00": 33}
    with Sandbox(history_file(tmp_path, spots), start="2026-05-27 12:00") as box:
        assert box.market().spot == 31
        assert [box.market().spot for _ in box.history()] == [33]


def test_a_history_of_seconds_is_taken_up_where_it_was_left(tmp_path):
    spots = {f"2026-05-28 10:00:0{second}": 28 + second for second in range(4)}
    with Sandbox(history_file(tmp_path, spots)) as box:
        next(moment for moment in box.history() if moment.second == 2)
        assert [moment.second for moment in box.history()] == [2, 3]


def test_a_start_after_the_last_expiry_is_refused(tmp_path):
    chain = history_file(tmp_path, {"2026-05-28 10:00": 28})
    with pytest.raises(SandboxError, match="last expiry is 2026-07-17"):
        Sandbox(chain, start="2026-07-18", folder=tmp_path / "kept")
    assert not (tmp_path / "kept").exists()


def test_classes_move_apart(history):
    xyz, abc = history.market("XYZ"), history.market("ABC")
    history.trader().buy(1, call(30), "2.20")
    before = abc.chain()
    xyz.move(spot="+10%")
    assert abc.chain() == before
    assert (list(xyz.mark(history.trader())), abc.mark(history.trader())) == ([call(30)], {})
    for mistake in history.market, lambda: abc.mid(call(30)), lambda: xyz.mid(VERTICAL):
        with pytest.raises(SandboxError):
            mistake()


def test_a_file_can_be_outlived(history):
    history.advance("60d")
    xyz = history.market("XYZ")
    xyz.move(spot="+1%", volatility="+1")
    assert (xyz.expiries, xyz.chain()) == ([], [])
    with pytest.raises(SandboxError, match="no such series"):
        xyz.find("put")


@pytest.mark.slow
def test_a_series_that_has_expired_moves_at_intrinsic_value_until_the_next_close():
    with Sandbox(chain_file("spy")) as box:  # quoted on the evening of its first expiry
        spy = box.market()
        symbol = spy.find("call", expiry=box.now.date(), strike=590)
        spy.move(spot="620")
        bid, offer = prices(spy, symbol)
        assert 29 < bid <= 30 <= offer < 31
        box.advance("3d")
        assert symbol not in {row.symbol for row in spy.chain()}
