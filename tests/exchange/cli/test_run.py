import pytest

from support.servers import PROJECT, spreadbook

SET_UP = "class XYZ\nseries A XYZ260717C00030000\n"


def test_the_output_is_itself_the_scenario():
    path = PROJECT / "tests/scenarios/arca-filing.scn"
    bare = "".join(line for line in path.read_text().splitlines(True) if line[0] != "=")
    assert spreadbook("run", "-", stdin=bare).stdout == path.read_text()


def test_a_difference_is_shown_with_file_and_line(tmp_path):
    good, bad = tmp_path / "good.scn", tmp_path / "bad.scn"
    trades = (
        SET_UP + "a buy 5 A @ 1\nb sell 5 A @ 1\n= trade A 2 @ 1.0 a b\n= trade A {} @ 1.00 a b\n"
    )
    good.write_text(trades.format(3))
    bad.write_text(trades.format(4))
    result = spreadbook("run", "--check", bad, good)
    assert result.returncode == 1
    assert result.stdout.splitlines() == [
        f"{bad}:4: b sell 5 A @ 1",
        "  expected: = trade A 6 @ 1.00 a b",
        "       got: = trade A 5 @ 1.00 a b",
        f"{bad}: failed",
        f"{good}: ok",
    ]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ann by 1 A @ 1", "did you mean buy"),
        ("ann buy 1 Z @ 1", "no series is named 'Z'"),
        ("ann buy 1 A @ 1 ioc gtc", "cannot go together"),
        ("class ABC tik=0.01", "did you mean tick"),
        ("wait 3", "not a duration"),
        ("= trade A", "cannot read the result"),
    ],
)
def test_an_unreadable_line_is_named(line, cause):
    result = spreadbook("run", "--check", "-", stdin=SET_UP + line)
    assert result.returncode == 2
    assert "line 3" in result.stderr
    assert cause in result.stderr
