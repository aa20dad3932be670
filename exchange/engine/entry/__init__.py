"""The commands of traders and makers. Start at `orders.py`."""
