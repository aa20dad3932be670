"""Trading the resting complex orders that a command has set free. Start at `settling.py`."""
