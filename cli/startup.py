"""Settings that shorten a command's start and end. They are for a process of our own, never a library user's."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

# Python collects after every 700 new objects. Imports and plans make millions, and next to no cycles.
OBJECTS_PER_COLLECTION = 200_000

# Modules that probe for optional libraries by importing them, for features that oecplan does not use.
UNUSED_PROBES = {
    "neo4j._optional_deps": ("pandas", "pyarrow"),  # data frames as query parameters
    "numba.np.arraymath": ("scipy.linalg.cython_blas",),  # a faster np.convolve
}


def tune_process() -> None:
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)  # spares the last collection, of memory that the system is about to take back
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it reads the metadata of every installed package
    sys.meta_path.insert(0, _ProbeFinder())


class _ProbeFinder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in UNUSED_PROBES else None
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        spec.loader = _ProbeLoader(name, spec.loader.path)
        return spec


class _ProbeLoader(SourceFileLoader):
    """Makes the optional libraries seem absent, only while the module that probes for them loads."""

    def exec_module(self, module: ModuleType) -> None:
        hidden = [name for name in UNUSED_PROBES[self.name] if name not in sys.modules]
        sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]  # None makes an import fail
        try:
            super().exec_module(module)
        finally:
            for name in hidden:
                del sys.modules[name]
