"""Every spelling of a symbol, in every place where one is typed."""

from decimal import Decimal

import pytest

from spreadbook.exchange.cli.main import main
from spreadbook.exchange.config.reading import load_config
from support.raw import Raw, message
from support.servers import A, B, until

SPELLINGS = [
    ("XYZ260717C00030000", "XYZ260717C00035000"),
    ("XYZ   260717C00030000", "XYZ   260717C00035000"),
    ("O:XYZ260717C00030000", "O:XYZ260717C00035000"),
    (".XYZ260717C30", ".XYZ260717C35.0"),
    ("-XYZ260717C30", "-XYZ260717C35.0"),
    ("XYZ 07/17/2026 30.00 C", "XYZ 7/17/2026 35 C"),
    ("o:xyz260717c00030000", "xyz 07/17/26 35.00 call"),
]
pytestmark = pytest.mark.parametrize(("a", "b"), SPELLINGS)

SCENARIO = """\
class XYZ
series {a}
series B {b}
mm quote {a} 10@2.20 10@2.40, {b} 10@1.10 10@1.25
show {a}
= book 10@2.20 | 10@2.40
name +{a} -{b}
= strategy spread
name -{a} +2*{b}
= strategy ratio
ann buy 1 {a} @ 2.40
= trade {a} 1 @ 2.40 ann mm
ann.2 buy 1 +{a} -2*{b} @ 0.20
= trade {a} 1 @ 2.40 ann.2 mm
= trade {b} 2 @ 1.10 mm ann.2
bob buy 3 -{a} +{b} @ -1.10
show +{a} -{b}
= book | 3@1.10
cat cross buy 100 {b} @ 1.15
fb request 1000 {a}
"""


def test_in_a_scenario(tmp_path, capsys, a, b):
    (tmp_path / "a.scn").write_text(SCENARIO.format(a=a, b=b))
    assert main(["run", "--check", str(tmp_path / "a.scn")]) == 0, capsys.readouterr()


def test_in_a_chain(chain, a, b):
    shown = chain(f"symbol,bid,ask\n{a},2.2,2.4\n{b},1.1,\n")
    assert shown == (0, {A: ("2.20", "2.40"), B: ("1.10", None)}, "")
    assert list(chain(f"{a}\n{b}\n").quotes) == [A, B]


def test_in_the_config(venue, a, b):
    before = load_config(venue.folder).series
    venue.edit(f'"{A}"', f'"{a}"')
    venue.edit(f'"{B}"', f'"{b}"')
    assert load_config(venue.folder).series == before


async def test_in_the_library_and_on_the_wire(live, a, b):
    async with live.trader("mm1") as maker, live.subscriber() as feed:
        quotes = {a: ((10, "2.20"), (10, "2.40")), b: ((10, "1.10"), (10, "1.25"))}
        assert await maker.quote(quotes) == {}
        await maker.buy(1, a, "2.21")
        await maker.buy(2, f"+{a} -{b}", "1.00")
        await until(lambda: feed.orders(f"+{a} -{b}"))
        assert feed.depth(a) == feed.depth(A)
        assert feed.leg_market(f"+{a} -{b}").bid.price == Decimal("0.96")

        raw = await Raw.logged_in(live, "mm2")
        raw.send(
            message(4, 1, [[b, 7, 11_100, 0, None]]),
            message(1, 2, 1, a, "buy", 3, 22_200),
            message(1, 3, 2, [[a, 1], [b, -1]], "buy", 4, 10_100),
        )
        await until(lambda: len(feed.orders(f"+{A} -{B}")) == 2)
        best = [feed.depth(each).bids[0].size for each in (B, A, f"+{A} -{B}")]
        assert best == [7, 3, 4]
        raw.close()
