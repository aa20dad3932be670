"""A journal's commands under other class settings, and what would have traded differently.

Start at `comparison.py`.
"""
