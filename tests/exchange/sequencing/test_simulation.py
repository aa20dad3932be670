"""The whole server under crashes. For a longer run, with its totals:

SPREADBOOK_SEEDS=200 pytest -s tests/exchange/sequencing/test_simulation.py -k promises
"""

import os
from collections import Counter

import pytest

from simulator.disk import MemoryDisk
from simulator.run import COUNTED, simulate
from spreadbook.exchange.journal.records import JournalError

SEEDS = int(os.environ.get("SPREADBOOK_SEEDS", "12"))
FIRST_SEED = int(os.environ.get("SPREADBOOK_FIRST_SEED", "0"))


@pytest.mark.timeout(150 + 5 * SEEDS)
@pytest.mark.slow
def test_the_promises_hold_through_crashes():
    totals = Counter()
    for seed in range(FIRST_SEED, FIRST_SEED + SEEDS):
        try:
            totals.update(simulate(seed).totals)
        except Exception as error:
            error.add_note(f"to repeat it: SPREADBOOK_FIRST_SEED={seed} SPREADBOOK_SEEDS=1")
            raise
    print(f"\n{SEEDS} seeds:", ", ".join(f"{n} {what}" for what, n in sorted(totals.items())))
    if SEEDS >= 12:  # a run that met no trouble would prove nothing
        faults = ["kills", "power cuts", "disk errors", "clean stops", "disconnects"]
        rarer = ["crashes in start-up", "crashes in a snapshot", "damaged snapshots"]
        flow = ["resent commands", "legs trades", "complex trades", "late trades"]
        callers = ["timeouts", "cancelled tasks", "commands withdrawn", "repeated commands"]
        others = ["calls that met another program", "FIX reports resent"]
        modern = ["crashes in an auction", "crashes in a queue", "fills of FIX responses"]
        due = [*faults, *rarer, *flow, *callers, *others, *modern, *COUNTED.values()]
        assert [what for what in due if not totals[what]] == []


def test_a_seed_gives_the_same_run_again():
    first = simulate(100)
    assert simulate(100) == first
    assert simulate(101).seen != first.seen


class NeverSyncs(MemoryDisk):
    def append(self, name, data):
        self._write(self.files[name], data)


class AnswersFirst(MemoryDisk):
    """It loses at most the last record, so the journal that is left looks sound."""

    def append(self, name, data):
        file = self.files[name]
        file.synced = len(file.data)
        self._write(file, data)

    def create(self, name, data):
        for file in self.files.values():
            file.synced = len(file.data)
        super().create(name, data)


@pytest.mark.parametrize(
    ("disk", "caught_as", "match"),
    [
        (NeverSyncs, (AssertionError, JournalError), None),
        (AnswersFirst, AssertionError, "gave up|saw other|never came back|is due but"),
    ],
)
@pytest.mark.slow
def test_a_disk_that_acknowledges_before_it_syncs_is_caught(disk, caught_as, match):
    with pytest.raises(caught_as, match=match):
        all(simulate(seed, disk) for seed in range(20))
