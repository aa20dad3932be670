"""Orders over a real socket. Each message that comes back is held to the stock dictionary."""

import asyncio

import pytest

from support.fix import FixClient
from support.servers import SPREAD, A, B, spreadbook

LEGS = f"555=2|600={A}|623=1|624=1|654=long|600={B}|623=1|624=2|654=short"
PROGRESS = 11, 150, 39, 32, 31, 14, 151, 6
TERMS = "541=20260717|202=30"


def order(name, more, symbol=A):
    return f"11={name}|55={symbol}|60=NOW|40=2|{more}"


def spread(name, more, legs=LEGS):
    return f"11={name}|60=NOW|40=2|{more}|{legs}"


def lines(messages, *tags):
    return [message.of(*tags or PROGRESS) for message in messages]


async def test_quantities_and_the_average_follow_a_chain_of_replaces(live, ann):
    async with live.trader("bob") as bob:
        await bob.sell(1, A, "2.30")
        await bob.sell(2, A, "2.35")
        assert lines(await ann.ask("D", order("a", "54=1|38=5|44=2.30|1=acct"))) == [
            "a 0 0 - - 0 5 0",
            "a F 1 1 2.30 1 4 2.30",
        ]
        replaced = await ann.ask("G", order("b", "41=a|54=1|38=6|44=2.35"))
        assert lines(replaced, 41, 38, 44, 1, *PROGRESS) == [
            "a 6 2.35 acct b 5 1 - - 1 5 2.30",
            "- 6 2.35 acct b F 1 2 2.35 3 3 2.33333333",
        ]
        (stale,) = await ann.ask("F", f"11=c|41=a|55={A}|54=1|60=NOW")
        assert stale.of(35, 39, 434, 102) == "9 1 1 1"
        (cancelled,) = await ann.ask("F", f"11=d|41=b|55={A}|54=1|60=NOW")
        assert cancelled.of(41, 37, *PROGRESS) == f"b {replaced[0][37]} d 4 4 - - 3 0 2.33333333"
        (late,) = await ann.ask("G", order("e", "41=d|54=1|38=9|44=2.35"))
        assert late.of(35, 39, 434, 102) == "9 4 2 0"
        assert lines(await ann.ask("H", "11=a|790=q"), 790, 11, 150, 39, 14) == ["q d I 4 3"]
        assert lines(await ann.ask("H", "11=z"), 150, 39, 103) == ["I 8 5"]


@pytest.mark.parametrize(
    "legs",
    [
        LEGS,
        "555=2|654=long|600=XYZ|608=OCXXXX|611=20260717|612=30|623=1|624=1"
        "|654=short|600=XYZ|608=OC|611=20260717|612=35.000|623=1.0|624=2",
        "555=2|600=XYZ   260717C00030000|624=1|687=3|654=long|600=.XYZ260717C35|624=2|654=short",
    ],
)
async def test_a_complex_fill_gives_a_report_for_the_strategy_and_one_for_each_leg(ann, legs):
    messages = await ann.ask("AB", spread("s", "38=3|44=1.30", legs))
    assert lines(messages, 442, 55, 54, 38, *PROGRESS) == [
        "3 XYZ 1 3 s 0 0 - - 0 3 0",
        "3 XYZ 1 3 s F 2 3 1.30 3 0 1.30",
        f"2 {A} 1 3 s F 2 3 2.40 3 0 2.40",
        f"2 {B} 2 3 s F 2 3 1.10 3 0 1.10",
    ]
    assert [each.all(654) for each in messages[1:]] == [["long", "short"], ["long"], ["short"]]
    assert len({each[17] for each in messages}) == 4
    assert len({each[527] for each in messages[1:]}) == 1


@pytest.mark.parametrize(
    ("side", "legs", "net"),
    [
        ("54=2|", LEGS, "0.95"),
        ("54=C|", LEGS, "0.95"),
        ("", f"555=2|600={A}|624=2|600={B}|624=1", "-0.95"),
    ],
)
async def test_a_credit_is_a_sale_or_a_negative_price(ann, side, legs, net):
    messages = await ann.ask("AB", spread("s", f"{side}38=1|44={net}", legs))
    assert messages[1].of(31, 6) == f"{net} {net}"
    assert lines(messages[2:], 55, 54, 31) == [f"{A} 2 2.20", f"{B} 1 1.25"]


async def test_a_ratio_at_even_money_is_replaced_and_filled_leg_by_leg(live, ann):
    legs = f"555=2|600={A}|623=1|624=1|600={B}|623=2|624=2"
    await ann.ask("AB", spread("r", "38=2|44=-0.05|59=1|18=G", legs))
    (same,) = await ann.ask("AC", spread("r2", "41=r|38=1|44=0", legs))
    assert same.of(150, 44, 59, 18) == "5 0.00 1 G"
    async with live.trader("bob") as bob:
        await bob.buy(1, B, "1.20")
        await bob.buy(1, B, "1.20")
    assert lines(await ann.unread(), 38, *PROGRESS)[::2] == [
        "1 r2 F 2 1 0.00 1 0 0.00",
        "2 r2 F 2 2 1.20 2 0 1.20",
    ]


@pytest.mark.parametrize(
    ("more", "ends"),
    [("59=3|38=12", "4 10"), ("59=4|38=12", "4 0"), ("59=0|38=12", "1 10"), ("59=1|38=2", "2 2")],
)
async def test_each_time_in_force(ann, more, ends):
    assert (await ann.ask("D", order("t", f"54=1|44=2.40|{more}")))[-1].of(39, 14) == ends


@pytest.mark.parametrize(
    ("more", "is_customer"),
    [("204=0", True), ("204=1|528=A", False), ("528=A", True), ("582=4", True), ("528=P", False)],
)
async def test_capacity_is_read_from_either_convention(live, ann, more, is_customer):
    await ann.ask("AB", spread("c", f"38=1|44=1.00|{more}"))
    async with live.subscriber() as market:
        assert [each.customer for each in market.orders(SPREAD)] == [is_customer]


async def test_a_series_may_be_named_by_its_terms(ann):
    ways = f"{TERMS}|461=OCXXXX", f"{TERMS}|201=1", "200=202607|205=17|202=30|201=1", f"48={A}"
    for name, way in enumerate(ways):
        (accepted,) = await ann.ask("D", order(name, f"54=1|38=1|44=2|{way}", "XYZ"))
        assert accepted.of(150, 55, 48) == f"0 XYZ {A}"


async def test_each_refusal_has_its_cause(ann):
    buy = "54=1|38=1|44=2"
    await ann.ask("D", order("used", buy))
    assert lines(await ann.ask("D", order("used", buy)), 150, 103, 39, 151) == ["8 6 0 1"]
    assert lines(await ann.ask("F", f"11=x|41=used|55={B}|60=NOW"), 35, 102) == ["9 1"]
    for kind, body, code, words in (
        ("D", order(1, buy, "XYZ"), "1", "give an option symbol"),
        ("D", order(2, buy, "XYZ260717C00999000"), "1", "not listed"),
        ("D", order(3, f"{buy}|201=0"), "1", "disagree"),
        ("D", order(4, "54=1|38=1.5|44=2"), "13", "whole number"),
        ("D", order(5, "54=1|38=1"), "99", "Price (44): missing"),
        ("D", order(6, "54=1|38=1|44=2.001"), "99", "bad_tick"),
        ("D", order(7, f"{buy}|59=6"), "11", "TimeInForce"),
        ("D", order(8, f"{buy}|110=5"), "11", "MinQty"),
        ("D", order(9, "54=5|38=1|44=2"), "11", "Side"),
        ("AB", spread(10, "38=1|44=6"), "99", "debit and credit"),
        ("AB", spread(11, "38=1|44=1", f"555=1|600={A}|624=1"), "99", "two legs"),
        ("AB", spread(12, "38=1|44=1", f"555=2|600={A}|600={B}"), "99", "LegSide"),
    ):
        (refused,) = await ann.ask(kind, body)
        assert refused.of(150, 39, 103) == f"8 8 {code}"
        assert words in refused[58]
    (refused,) = await ann.ask("G", order(13, "41=used|54=2|38=1|44=2"))
    assert "not the side" in refused[58]
    assert lines(await ann.ask("V", "262=x"), 35, 372, 380) == ["j V 3"]


async def test_self_trade_prevention(ann):
    await ann.ask("D", order("old", "54=2|38=1|44=2.30"))
    messages = await ann.ask("D", order("new", "54=1|38=1|44=2.30|2964=2"))
    assert lines(messages, 11, 150, 58) == ["new 0 -", "old 4 self_trade"]


async def test_a_mass_cancel_takes_a_series_a_side_or_everything(ann):
    for name, symbol, side in ("a", A, "1|44=1"), ("b", B, "1|44=1"), ("c", B, "2|44=2"):
        await ann.ask("D", order(name, f"38=1|54={side}", symbol))
    await ann.ask("AB", spread("d", "38=1|44=1"))
    for name, scope, told in (
        (1, "530=2|311=NOPE", ["1 0 -"]),
        (5, "530=1|55=XYZ|541=20261016|461=OP", ["5 0 -"]),
        (2, f"530=1|55={A}", ["2 1 1", "a - -"]),
        (3, "530=2|311=XYZ|54=2", ["3 2 1", "c - -"]),
        (4, "530=7", ["4 7 2", "b - -", "d - -"]),
    ):
        assert lines(await ann.ask("q", f"11={name}|60=NOW|{scope}"), 11, 531, 533) == told


async def test_a_cross_reports_on_both_of_its_sides(venue):
    venue.edit("# crowd-time", 'cross-time = "500ms"\n#')
    sides = "552=2|54=2|11=firm|38=5|54=1|11=client|38=5|204=0"
    async with venue.in_process(), FixClient(venue, "ann") as ann, venue.trader("bob") as bob:
        ann.send("s", f"548=x|549=1|550=0|{sides}|55={A}|60=NOW|40=2|44=2.30")
        messages = [await ann.read(), await ann.read()]
        await bob.sell(2, A, "2.30")
        messages += [await ann.read() for _ in range(4)]
        assert lines(messages, 548, 11, 150, 14, 151) == [
            *("x client 0 0 5", "x firm 0 0 5", "x client F 2 3"),
            *("x firm F 3 2", "x client F 5 0", "x firm 4 3 0"),
        ]
        again = await ann.ask("s", f"548=y|549=1|550=0|{sides}|55={A}|60=NOW|40=2|44=2.30")
        assert lines(again, 11, 150, 103) == ["firm 8 6", "client 8 6"]


async def test_ids_are_capped_and_unique_until_the_close_and_a_cancel_always_works(venue):
    venue.grant("ann", "max-fix-ids = 3")
    buy, odd = "54=1|38=1|44=2", "=é 1\n"
    async with venue.in_process(), FixClient(venue, "ann") as ann:
        for name, more in (odd, buy), ("gtc", f"{buy}|59=1"), ("last", buy):
            assert lines(await ann.ask("D", order(name, more)), 11, 150) == [f"{name} 0"]
        assert "at most 3 ClOrdIDs" in (await ann.ask("D", order("more", buy)))[0][58]
        assert lines(await ann.ask("F", "11=stop|41=last|60=NOW"), 150) == ["4"]
        await asyncio.to_thread(spreadbook, "admin", venue.folder, "close", "2026-01-05")
        assert lines(await ann.unread(), 11, 150, 39) == [f"{odd} C C"]
        assert lines(await ann.ask("D", order(odd, buy)), 150) == ["0"]
        assert lines(await ann.ask("D", order("gtc", buy)), 150, 103) == ["8 6"]


async def test_quotes_are_acknowledged_filled_pulled_and_cancelled(venue):
    venue.set("maker-trades", 2)
    entries = (
        f"299=e1|55={A}|132=2.20|133=2.40|134=10|135=10|299=e2|55={B}|132=1.30|133=1.20|134=1|135=1"
        "|299=e3|55=what"
    )
    quote = f"117=q|296=1|302=set|311=XYZ|304=3|295=3|{entries}"
    async with venue.in_process(), FixClient(venue, "mm1") as maker, venue.trader("bob") as bob:
        (ack,) = await maker.ask("i", quote)
        assert (ack.of(35, 117, 297), ack.all(299), ack.all(368)) == (
            "b q 0",
            ["e3", "e2"],
            ["1", "7"],
        )
        await bob.buy(3, A, "2.40")
        await bob.buy(4, A, "2.40")
        *fills, pulled = await maker.unread()
        assert lines(fills, 37, 54, *PROGRESS) == [
            "q 2 e1 F 1 3 2.40 3 7 2.40",
            "q 2 e1 F 1 4 2.40 7 3 2.40",
        ]
        assert pulled.of(297, 58) == "6 protection: quotes in XYZ"
        assert "e1" in (await maker.ask("i", quote))[0].all(299)
        assert lines(await maker.ask("Z", "117=z|298=4|7001=Y"), 117, 297) == ["z 4"]
        for scope, entry in ("1", f"55={A}"), ("3", "711=1|311=XYZ"):
            assert await maker.ask("i", f"301=0|{quote}") == []
            async with venue.subscriber() as market:
                assert str(market.leg_market(A)) == "10@2.20 | 10@2.40"
            assert lines(await maker.ask("Z", f"117=z|298={scope}|295=1|{entry}"), 297) == [scope]
            async with venue.subscriber() as market:
                assert str(market.leg_market(A)) == "- | -"
        usual = f"117=d|293=4|296=1|302=s|295=1|299=e|55={A}|132=2.20"
        for more, left in ("", "4@2.20"), ("|202=31", "-"), ("", "4@2.20"), ("|62=NOW", "-"):
            await maker.ask("i", usual + more)
            async with venue.subscriber() as market:
                assert str(market.leg_market(A)) == f"{left} | -"
        async with FixClient(venue, "ann") as ann:
            assert lines(await ann.ask("i", quote), 297, 300) == ["5 9"]
