"""Measurements of a whole server, in a process of its own. `sockets.py` starts and drives it."""
