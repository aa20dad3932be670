"""`python -m exchange` is the first release's name for `python -m spreadbook`."""

from spreadbook._aliases import stand_in

if __name__ == "__main__":
    import spreadbook.__main__  # noqa: F401
else:
    stand_in(__name__, __file__)
