"""One market on several servers. No strategy spans two classes, so each call goes to one shard."""
