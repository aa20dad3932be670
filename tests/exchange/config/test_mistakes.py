"""A slip in the config or the credentials is named for what it is."""

import pytest

from spreadbook.exchange.config.reading import load_config
from spreadbook.exchange.config.users import reset_password
from spreadbook.exchange.process.errors import UserError
from support.servers import spreadbook

COMP_ID = 'comp-id = "SPREADBOOK"'


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("# A Spreadbook", "```toml\n#", "Markdown fences"),
        ("version = 1", "", "it needs `version = 1`"),
        ("version = 1", 'version = "1"', "version is a number"),
        ("version = 1", "version = 2", "this release reads only"),
        (COMP_ID, 'comp-id = ""', "1 to 64 ASCII characters with no space - at `comp-id`"),
        (COMP_ID, "comp-id = \u201cOURS\u201d", "curly"),
        (COMP_ID, "comp-id = OURS", "put text in quotes"),
        (COMP_ID, "comp-id =", "the value is missing"),
        (COMP_ID, 'comp-id: "OURS"', "no colon"),
        (COMP_ID, 'comp-id = "C:\\Users"', "backslash"),
        (COMP_ID, "// ours", "begins with #"),
        (COMP_ID, 'senders = { BROKER_ONE = "anne" }', "BROKER_ONE: .* did you mean ann"),
        (COMP_ID, 'senders = { bob = "ann" }', "bob is a participant, so it cannot"),
        ("enabled = true", "enabled = True", "lower case"),
        ("enabled = true", 'enabled = "yes"', "true or false, got text in quotes - at `enabled`"),
        ('roles = ["operator"]', 'roles = ["Operator"]', "did you mean operator"),
        ('roles = ["operator"]', 'roles = "operator"', "roles: Expected a list in .brackets."),
    ],
)
def test_a_slip_in_the_config(venue, old, new, cause):
    venue.edit(old, new)
    with pytest.raises(UserError, match=cause):
        load_config(venue.folder)


def test_a_host_with_a_port_is_not_blamed_on_another_program(venue):
    venue.set("host", f"127.0.0.1:{venue.port}")
    served = spreadbook("serve", venue.folder)
    assert (served.returncode, "with no port" in served.stderr) == (1, True)


def test_an_empty_config(venue):
    venue.config_file.write_text("")
    with pytest.raises(UserError, match="it is empty"):
        load_config(venue.folder)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('bob = "secret"', r"under the heading \[passwords\]"),
        ("[passwords]\nbob = secret", "put text in quotes"),
        ("[passwords]\nbob = 1234", "password of bob in quotes"),
    ],
)
def test_credentials_that_are_not_understood_are_not_overwritten(venue, text, cause):
    path = venue.folder / "credentials.toml"
    path.write_text(text)
    with pytest.raises(UserError, match=cause) as caught:
        reset_password(venue.folder, "ann")
    assert "secret" not in str(caught.value)
    assert path.read_text() == text
