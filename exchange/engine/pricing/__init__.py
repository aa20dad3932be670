"""Prices that are worked out: those of the legs in a trade, and the bounds of a strategy.

Nothing here changes anything. Start at `legprices.py`.
"""
