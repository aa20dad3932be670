"""Sweeps, auctions, the opening and stock legs. The client validates all that it reads."""

import pytest

from spreadbook.protocol.commands import (
    AwayEntry,
    CloseDay,
    Kill,
    OpenClass,
    QueueClass,
    Respond,
    SetAway,
)
from support.fix import FixClient
from support.modern import send_as, use_modern_rules
from support.servers import A, B

LIMIT = "40=2|60=NOW"
LEGS = f"555=2|600={A}|624=1|600={B}|624=2"
TURNED = f"555=2|600={B}|624=1|600={A}|624=2"
BID = f"54=1|38=10|44=1.20|{LIMIT}|{LEGS}"  # the legs make the spread 0.95 to 1.30


@pytest.fixture
async def live(venue):
    use_modern_rules(venue)
    async with venue.in_process():
        yield venue


@pytest.fixture
async def maker(live):
    async with FixClient(live, "mm2") as client:
        yield client


@pytest.fixture
async def respond(live, ann):
    """The start of a response to the auction of ann's bid."""
    assert [each.of(150, 58) for each in await ann.ask("AB", f"11=a|{BID}")] == ["0 in auction"]
    (ref,) = live.server.sequencer.venue.engine.core.procedures.announced
    return f"9370={ref}|{LIMIT}"


async def end_auction(ann):
    """A better bid on its side does that."""
    return await ann.ask("AB", f"11=end|54=1|38=1|44=1.21|59=3|{LIMIT}|{LEGS}")


async def test_only_a_sweep_trades_through_an_away_price(live, ann, maker):
    await send_as(live, "ops", SetAway(0, [AwayEntry(A, 22_000, 23_500)]))
    order = f"55={A}|54=1|38=12|44=2.40|{LIMIT}"
    plain = await ann.ask("D", f"11=a|{order}")
    assert [each.of(150, 58) for each in plain] == ["0 -", "4 away_market"]
    sweep = await ann.ask("D", f"11=b|18=f|{order}")
    assert [each.of(150, 151, 18) for each in sweep] == ["0 12 -", "F 2 -"]
    assert (await ann.ask("G", f"11=c|41=b|18=f|{order}"))[0][150] == "5"
    await ann.ask("D", f"11=d|55={B}|54=1|38=1|44=1|{LIMIT}")
    assert "sweep" in (await ann.ask("G", f"11=e|41=d|18=f|55={B}|54=1|44=1|{LIMIT}"))[0][58]
    sides = "548=x|549=1|550=0|552=2|54=2|11=x|38=5|54=1|11=y|38=5"
    cross = await ann.ask("s", f"{sides}|55={B}|18=f|44=1.20|{LIMIT}")
    assert [each.of(150, 103) for each in cross] == ["8 11"] * 2

    await send_as(live, "ops", SetAway(0, [AwayEntry(B, None, 12_000)]))
    _, pulled = await maker.ask("i", f"117=q|296=1|302=s|295=1|299=e|55={B}|132=1.20|134=5")
    assert pulled.of(297, 58) == f"6 away_market: buy quotes in {B}"


async def test_an_order_asks_for_an_auction_or_declines_one(ann):
    for name, (flags, answers) in enumerate(
        [
            ("59=3", "0 -, 4 unfilled"),
            *((f"59=3|{flag}", "0 in auction") for flag in ("9202=A", "9303=BS")),
            *((flag, "0 -") for flag in ("9202=N", "9303=BL", "9303=B|9202=N")),
            ("9303=B", "0 in auction"),
            ("9303=PS", "8 unsupported: RoutingInst (9303) can only be BS or BL or B"),
            (
                "9202=A|9303=BL",
                "8 unsupported: AuctionChoice (9202) and RoutingInst (9303) disagree",
            ),
        ]
    ):
        told = await ann.ask("AB", f"11={name}|{flags}|{BID}")
        assert ", ".join(each.of(150, 58) for each in told) == answers
        await ann.ask("F", f"11=x{name}|41={name}|60=NOW")
    await ann.ask("AB", f"11=a|9202=N|{BID}")
    assert (await ann.ask("AC", f"11=b|41=a|9202=A|{BID}"))[0][35] == "9"
    assert (await ann.ask("AC", f"11=c|41=a|9202=N|{BID}"))[0][150] == "5"


@pytest.mark.parametrize(
    ("terms", "price"), [(f"54=2|44=1.15|{LEGS}", "1.15"), (f"54=1|44=-1.15|{TURNED}", "-1.15")]
)
async def test_a_response_trades_as_it_was_written_and_the_rest_lapses(
    ann, maker, respond, terms, price
):
    (accepted,) = await maker.ask("AB", f"11=r|38=15|{respond}|{terms}")
    assert accepted.of(150, 151) == "0 15"
    assert (await end_auction(ann))[1].of(11, 39, 31) == "a 2 1.15"
    whole, *legs, lapse = await maker.unread()
    assert whole.of(37, 150, 32, 31, 151) == f"{accepted[37]} F 10 {price} 5"
    assert sorted(leg.of(55, 54, 32) for leg in legs) == [f"{A} 2 10", f"{B} 1 10"]
    assert lapse.of(11, 150, 14, 151, 58) == "r 4 10 0 unfilled"
    (late,) = await maker.ask("AB", f"11=s|38=1|{respond}|{terms}")
    assert late.of(150, 103) == "8 5"


async def test_a_response_is_superseded_or_cancelled(ann, maker, respond):
    offer = f"54=2|38=5|44=1.15|{respond}|{LEGS}"
    await maker.ask("AB", f"11=r|{offer}")
    told = await maker.ask("AB", f"11=s|{offer}")
    assert [each.of(11, 150, 58) for each in told] == ["r 4 superseded", "s 0 -"]
    assert (await maker.ask("AC", f"11=t|41=s|54=2|44=1.10|{LIMIT}"))[0][35] == "9"
    assert [each.of(11, 150) for each in await maker.ask("F", "11=u|41=s|60=NOW")] == ["u 4"]
    assert "F" not in [each[150] for each in await end_auction(ann)]
    assert await maker.unread() == []


async def test_a_bad_response_is_refused_and_the_earlier_one_stands(ann, maker, respond):
    offer = f"54=2|38=5|44=1.15|{respond}"
    await maker.ask("AB", f"11=r|{offer}|{LEGS}")
    for name, (body, reason) in enumerate(
        [
            (f"{offer}|{TURNED}", "not_eligible"),
            (f"{offer}|{LEGS}|623=2", "bad_legs"),
            (f"54=2|38=0|44=1.15|{respond}|{LEGS}", "bad_quantity"),
            (f"54=2|38=5|44=1.15|9370=999|{LIMIT}|{LEGS}", "unknown_order"),
            *((f"{offer}|{t}|{LEGS}", "unsupported") for t in ("59=1", "18=G", "204=0", "2964=1")),
        ]
    ):
        (answer,) = await maker.ask("AB", f"11={name}|{body}")
        assert (answer[150], answer[58].partition(":")[0]) == ("8", reason)
    assert (await ann.ask("AB", f"11=r|{offer}|{LEGS}"))[0][58].startswith("not_permitted")
    await end_auction(ann)
    assert [each.of(11, 39, 14) for each in await maker.unread()][::3] == ["r 2 5"]


@pytest.mark.parametrize(
    ("command", "cause"), [(Kill(0, "mm2"), "withdrawn"), (CloseDay(0, "2026-01-02"), "unfilled")]
)
async def test_a_response_that_the_engine_drops_is_cancelled(live, maker, respond, command, cause):
    await maker.ask("AB", f"11=r|54=2|38=5|44=1.15|{respond}|{LEGS}")
    await send_as(live, "ops", command)
    assert [each.of(11, 150, 58) for each in await maker.unread()] == [f"r 4 {cause}"]


async def test_a_binary_response_supersedes_one_over_fix(live, ann, maker, respond):
    (accepted,) = await maker.ask("AB", f"11=r|54=2|38=5|44=1.15|{respond}|{LEGS}")
    (ref,) = live.server.sequencer.venue.engine.core.procedures.announced
    await send_as(live, "mm2", Respond(0, ref, 0, None, 2, 11_000))
    await end_auction(ann)
    maker.writer.close()
    async with maker:
        missed = await maker.ask("2", f"7={int(accepted[34]) + 1}|16=0")
    assert [each.of(11, 150, 14, 58) for each in missed if each[35] == "8"] == ["r 4 0 superseded"]


async def test_a_queuing_class_takes_only_what_can_wait(live, ann):
    await send_as(live, "ops", QueueClass(0, "XYZ"))
    order = f"55={A}|54=1|38=3|44=2.40|{LIMIT}"
    (refusal,) = await ann.ask("D", f"11=a|59=3|{order}")
    assert (refusal[103], refusal[58].partition(":")[0]) == ("2", "not_open")
    assert [each[150] for each in await ann.ask("D", f"11=b|{order}")] == ["0"]
    await send_as(live, "ops", OpenClass(0, "XYZ"))
    assert [each.of(11, 39, 31) for each in await ann.unread()] == ["b 2 2.40"]


@pytest.mark.parametrize("stock", ["608=ES", "609=CS"])
async def test_a_stock_leg_is_reported_in_shares(live, ann, maker, stock):
    """28.70 is the middle of 30.98 less 2.40 and 31.02 less 2.20, so each leg is at its own."""
    await send_as(live, "ops", SetAway(0, [AwayEntry("XYZ", 309_800, 310_200)]))
    terms = f"54=1|{LIMIT}|9202=N|555=2|600=XYZ|623=100"
    await maker.ask("AB", f"11=m|38=2|44=-28.70|{terms}|608=E|624=5|600={A}|624=1")
    told = await ann.ask("AB", f"11=a|38=3|44=28.70|{terms}|{stock}|624=1|600={A}|624=2")
    assert [each.of(442, 55, 167, 54, 32, 31, 151) for each in told[1:]] == [
        "3 XYZ MLEG 1 2 28.70 1",
        "2 XYZ CS 1 200 31.00 100",
        f"2 {A} OPT 2 2 2.30 1",
    ]
    assert (await maker.unread())[1].of(167, 54, 14, 6) == "CS 2 200 31.00"
