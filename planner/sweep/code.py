"""Which code planned a point."""

from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from ...core.digests import digest_of_files
from ...core.errors import OecplanError

# The packages whose code decides a plan and its summary.
_PLANNING_PACKAGES = ("core", "scenario", "graph", "planner")


@cache
def planning_code_digest() -> str:
    """Differs between two installations that may plan differently, even if they have one version number."""
    files: list[Path] = []
    for name in _PLANNING_PACKAGES:
        folder = Path(import_module(f"oecplan.{name}").__path__[0])
        files += sorted(folder.rglob("*.py"), key=Path.as_posix)
    return digest_of_files(files)


@cache
def describe_code() -> str:
    return f"{version('oecplan')} (code {planning_code_digest()})"


def check_code(senders: str) -> None:
    """Raises OecplanError unless this worker has the code that the sender of its task described."""
    if (own := describe_code()) != senders:
        raise OecplanError(f"The worker has oecplan {own}. Install the same there as here: {senders}.")
