from pathlib import Path

import pytest

from spreadbook.clients.scenario.parser import parse_scenario
from spreadbook.exchange.sandbox.scenario_runner import Runner

FILES = sorted(Path(__file__).with_name("scenarios").rglob("*.scn"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
async def test_scenario_gives_its_results_in_process_and_the_same_over_the_wire(path):
    lines = parse_scenario(path.read_text())
    failures = await Runner(lines).check()
    assert [(line.number, line.text, problems) for line, problems in failures] == []
    direct = [results async for _, results in Runner(lines).play()]
    assert any(direct)
    assert [results async for _, results in Runner(lines, wire=True).play()] == direct
