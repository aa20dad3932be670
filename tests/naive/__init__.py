"""A second engine, written from the rules to be plainly right, and the means to compare the two.

It keeps one list of orders and rescans it for everything. It shares `protocol` with the real
engine and nothing else; only `duel` imports the real one. A new command needs a handler in
`engine.HANDLERS`, a weight in `flows.Flow.MIX` or a run in `plots` or `risks`, and a word in
the test's `MUST_REACH`. Today's rules, and their flows, are in `modern`.
"""
