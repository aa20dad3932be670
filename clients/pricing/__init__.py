"""Option values, for simulated participants. No trade uses these floats."""
