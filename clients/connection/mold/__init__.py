"""The feed over MoldUDP64: its sockets, putting packets in order, and when to use TCP instead."""
