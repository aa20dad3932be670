import subprocess
import sys

import pytest

from spreadbook.exchange.cli.main import SUBCOMMANDS, main


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_every_command_has_help_with_an_example(name, capsys):
    with pytest.raises(SystemExit, match=r"^0$"):
        main([name, "--help"])
    assert f"spreadbook {name}" in capsys.readouterr().out.partition("\nexample")[2]


def test_a_command_starts_without_the_others_dependencies(tmp_path):
    program = (
        "import sys; from spreadbook.exchange.cli.main import main; "
        "main(['user', 'list', '.']); print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    loaded = set(run.stdout.decode().split())
    assert "spreadbook.exchange.cli.commands.user" in loaded
    assert not loaded & {"spreadbook.exchange.server", "spreadbook.exchange.engine.engine"}
