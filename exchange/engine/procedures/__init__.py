"""The ways of trading that take time. Each is a `Procedure`, in a file of its own.

`cross.py` is the shortest, and `timers.py` calls their hooks.
"""
