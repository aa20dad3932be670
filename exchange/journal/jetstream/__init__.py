"""The journal on a replicated NATS JetStream stream, which several servers share.

NATS does the consensus. We add one rule: a server sends one message at a time, to be stored only
if the stream's last is the last that this server has seen. So of two writers only one can go on,
and leading is no more than having written last. A leader with nothing to say writes a beat, and a
follower that has read everything and then hears nothing for the lease writes one of its own.
It does so sooner if NATS says that the leader's connection has closed.

Clocks decide only when a follower tries. Whether it succeeds is decided by the stream.
"""
