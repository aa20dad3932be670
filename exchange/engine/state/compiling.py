"""Aids to compiled speed, for the paths that every order takes. None changes a result."""

from typing import Any, Final, TypeAlias

from msgspec import structs

from spreadbook.protocol import commands, feed, reports

PyInt: TypeAlias = Any
"""An int that is only handed from a command to its reports.

Declared as `int`, it would be unpacked to a machine word, and allocated anew for each report.
"""

# Compiled code finds an imported name by a dictionary lookup, and a Final in a C variable.
NEW_ORDER: Final = commands.NewOrder
CANCEL: Final = commands.Cancel
Accepted: Final = reports.Accepted
Cancelled: Final = reports.Cancelled
Filled: Final = reports.Filled
LeggingChanged: Final = feed.LeggingChanged
LevelChanged: Final = feed.LevelChanged
Traded: Final = feed.Traded
astuple: Final = structs.astuple
