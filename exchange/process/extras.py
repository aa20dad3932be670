"""What to say when a feature's optional dependency is not installed."""

from importlib.util import find_spec

from .errors import UserError


def require_extra(extra: str, module: str) -> None:
    if find_spec(module) is None:
        raise UserError(f'this needs {module}; install it with pip install "spreadbook[{extra}]"')
