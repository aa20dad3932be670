"""The settings that a replay puts in place of the journal's."""

from collections.abc import Mapping
from math import gcd
from typing import Final

from msgspec.structs import replace

from spreadbook.protocol.settings import CLASS_WORDS, RULE_SETS, ClassSettings, read_words, unknown

from ...engine.state.core import Core
from ...process.errors import UserError

# With these as None, a class takes its rule set's.
_LEFT_TO_THE_RULES: Final = dict.fromkeys(
    ("cross_time", "leg_prices", "auction_time", "legging_orders")
)


class Overrides:
    """`words` are spelt as in the config. With no `classes`, they are for every class."""

    def __init__(self, words: Mapping[str, str], classes: list[str]) -> None:
        try:
            self._values = read_words(words, CLASS_WORDS)
        except ValueError as error:
            raise UserError(f"--set: {error}") from None
        self._classes = classes

    def applied_to(self, settings: ClassSettings) -> ClassSettings:
        """Another rule set brings its defaults, but a tick that the journal's prices are on."""
        if self._classes and settings.name not in self._classes:
            return settings
        rules = self._values.get("rules", settings.rules)
        if rules != settings.rules:
            below, above = map(gcd, settings.tick, RULE_SETS[rules].tick)
            settings = replace(settings, tick=(below, above), **_LEFT_TO_THE_RULES)
        return replace(settings, **self._values)

    def check_names(self, core: Core, makers: set[str]) -> None:
        """Raises UserError for a class or a lead market maker that the journal does not have."""
        for name in self._classes:
            if name not in core.listings.classes:
                raise UserError(f"--class: {unknown('class', name, list(core.listings.classes))}")
        if (lmm := self._values.get("lmm")) and lmm not in makers:
            raise UserError(f"--set: lmm: {lmm!r} is not a participant with the maker role")
