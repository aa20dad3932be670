"""Measure the engine and the server beside their baselines. It needs the bench extra.

Run it on a quiet machine. The full run takes a few minutes.

examples:
  spreadbook bench --quick
  spreadbook bench --json --plot latency.png
"""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--quick", action="store_true", help="fewer and shorter rounds")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--nats", action="store_true", help="measure the NATS journal and its failover instead"
    )
    either.add_argument("--plot", metavar="FILE", type=Path, help="draw latency against load")
    parser.add_argument("--dir", type=Path, help="for the journals (default: the temporary folder)")


def run(arguments: Namespace) -> int:
    from ...bench import plot, suite

    figures: dict[str, Any] = {}
    measure = suite.measure_cluster if arguments.nats else suite.measure
    for some in measure(suite.QUICK if arguments.quick else suite.FULL, arguments.dir):
        figures |= some
        for key, value in {} if arguments.json else some.items():
            print(f"{key:38} {json.dumps(value):10} {suite.verdict(key, value)}".rstrip())
            sys.stdout.flush()
    if arguments.json:
        print(json.dumps(figures))
    if arguments.plot:
        plot.draw(figures["latency_ms"], arguments.plot)
    return 0
