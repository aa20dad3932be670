"""`python -m exchange`, at the top of a checkout. Elsewhere it is `aliases/exchange.py`."""

import spreadbook.__main__  # noqa: F401
