"""The figures that a run ends with, a line each."""

from collections.abc import Mapping


def print_summary(summary: Mapping[str, object]) -> None:
    for key, value in summary.items():
        if isinstance(value, dict):
            value = ", ".join(f"{name} {each}" for name, each in value.items())
        print(f"{key.replace('_', ' ')}: {value}")
