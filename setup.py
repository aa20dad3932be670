"""Compiles the hot path with mypyc when a wheel is built. The rest is in pyproject.toml.

Compiled files go into wheels only, never beside the source, and every build starts from an empty
folder. So a stale one cannot shadow an edit. SPREADBOOK_PURE=1 skips compiling.
"""

import atexit
import os
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from setuptools import Distribution, Extension, setup

FOLDERS = "clients", "exchange", "protocol"  # each installs under `spreadbook`
# Modules that define msgspec Structs cannot be compiled.
UNCOMPILED = {"__init__.py", "saved.py"}
HOT_PATH = [
    "protocol/framing.py",
    "protocol/payoff.py",
    "exchange/marketdata/mold/packing.py",
    "exchange/sequencing/venue.py",
    "exchange/sequencing/index.py",
    *sorted(str(p) for p in Path("exchange/engine").rglob("*.py") if p.name not in UNCOMPILED),
]


def packages() -> list[str]:
    found = [init.parent for folder in FOLDERS for init in Path(folder).rglob("__init__.py")]
    return ["spreadbook", *sorted(".".join(("spreadbook", *each.parts)) for each in found)]


def installed_view(scratch: str) -> Path:
    """A copy of the source under its installed names, which are the ones that mypyc compiles in."""
    package = Path(scratch, "view", "spreadbook")
    for folder in FOLDERS:
        shutil.copytree(folder, package / folder)
    shutil.copy("spreadbook/_aliases.py", package)
    (package / "__init__.py").touch()  # the real one would have mypyc check the clients too
    return package.parent


def has_compiler(scratch: str) -> bool:
    """Whether this machine can build an extension at all, Python's headers included."""
    probe = Path(scratch, "probe.c")
    probe.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n")
    build = Distribution({"ext_modules": [Extension("probe", [str(probe)])]})
    command = build.get_command_obj("build_ext")
    command.build_lib = command.build_temp = scratch
    try:
        build.run_command("build_ext")
    except Exception as error:
        print(f"spreadbook: no C compiler ({error}), so it will run uncompiled", file=sys.stderr)
        return False
    return True


def extensions(scratch: str) -> list[Extension]:
    if sys.platform == "win32":  # only the client library runs there
        return []
    if "bdist_wheel" not in sys.argv or os.environ.get("SPREADBOOK_PURE") == "1":
        return []
    if not has_compiler(scratch):
        return []
    from mypyc.build import mypycify

    with chdir(installed_view(scratch)):
        modules = mypycify(
            ["--config-file=", *(f"spreadbook/{path}" for path in HOT_PATH)],
            group_name="spreadbook.compiled",
            target_dir=f"{scratch}/c",
            debug_level="0",
        )
    for module in modules:
        # So that the compiler may inline our functions into each other, and call Python's directly.
        module.extra_compile_args = [*module.extra_compile_args, "-fvisibility=hidden", "-fno-plt"]
    return modules


scratch = tempfile.mkdtemp(prefix="spreadbook-build-")
atexit.register(shutil.rmtree, scratch, ignore_errors=True)
setup(
    packages=packages(),
    ext_modules=extensions(scratch),
    options={"build": {"build_base": f"{scratch}/build"}},
)
