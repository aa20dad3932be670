"""The load test. Start at `run.py`."""
