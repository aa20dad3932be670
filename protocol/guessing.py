"""How long a login waits after wrong passwords. The gateway and the broker API both follow it."""

from typing import Final

FREE_FAILURES: Final = 2
FIRST_DELAY_SECONDS: Final = 0.5
LONGEST_DELAY_SECONDS: Final = 4.0


def delay_after(failures: int) -> float:
    """The seconds that the next try waits."""
    if failures <= FREE_FAILURES:
        return 0.0
    return min(
        FIRST_DELAY_SECONDS * (1 << min(failures - FREE_FAILURES - 1, 8)), LONGEST_DELAY_SECONDS
    )
