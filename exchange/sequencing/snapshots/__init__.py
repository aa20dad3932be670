"""Taking snapshots of a running server without pausing it. Start at `schedule.py`."""
