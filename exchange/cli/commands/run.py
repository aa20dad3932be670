"""Run scenario files on a fresh engine with a virtual clock.

It prints each line and its results, so the output is itself a scenario.
Exit status: 0 for success, 1 if --check found a difference, 2 for an unreadable line.

examples:
  spreadbook run spread.scn
  spreadbook run --check --wire tests/scenarios/*.scn
"""

import io
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import uvloop

from spreadbook.clients.scenario.parser import ScenarioError, parse_scenario
from spreadbook.protocol.text import decode_text

from ...sandbox.scenario_runner import Runner


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="a scenario, or - for stdin")
    parser.add_argument("--check", action="store_true", help="compare results with the = lines")
    parser.add_argument("--wire", action="store_true", help="go through a server on loopback")


def run(arguments: Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # A comment may not fit the locale's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    return max([_run_file(name, arguments.check, arguments.wire) for name in arguments.files])


def _run_file(name: str, check: bool, wire: bool) -> int:
    try:
        data = sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
        text = decode_text(data)
    except (OSError, ValueError) as error:
        print(f"{name}: {getattr(error, 'strerror', error)}", file=sys.stderr)
        return 2
    try:
        runner = Runner(parse_scenario(text), wire)
        return uvloop.run(_check(name, runner) if check else _print(runner))
    except ScenarioError as error:
        print(f"{name}:{error.line}: cannot read {error}", file=sys.stderr)
        return 2


async def _print(runner: Runner) -> int:
    async for line, results in runner.play():
        if line.number:
            print(line.text, *results, sep="\n")
    return 0


async def _check(name: str, runner: Runner) -> int:
    failures = await runner.check()
    for line, problems in failures:
        print(f"{name}:{line.number}: {line.text.strip()}", *problems, sep="\n  ")
    print(f"{name}: {'failed' if failures else 'ok'}")
    return 1 if failures else 0
