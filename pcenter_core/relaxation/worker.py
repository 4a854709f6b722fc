"""The script that a search's child process runs: `worker.py MODULE`, where MODULE is `second_core`'s name."""

import importlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType


def _import_library(name: str) -> None:
    """Under the name that it has in the parent, without running the plugin that it may be part of."""
    parts = name.split(".")
    for length in range(1, len(parts)):
        sys.modules.setdefault(".".join(parts[:length]), ModuleType(parts[length - 1]))
    spec = importlib.util.spec_from_file_location(name, Path(__file__).parents[1] / "__init__.py")
    if spec is not None and spec.loader is not None:
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])


if __name__ == "__main__":
    _import_library(sys.argv[1].rsplit(".", 2)[0])
    importlib.import_module(sys.argv[1]).serve()
