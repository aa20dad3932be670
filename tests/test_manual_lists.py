"""The pages that promise a whole list have one: commands, ports, config keys and folders."""

import re

from spreadbook.exchange.cli.main import SUBCOMMANDS
from spreadbook.exchange.config.reading import _SECTIONS
from spreadbook.protocol.folder import DEFAULT_PORT, Listener
from spreadbook.protocol.settings import CLASS_WORDS, Participant
from support.servers import PROJECT


def section(page, heading):
    text = (PROJECT / "docs" / page).read_text()
    return text.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def test_operations_lists_every_command():
    listed = re.findall(r"(?m)^\| `(\w+)` \|", section("operations.md", "Commands"))
    assert sorted(listed) == sorted(SUBCOMMANDS)


def test_operations_lists_every_port():
    listed = re.findall(r"\| (\d{4}) \|", section("operations.md", "Ports"))
    assert listed == [str(DEFAULT_PORT + listener) for listener in Listener]


def test_operations_lists_every_config_key():
    keys = [key for table in _SECTIONS.values() for key in table.__struct_encode_fields__]
    keys += [name.replace("_", "-") for name in Participant.__struct_fields__ if name != "name"]
    text = section("operations.md", "The config")
    assert [key for key in (*keys, *CLASS_WORDS) if not re.search(rf"[`.]{key}[`\]]", text)] == []


def test_the_architecture_names_every_folder():
    text = (PROJECT / "docs/architecture.md").read_text()
    packages = [*PROJECT.glob("clients/*/__init__.py"), *PROJECT.glob("exchange/*/__init__.py")]
    assert packages
    names = [package.parent.name for package in packages]
    assert [name for name in names if not re.search(rf"[`/]{name}/`", text)] == []
