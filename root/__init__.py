"""Plans where Earth-observation images are processed, in orbit or on the ground, and how they travel.

    result = oecplan.plan("paper-small", set={"satellite.alpha": 6}, db=False)
    result.table("routes")

Each name is loaded when it is first used, so importing this package is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api.choosing import Choice, choose
    from .api.planning import open_plan, plan
    from .api.querying import query
    from .api.result import Result
    from .api.scoring import Scorecard, score
    from .api.sweeping import Sweep, sweep
    from .core.errors import DatabaseError, InputError, OecplanError
    from .core.progress import OecplanWarning

    __version__: str

__all__ = [
    "Choice",
    "DatabaseError",
    "InputError",
    "OecplanError",
    "OecplanWarning",
    "Result",
    "Scorecard",
    "Sweep",
    "choose",
    "open_plan",
    "plan",
    "query",
    "score",
    "sweep",
]

_NAMES_BY_MODULE = {
    ".api.choosing": ("Choice", "choose"),
    ".api.planning": ("open_plan", "plan"),
    ".api.querying": ("query",),
    ".api.result": ("Result",),
    ".api.scoring": ("Scorecard", "score"),
    ".api.sweeping": ("Sweep", "sweep"),
    ".core.errors": ("DatabaseError", "InputError", "OecplanError"),
    ".core.progress": ("OecplanWarning",),
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
