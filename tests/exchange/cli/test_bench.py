"""That the benchmark does its work and checks it. Its figures are never judged here."""

import gc

import pytest

from spreadbook.exchange.bench import flows, suite
from spreadbook.exchange.bench.in_process import single
from spreadbook.exchange.bench.rig import Disagreement

pytest.importorskip("liquibook", reason="liquibook has no wheel for this machine")


@pytest.mark.slow
def test_a_tiny_run_gives_every_figure(tmp_path):
    tiny = suite.Scale(
        1, 4_000, 4_000, 0.1, deep_book=10_000, complex_orders=1_000, crossed=20, days=30
    )._replace(paused_book=2_000)
    figures = {}
    for some in suite.measure(tiny, tmp_path):
        figures |= some
    gc.unfreeze()
    assert [key for key in suite.AT_LEAST | suite.AT_MOST if not figures[key] > 0] == []
    assert list(figures["latency_ms"]["80%"]) == ["rate", "p50", "p99", "p99.9", "max"]
    assert min(figures["pauses_ms"].values()) > 0
    assert figures["recovery"]["commands"] == 4_000
    assert list(tmp_path.iterdir()) == []


def test_engines_that_trade_different_volumes_void_the_run():
    off_the_tick = [(1, "buy", 5, 200_001), (2, "sell", 5, 200_001)]  # which liquibook takes
    with pytest.raises(Disagreement, match="traded 0 and 5"):
        single.against_liquibook(flows.Flow(off_the_tick, 5), 1)


def test_the_flow_has_the_stated_mix():
    steps = flows.single_series_flow(40_000).steps[10_000:]
    cancels = sum(not size for _, _, size, _ in steps) / len(steps)
    assert 0.33 < cancels < 0.41
    assert {size for _, _, size, _ in steps} == set(range(51))
