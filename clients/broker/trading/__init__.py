"""Accounts: their orders, positions and buying power, and the stream that tells of them.

The exchange's reports are the truth, and `ledger/` folds them into orders and positions.
`routes.py` reads a request, and `actions.py` carries it out over the session in `line.py`.
"""
