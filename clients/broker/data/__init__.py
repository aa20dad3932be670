"""Reference and market data, which are the same for every account.

`reference.py`, `options.py`, `stocks.py` and `streams.py` have the routes. They read `market.py`,
which has what is known, and `made_up.py`, which has the past that only a sandbox invents.
"""
