"""No tag that changes a message's meaning is ignored, though the first release's journals stand."""

import shutil

import pytest

from support.fix import FixClient
from support.servers import PROJECT, SPREAD, A, B, spreadbook

BUY = "54=1|38=1|40=2|44=1.00|60=NOW"
SINGLE = f"{BUY}|55={A}"
LEG_A, LEG_B = f"600={A}|624=1", f"600={B}|624=2"
LEGS = f"555=2|{LEG_A}|{LEG_B}"
SET = f"295=1|299=e|55={B}|133=3.00|135=7"

# Each with the tag that its refusal names. The first release accepted them all.
REFUSED = [
    *(
        ("D", f"{SINGLE}|{more}", more.rpartition("|")[2].partition("=")[0])
        for more in (
            *("167=FUT", "200=202608", "205=18", "231=10", "461=FXXXXX", "65=B"),
            *("15=EUR", "947=EUR", "423=1", "854=0", "63=6", "64=20270101", "206=1", "460=4"),
            *("386=1|336=NIGHT", "711=1|311=ABC", f"454=1|455={B}", "389=0.05", "640=1"),
        )
    ),
    ("D", f"{BUY}|55=ABC|48={A}", "55"),
    ("D", f"{BUY}|55=XYZ|200=202608|541=20260717|201=1|202=30", "200"),
    ("D", f"54=2|38=1|40=1|44=1.00|60=NOW|55={A}", "44"),
    ("AB", f"{BUY}|55=ABC|{LEGS}", "55"),
    ("AB", f"{BUY}|167=FUT|{LEGS}", "167"),
    *(
        ("AB", f"{BUY}|{LEGS}|{more}", more.partition("=")[0])
        for more in ("609=FUT", "610=202608", "614=10", "608=FXXXXX", "556=EUR")
    ),
]


async def test_what_contradicts_the_symbol_or_cannot_be_honoured_is_refused_by_name(ann):
    for name, (kind, body, tag) in enumerate(REFUSED):
        (answer,) = await ann.ask(kind, f"11={name}|{body}")
        assert (answer[150], f"({tag})" in answer[58]) == ("8", True), body
    sides = "552=2|54=2|11=x|38=5|152=100|54=1|11=y|38=5"
    answers = await ann.ask("s", f"548=x|549=1|550=0|{sides}|55={A}|60=NOW|40=2|44=2.30")
    assert [each.of(150, 103) for each in answers] == ["8 11"] * 2


async def test_a_series_terms_on_a_strategy_must_fit_one_of_its_legs(ann):
    """The legs are the 30 and 35 calls."""
    for more in "202=31", "201=0", "461=OPXXXX", "48=XYZ260717P00030000":
        (answer,) = await ann.ask("AB", f"11={more}|{BUY}|{more}|{LEGS}")
        assert (answer[150], f"({more.partition('=')[0]})" in answer[58]) == ("8", True), more
    (answer,) = await ann.ask("AB", f"11=a|{BUY}|202=35|201=1|461=OCXXXX|48={A}|{LEGS}")
    assert answer[150] == "0"


async def test_a_mass_cancel_that_means_part_of_a_class_does_not_take_it_all(ann):
    await ann.ask("D", f"11=a|{SINGLE}")
    for more in "315=0", "201=0", "313=202608", "541=20260821", "202=35":
        (answer,) = await ann.ask("q", f"11={more}|60=NOW|530=2|311=XYZ|{more}")
        assert (answer[531], f"({more[:3]})" in answer[58]) == ("0", True), more
    assert (await ann.ask("q", "11=q|60=NOW|530=2|311=XYZ"))[0][533] == "1"


async def test_terms_that_agree_are_taken(ann):
    agreed = "167=OPT|200=202607w3|205=17|231=100.0|15=USD|423=02|854=1|63=0|711=1|311=XYZ|582=04"
    (answer,) = await ann.ask("D", f"11=a|{BUY}|55=XYZ|48={A}|541=20260717|{agreed}")
    assert answer.of(150, 528) == "0 A"
    (answer,) = await ann.ask(
        "AB", f"11=b|{BUY}|55=[N/A]|167=MLEG|{LEGS}|609=OPT|610=202607|614=100"
    )
    assert answer[150] == "0"


@pytest.mark.parametrize(("wanted", "sent"), [(0, "3"), (1, "322"), (2, "22")])
async def test_a_strategy_chooses_its_fills_reports(ann, wanted, sent):
    _, *fills = await ann.ask("AB", f"11=a|38=1|40=2|44=1.30|60=NOW|563={wanted}|{LEGS}")
    assert "".join(each[442] for each in fills) == sent


async def test_a_replace_may_reorder_its_legs_and_change_nothing_else(ann):
    await ann.ask("AB", f"11=a|{BUY}|{LEGS}")
    (other,) = await ann.ask("D", f"11=other|{SINGLE}")
    for more in "2964=1", "563=0", f"37={other[37]}", "15=EUR":
        (answer,) = await ann.ask("AC", f"11={more}|41=a|{BUY}|{more}|{LEGS}")
        assert answer[35] == "9"
    (answer,) = await ann.ask("AC", f"11=b|41=a|{BUY}|555=2|{LEG_B}|{LEG_A}")
    assert answer[150] == "5"


async def test_a_mass_cancel_of_a_series_needs_one_and_each_refusal_has_its_code(ann):
    await ann.ask("D", f"11=a|{SINGLE}")
    for name, scope, code in (
        ("b", "530=1|55=XYZ", "1"),
        ("c", f"530=1|55={A}|167=FUT", "1"),
        ("a", "530=7", "-"),
        ("d", "530=3", "0"),
    ):
        (answer,) = await ann.ask("q", f"11={name}|60=NOW|{scope}")
        assert answer.of(531, 532) == f"0 {code}"


async def test_a_quote_that_is_not_firm_for_the_day_is_refused(live):
    async with FixClient(live, "mm1") as maker:
        for body in f"537=0|296=1|302=s|{SET}", f"296=1|302=s|367=NOW|{SET}":
            assert (await maker.ask("i", f"117=q|{body}"))[0][297] == "5"
        for body, code in (f"311=ABC|{SET}", "1"), (f"{SET}|15=EUR", "-"), (f"{SET}|62=NOW", "-"):
            assert (await maker.ask("i", f"117=q|296=1|302=s|{body}"))[0].of(
                299, 368
            ) == f"e {code}"
        async with live.subscriber() as market:
            assert str(market.leg_market(B)) == "- | -"
        (answer,) = await maker.ask("Z", "117=z|298=3|295=1|711=2|311=XYZ|311=ABC")
        assert answer.of(297, 300) == "5 1"


async def test_a_root_may_have_a_share_class(venue):
    series = "BRKB260717C00030000"
    venue.edit("[classes.XYZ]", f'[classes.BRKB]\nseries = ["{series}"]\n\n[classes.XYZ]')
    terms = "541=20260717|202=30|201=1"
    async with venue.in_process(), FixClient(venue, "ann") as ann:
        for root, more in (
            *((root, terms) for root in ("BRK.B", "BRK/B", "BRK B")),
            ("BRK", f"65=B|{terms}"),
            ("BRK.B260717C00030000", terms),
        ):
            (answer,) = await ann.ask("D", f"11={root}|{BUY}|55={root}|{more}")
            assert answer.of(150, 55, 48) == f"0 {root} {series}"
        assert (await ann.ask("q", "11=q|60=NOW|530=2|311=BRK.B"))[0][533] == "5"


async def test_what_the_first_release_answered_otherwise_stands(venue):
    """That release was sent an input of each kind that revisions.py lists, and was then killed.

    A mass cancel that named only the root took a bid in B. Then it accepted all of `REFUSED`:
    21 bids in A, a market order that sold to one of them, and 7 spreads. Two more spreads, with
    563=0, traded with each other. The offer in B is a quote with 537=0 and 367.
    """
    shutil.copytree(PROJECT / "tests/golden/killed-fix", venue.folder, dirs_exist_ok=True)
    venue.set("port", venue.port)
    async with venue.in_process(), venue.subscriber() as market:
        assert str(market.leg_market(A)) == "20@1.00 | -"
        assert str(market.leg_market(B)) == "- | 7@3.00"
        assert sum(order.open for order in market.orders(SPREAD)) == 7
        bob = FixClient(venue, "bob")
        await bob.log_on("|141=Y")
        await bob.expect("A")
        assert (await bob.ask("D", f"11=new|{SINGLE}|167=FUT"))[0][150] == "8"
        bob.writer.close()
    assert spreadbook("journal", "verify", venue.folder).returncode == 0
