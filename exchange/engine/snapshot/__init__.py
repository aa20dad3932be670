"""The engine's state copied out: whole for recovery, and its public part for a subscriber."""
