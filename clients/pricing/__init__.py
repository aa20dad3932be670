"""Option values for simulated participants, as docs/model.md has them. No trade uses these floats.

`surface.py` prices one class, and `made_up.py` invents one. The other files serve those two.
"""
