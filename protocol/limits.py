"""The fixed limits of the protocol. Those that an operator can change are in the config."""

from typing import Final

MAX_FRAME_BYTES: Final = 32_767  # what a client may send, counting the type byte
MAX_PRICE: Final = 1_000_000 * 10_000  # a million dollars
MAX_QUANTITY: Final = 100_000_000
MAX_QUOTE_ENTRIES: Final = 500
MAX_CHANGES: Final = 500  # in one adjustment, which has to fit in a frame
MAX_NOTE_LENGTH: Final = 200  # of an adjustment's reference, or a forced reject's reason
MAX_LEGS: Final = 16
MAX_CLASSES: Final = 9_000  # `Welcome` names them all, and has to fit in a frame

# The leg-price search is exact, and its work grows with legs x ratio squared. These bound it.
MAX_RATIO: Final = 1_000
FEW_LEGS: Final = 4
MAX_RATIO_OF_MANY_LEGS: Final = 100
