"""Accounts: their orders, positions and buying power, and the stream that tells of them.

The exchange's reports are the truth, and `blotter.py` folds them into orders and positions. What
they lack is in `store.py`. `account.py` acts for one participant, over the session in `line.py`.
"""
