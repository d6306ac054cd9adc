"""The points of a sweep: each one checked, and named by all that decides its result."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.progress import HeldWarnings, Progress
from ...scenario.load import Source, load_scenario
from ...scenario.schema import Scenario
from .code import planning_code_digest
from .grid import Axis, Value, value_text
from .task import Options


@dataclass(eq=False)
class Point:
    """One setting with one planner. Once run, it has either a summary or an error."""

    settings: dict[str, Value]
    planner: str
    scenario: Scenario | None = field(default=None, repr=False)  # None if these settings do not go together
    fingerprint: str = field(default="", repr=False)
    files: dict[Path, str] = field(default_factory=dict, repr=False)  # the inputs' digests
    summary: dict[str, Any] | None = None
    error: str | None = None

    @property
    def label(self) -> str:
        settings = ", ".join(f"{key}={value_text(value)}" for key, value in self.settings.items())
        return f"{settings} with {self.planner}"


def list_points(
    source: Source,
    axes: Sequence[Axis],
    planners: Sequence[str],
    overrides: Sequence[str],
    options: Options,
    progress: Progress,
) -> list[Point]:
    """Raises InputError for a key or a value that no point can take."""
    points, code = [], planning_code_digest()
    digests: dict[Path, str] = {}
    faults_of_set = _faults(source, overrides)
    for values in product(*(axis.choices for axis in axes)):
        settings = {axis.key: value for axis, value in zip(axes, values, strict=True)}
        changes = [f"{axis.key}={axis.choices[settings[axis.key]]}" for axis in axes]
        try:
            scenario = load_scenario(source, [*overrides, *changes], progress)
        except InputError as error:
            message = _blame_vary(str(error), overrides, faults_of_set)
            points += [Point(settings, planner, error=message) for planner in planners]
            continue
        content, files = _content(scenario, digests)
        for planner in planners:
            identity = json.dumps([code, content, planner, *options])
            points.append(Point(settings, planner, scenario, hashlib.sha256(identity.encode()).hexdigest(), files))
    usable = {choice for point in points if point.scenario for choice in point.settings.items()}
    for point in points:
        if not usable.issuperset(point.settings.items()):
            raise InputError(point.error)
    for axis in axes[:-1]:
        if _changes_nothing(axis, points):
            progress.warn(
                f"--vary {axis.key} changes nothing: a later --vary sets the same key, or one that takes its place."
            )
    return points


def _changes_nothing(axis: Axis, points: list[Point]) -> bool:
    """An entry of a list has a name and a place, so two keys that look different may be one."""
    first: dict[tuple[Value, ...], Scenario | None] = {}
    for point in points:
        others = tuple(value for key, value in point.settings.items() if key != axis.key)
        if first.setdefault(others, point.scenario) != point.scenario:
            return False
    return len(axis.choices) > 1


def file_digest(path: Path) -> str:
    if not path.is_file():
        raise InputError(f"{path} is not a regular file, which a sweep needs to read it more than once.")
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error


def _content(scenario: Scenario, digests: dict[Path, str]) -> tuple[str, dict[Path, str]]:
    """The scenario as text in which each file's digest stands for its path, and those files."""
    from ...scenario.places.features import companions

    files = {}

    def encode(value: object) -> str:
        if not isinstance(value, Path):
            return str(value)
        parts = [value, *companions(value)]
        for part in parts:
            files[part] = digests[part] = digests.get(part) or file_digest(part)
        return " ".join(files[part] for part in parts)

    return json.dumps(scenario.model_dump(), default=encode, sort_keys=True), files


def _faults(source: Source, overrides: Sequence[str]) -> list[str]:
    """The lines of the error that these overrides give, if any."""
    try:
        load_scenario(source, overrides, HeldWarnings())
    except InputError as error:
        return str(error).split("\n")
    return []


def _blame_vary(message: str, overrides: Sequence[str], faults_of_set: list[str]) -> str:
    """Varied values reach the scenario as overrides too, so their errors speak of --set."""
    fixed_keys = [text.partition("=")[0].strip() for text in overrides]

    def is_varied(line: str) -> bool:
        names_fixed_key = any(key in line.partition("Did you mean")[0].split() for key in fixed_keys)
        return line.startswith("--set") and line not in faults_of_set and not names_fixed_key

    return "\n".join("--vary" + line.removeprefix("--set") if is_varied(line) else line for line in message.split("\n"))
