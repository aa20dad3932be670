import pytest

from spreadbook.exchange.cli.main import SUBCOMMANDS, main


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_every_command_has_help_with_an_example(name, capsys):
    with pytest.raises(SystemExit, match=r"^0$"):
        main([name, "--help"])
    assert f"spreadbook {name}" in capsys.readouterr().out.partition("\nexample")[2]
