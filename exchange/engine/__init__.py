"""The rules, as a deterministic state machine: a command and a time go in, events come out.

Nothing here reads a clock, does I/O, logs or calls back. `engine.py` is the way in. Each folder
uses only those before it: state, pricing, protections, matching, resting, auctions, entry,
procedures, operating, snapshot.
"""
