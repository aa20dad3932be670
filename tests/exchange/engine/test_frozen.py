"""A snapshot that is read between commands is the one that would have been taken at once."""

from collections import Counter
from itertools import islice
from random import Random

import pytest

from naive.duel import Duel
from naive.modern.flows import FEATURES
from spreadbook.exchange.engine.snapshot.display import display, display_frozen
from spreadbook.exchange.engine.state.frozen import FrozenBooks
from spreadbook.protocol.codec import encode


class Reading:
    def __init__(self, core, option_class):
        self.expected = display(core, option_class)
        self.books = FrozenBooks(option_class)
        self.events = display_frozen(core, option_class, self.books)
        self.read = []


class ReadWhilePlayed(Duel):
    def __init__(self, seed, features):
        super().__init__(seed, checks=(), features=features)
        self.random, self.readings, self.finished = Random(seed), {}, 0

    def _restart(self):
        """A reading does not outlast its engine."""

    def _apply(self, *arguments, **options):
        super()._apply(*arguments, **options)
        for option_class in self.real.core.listings.classes.values():
            if option_class not in self.readings:
                self.readings[option_class] = Reading(self.real.core, option_class)
            reading, wanted = self.readings[option_class], self.random.choice((0, 1, 1, 2, 9))
            some = list(islice(reading.events, wanted))
            reading.read += some
            if len(some) < wanted:
                assert Counter(map(encode, reading.read)) == Counter(map(encode, reading.expected))
                self.readings.pop(option_class).books.release()
                self.finished += 1


@pytest.mark.parametrize("features", [None, FEATURES], ids=["2008", "modern"])
@pytest.mark.parametrize("seed", range(3))
def test_on_random_flows(seed, features):
    duel = ReadWhilePlayed(seed, features)
    duel.play(250)
    assert duel.finished > 3
