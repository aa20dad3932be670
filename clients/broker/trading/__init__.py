"""Accounts: their orders, positions and buying power, and the stream that tells of them.

`ledger/` builds orders and positions from the exchange's reports.
`routes.py` reads a request, and `actions.py` carries it out over the session in `session.py`.
"""
