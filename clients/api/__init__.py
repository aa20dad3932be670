"""The library that programs use, in Decimals and dollars. Start at `trader.py`."""
