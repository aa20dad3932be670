"""What the engine remembers: orders, books, markets, accounts and timers.

These refer to each other, so they share a folder. Start at `book.py`, then `core.py`.
"""
