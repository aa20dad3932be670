"""Finds the few resting complex orders that a change in a leg concerns, and visits no others.

`watcher.py` finds those that can trade, and `legging.py` those that show in their legs' books.
"""
