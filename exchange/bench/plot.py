"""Draws latency against load."""

from pathlib import Path

from ..process.errors import UserError


def draw(latencies: dict[str, dict[str, float]], path: Path) -> None:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise UserError('--plot needs `pip install "spreadbook[bench]"`') from None
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    rates = [each["rate"] / 1000 for each in latencies.values()]
    for name in "max", "p99.9", "p99", "p50":
        axes.plot(rates, [each[name] for each in latencies.values()], marker="o", label=name)
    axes.set_xticks(
        rates, [f"{rate:.0f}\n({load})" for rate, load in zip(rates, latencies, strict=True)]
    )
    axes.set(
        xlabel="thousand commands a second (share of the top rate)", ylabel="ms to a durable answer"
    )
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(which="both", alpha=0.25)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=110)
