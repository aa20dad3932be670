"""A venue's folder: reading, creating and editing its config and passwords.

Start at `reading.py`. `sections.py` has the keys and their defaults.
"""
