"""Keeps the first release's import names working: `clients`, `exchange` and `protocol`.

Trading projects have packages of those names too, and theirs always come first.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import ModuleType


def stand_in(name: str, alias_file: str) -> None:
    """Make `name` the user's own package if there is one, and otherwise ours."""
    spec = _users_own(name, Path(alias_file).parent)
    if spec is None:
        alias(name)
        return
    module = sys.modules[name] = module_from_spec(spec)
    if spec.loader is not None:
        spec.loader.exec_module(module)


def alias(name: str) -> None:
    sys.modules[name] = import_module(f"spreadbook.{name}")
    sys.meta_path.insert(0, _SameModules(name))


class _SameModules(MetaPathFinder, Loader):
    """Finds an alias's modules among ours. Python would otherwise load a second copy of each."""

    def __init__(self, name: str) -> None:
        self._prefix = f"{name}."

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        is_ours = name.startswith(self._prefix) and find_spec(f"spreadbook.{name}") is not None
        return ModuleSpec(name, self) if is_ours else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(f"spreadbook.{module.__name__}")


def _users_own(name: str, alias_folder: Path) -> ModuleSpec | None:
    """One that Python ranks behind the alias: an editable install, or a folder with no __init__."""
    elsewhere = [entry for entry in sys.path if Path(entry) != alias_folder]
    for finder in sys.meta_path:
        spec = finder.find_spec(name, elsewhere if finder is PathFinder else None)
        if spec is not None and _holds_other_code(spec, alias_folder):
            return spec
    return None


def _holds_other_code(spec: ModuleSpec, alias_folder: Path) -> bool:
    if spec.origin is not None:
        return Path(spec.origin).parent != alias_folder
    # A folder of data, such as a venue's that was named `exchange`, is no package.
    return any(any(Path(each).rglob("*.py")) for each in spec.submodule_search_locations or ())
