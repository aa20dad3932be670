"""Trading an order against the books. A trade is planned first, and then committed whole.

Start at `loops.py`.
"""
