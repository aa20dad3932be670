"""The `spreadbook` command. `main.py` chooses one of `commands/`."""
