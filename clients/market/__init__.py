"""The simulated market: a maker, a floor broker and passers-by, who trade as any client does.

`simulation.py` ties them together. They act only when they are told to, so that a sandbox can know
when all that follows from a command has happened.
"""
