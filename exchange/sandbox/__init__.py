"""Exchanges for trying things: the demo, one for a test, and one for a scenario."""
