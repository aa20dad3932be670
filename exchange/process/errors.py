"""Failures that the person running the server can do something about."""


class UserError(Exception):
    """Its text is one sentence that says what is wrong and what to do. It needs no traceback."""
