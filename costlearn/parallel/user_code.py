"""A cluster's workers outlive a command, and must not go on with the plug-ins of the last one."""

import importlib
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

Stamps = Mapping[str, tuple[str, int]]  # by module: its file, and when that was written

_OWN_PATH = tuple(sys.path)
_ADOPTED: dict[str, tuple[str, int]] = {}


def user_modules() -> Stamps:
    """Those that are loaded here, and are neither installed nor ours."""
    stamps, standard = {}, sysconfig.get_path("stdlib")
    for name, module in list(sys.modules.items()):
        file = str(getattr(module, "__dict__", {}).get("__file__"))
        installed = file.startswith(standard) or "site-packages" in file or "dist-packages" in file
        if file.endswith(".py") and not installed and not name.startswith(("__", "synth.", "costlearn.")):
            with suppress(OSError):
                stamps[name] = file, Path(file).stat().st_mtime_ns
    return {name: stamp for name, stamp in stamps.items() if name not in ("synth", "costlearn")}


def adopt(stamps: Stamps, path: Sequence[str]) -> None:
    """Make this process import what the caller did."""
    from synth.costs.registry import forget_costs_of

    if any(stamps.get(name) != stamp for name, stamp in _ADOPTED.items()):
        for name in _ADOPTED:  # all of them, as one may hold a function of another
            sys.modules.pop(name, None)
        forget_costs_of(_ADOPTED)
        _ADOPTED.clear()
    _ADOPTED.update(stamps)
    # The plug-ins' own folders come first, as the worker may have started beside a file of the same name.
    folders = {str(Path(file).parent) for file, _ in stamps.values()}
    sys.path[:] = dict.fromkeys([*(entry for entry in path if entry in folders), *_OWN_PATH, *path])
    importlib.invalidate_caches()
