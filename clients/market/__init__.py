"""The simulated market: the demo's makers and traders. Start at `model.py`."""
