"""Keeps records and snapshots durably, in files or in NATS. It knows nothing of a venue.

Start at `interface.py`.
"""
