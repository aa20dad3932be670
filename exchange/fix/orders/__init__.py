"""Trading over FIX, as part of the state that the journal determines.

A message's number, the command that it makes and the reports that answer it all go into one record.
So after a crash a message has either had its whole effect or is asked for again, and replaying the
journal brings back every ClOrdID, CumQty and sequence number. `participants.py` is the way in.
"""
