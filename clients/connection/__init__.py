"""What lies under every client, in the wire's own terms: logging in, resuming, keeping books.

Start at `soup.py`. `session.py` is order entry, and `feed.py` market data.
"""
