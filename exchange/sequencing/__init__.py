"""Puts commands in order, applies them, journals them, and brings them back.

Start at `venue.py`, then `sequencer.py` and `recovery.py`.
"""
