import stat

import pytest

from spreadbook import LoginRefused, Trader
from support.servers import QUOTES, spreadbook


async def test_a_new_participant_and_a_new_password_apply_from_the_next_start(venue):
    old_password, old_text = venue.password("ann"), venue.config_file.read_text()
    assert spreadbook("user", "add", venue.folder, "dan", "--roles", "maker").returncode == 0
    assert spreadbook("user", "reset", venue.folder, "ann").returncode == 0
    assert stat.S_IMODE((venue.folder / "credentials.toml").stat().st_mode) == 0o600
    assert len(set(old_text.splitlines()) - set(venue.config_file.read_text().splitlines())) == 1

    async with venue.in_process(), venue.trader("dan") as dan, venue.trader("ann"):
        assert await dan.quote(QUOTES) == {}
        with pytest.raises(LoginRefused):
            await Trader(f"127.0.0.1:{venue.port}", "ann", old_password).__aenter__()


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["add", "ann"], "exists already"),
        (["add", "ANN"], "ann exists already"),
        (["remove", "mm1"], "still named elsewhere. Without it: [classes.XYZ] lmm"),
        (["remove", "ann"], "[participants.copy] copies"),
        (["remove", "zed"], "no participant 'zed'"),
        (["remove"], "needs a participant's name"),
        (["add", "toolong"], "1 to 6"),
        (["add", "dan", "--roles", "makr"], "did you mean maker"),
        (["reset", "zed"], "no participant 'zed'"),
    ],
)
def test_a_mistake_changes_nothing(venue, arguments, complaint):
    before = {path: path.read_bytes() for path in venue.folder.iterdir()}
    result = spreadbook("user", arguments[0], venue.folder, *arguments[1:])
    assert (result.returncode > 0, complaint in result.stderr) == (True, True)
    assert {path: path.read_bytes() for path in venue.folder.iterdir()} == before
