"""A sandbox's own process: the real server, the simulated participants, and the controls' far end.

`running.py` holds them together and settles the market. The participants reach the server over TCP,
as anyone does. The process itself only sets the clock, reads the engine, and sends the few commands
that no participant may.
"""
