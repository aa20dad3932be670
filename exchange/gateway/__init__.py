"""Connections, logins and limits: all that stands between a socket and the sequencer.

Start at `link.py`, which is one connection of any protocol.
"""
