"""FIX 4.4, with no I/O. `gateway/fix.py` puts it on a socket.

`session` is the standard's own layer, and knows nothing of trading. `orders` turns its application
messages into commands and reports into ExecutionReports, as part of the journaled state.
"""
