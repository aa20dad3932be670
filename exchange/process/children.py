"""How this program starts another process of its own."""

import sys


def python_command(module: str) -> list[str]:
    """Calls the module's `main` with the arguments that follow.

    It runs the same source as this process, wherever the current directory may point.
    """
    program = (
        f"import sys; sys.path[:] = {sys.path!r}; from {module} import main; main(*sys.argv[1:])"
    )
    return [sys.executable, "-c", program]
