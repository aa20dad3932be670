"""A sandbox's controls, as any program that can read its folder has them. Start at `controls.py`.

Each is one call to the sandbox's own process, which answers once the market has settled.
"""
