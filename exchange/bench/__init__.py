"""The benchmark. docs/performance.md says what each figure includes; `suite.py` is the way in."""
