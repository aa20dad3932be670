import json
from typing import NamedTuple

import pytest

from spreadbook.exchange.cli.main import main


class Shown(NamedTuple):
    status: int
    quotes: dict  # bid and ask, by symbol
    said: str


@pytest.fixture
def chain(tmp_path, capsys):
    """Runs `spreadbook chain --json` on a file with this content."""

    def run(content, *flags):
        path = tmp_path / "chain"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        status = main(["chain", str(path), "--json", *flags])
        out, err = capsys.readouterr()
        lines = [json.loads(line) for line in out.splitlines()]
        quotes = {line["symbol"]: (line["bid"], line["ask"]) for line in lines}
        assert len(quotes) == len(lines)
        return Shown(status, quotes, err.replace(f"{path}: ", ""))

    return run
