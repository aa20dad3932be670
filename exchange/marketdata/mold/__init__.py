"""The feed over MoldUDP64: sending it, remembering it, and answering re-requests."""
