"""Sends the feed to subscribers. Start at `publisher.py`."""
