"""A broker's REST and streaming API in the shape of Alpaca's, served from an ordinary client.

`site.py` puts it together. `trading/` has the accounts, and `data/` has what all of them share.
"""
