"""Aids to compiled speed, for the paths that every order takes. None changes a result."""

from typing import Any, Final, TypeAlias

from msgspec import structs

from spreadbook.protocol import commands

PyInt: TypeAlias = Any
"""An int that is only handed on, as an order's id is to the dictionary of open orders.

Declared as `int`, it would be unpacked to a machine word, and allocated anew for each use.
"""

# Compiled code finds an imported name by a dictionary lookup, and a Final in a C variable.
NEW_ORDER: Final = commands.NewOrder
CANCEL: Final = commands.Cancel
astuple: Final = structs.astuple
