"""An import hook that serves the released names of `table`, each when it is first asked for.

Importing a released module that is gone imports the modules that its names went to. One that still
exists is imported as usual. Either gets a module-level `__getattr__` (PEP 562) that looks missing
names up in the table.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

from core.compat.table import RELEASED_NAMES

_RELEASED_PACKAGES = {module.rpartition(".")[0] for module in RELEASED_NAMES}


def serve_released_names() -> None:
    """Install the import hook. Each package that had released names calls this on its import."""
    if not any(isinstance(finder, _ReleasedModuleFinder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _ReleasedModuleFinder())


def _find_released_name(module: ModuleType, name: str) -> object:
    """Return what `name` in this module stood for, or raise AttributeError."""
    new_places = RELEASED_NAMES.get(module.__name__, {})
    if name == "__all__":
        return [public for public in (*vars(module), *new_places) if not public.startswith("_")]
    if name not in new_places:
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
    new_module, _, new_name = new_places[name].partition(":")
    return getattr(import_module(new_module), new_name or name)


class _ReleasedModuleLoader(Loader):
    """This runs a module's own code, if it still has any, and then adds its released names."""

    def __init__(self, source_loader: Loader | None) -> None:
        self._source_loader = source_loader

    def exec_module(self, module: ModuleType) -> None:
        if self._source_loader and module.__spec__:
            # Tracebacks and `inspect` ask the module's loader for its source.
            module.__spec__.loader = self._source_loader
            module.__loader__ = self._source_loader
            self._source_loader.exec_module(module)
        else:  # a missing extra, such as torch, fails this import, as it did in the release
            for new_place in RELEASED_NAMES.get(module.__name__, {}).values():
                import_module(new_place.partition(":")[0])
        vars(module)["__getattr__"] = partial(_find_released_name, module)


class _ReleasedModuleFinder:
    """This finds the modules of the table and their packages, and leaves all others alone."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in RELEASED_NAMES and name not in _RELEASED_PACKAGES:
            return None
        spec = self._find_source(name, path)
        if spec is None:
            is_package = name in _RELEASED_PACKAGES
            return ModuleSpec(name, _ReleasedModuleLoader(None), is_package=is_package)
        spec.loader = _ReleasedModuleLoader(spec.loader)
        return spec

    def _find_source(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        """Return what the other finders have under this name.

        A folder that holds only an earlier release's `__pycache__` has no origin, and is no source.
        """
        other_finders = (finder for finder in sys.meta_path if finder is not self)
        specs = (finder.find_spec(name, path) for finder in other_finders)
        return next((spec for spec in specs if spec and spec.origin), None)
