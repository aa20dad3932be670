"""The subcommands. Each is a module with `configure` and `run`, and is listed in `main.py`.

A module's docstring is its --help: a summary line, any detail, and an example.
"""
