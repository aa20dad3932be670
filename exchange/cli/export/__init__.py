"""`journal export`: a market's trades and best prices as tables. Start at `exporting.py`."""
