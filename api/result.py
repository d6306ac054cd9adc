"""A plan, with its tables and charts."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar

import pandas as pd

from ..core.errors import InputError
from ..core.wording import change_percent, counted, figure_text
from ..graph import result
from ..report.folder.write import write_folder
from ..scenario.names import nearest, quoted
from .display import Card, Line, Shown, styled
from .tables import table_makers

if TYPE_CHECKING:
    import altair as alt

_T = TypeVar("_T")
PathLike = str | os.PathLike[str]


class Result(Shown, result.Result):
    """A verified plan. It prints in a few lines, and has `summary()`, `table(name)` and `chart(name)`."""

    @classmethod
    def of(cls, plain: result.Result) -> Self:
        """The same plan, from what `plan_scenario`, `open_result` or a `Store` returns."""
        return cls(**values_of(plain))

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes for this plan."""
        return list(self._table_makers)

    def table(self, name: str = "routes") -> pd.DataFrame:
        """A table of the plan folder, such as "routes" or "energy", or the figures of "products" or "stations"."""
        return _pick(self._table_makers, str(name).removesuffix(".csv"), "table")()

    @property
    def charts(self) -> list[str]:
        """The names that `chart` takes for this plan."""
        return list(self._chart_makers)

    def chart(self, name: str = "latency") -> "alt.TopLevelMixin":
        """One of the report's charts, as an Altair object."""
        return styled(_pick(self._chart_makers, name, "chart")())

    def explain(self, service: int) -> dict[str, Any]:
        """Where one image went and when, and what was in its way. Images are numbered from 0."""
        from ..report.story import explain_service

        return explain_service(self, service)

    def save(self, folder: PathLike) -> None:
        """Writes the plan folder. Its files replace those of an earlier plan, and never anything else."""
        write_folder(self, as_path(folder))

    def report(self, path: PathLike, *, baselines: bool = True) -> None:
        """Writes the HTML report. Its `baselines` are the heuristics' plans, which take time to make."""
        from ..report.html.page import write_report

        write_report(self, as_path(path), baselines=baselines)

    @cached_property
    def _table_makers(self) -> dict[str, Callable[[], pd.DataFrame]]:
        return table_makers(self)

    @property
    def _chart_makers(self) -> dict[str, Callable[[], "alt.TopLevelMixin"]]:
        from ..report.html.gallery import charts

        return charts(self)

    def _card(self) -> Card:
        mission = self.mission
        kind = " as a timeline" if self.plan.is_timeline else ""
        size = f"{counted(len(mission.satellites), 'satellite')}, {counted(mission.horizon.cycles, 'cycle')}"
        lines = [*outcome_lines(self.summary()), ("Plan", self.plan_id or "not stored in Neo4j")]
        return Card(f"{mission.name} planned by {self.plan.planner}{kind}: {size}", lines)


def outcome_lines(summary: Mapping[str, Any]) -> Iterator[Line]:
    """What a plan with this summary achieves."""
    objective, figure, bound = summary["objective"], summary["objective_value"], summary["objective_bound"]
    if figure is not None:
        proof = "" if bound is None else f" (proven bound: {figure_text(objective, bound, bound=True)})"
        proof = ", proven optimal" if summary["status"] == "optimal" else proof
        yield objective.title(), figure_text(objective, figure) + proof
    if objective != "saving":
        yield "Saving", figure_text("saving", summary["saving_pct"])
    if summary["delivered"] and summary["total_energy_change_pct"] is not None:
        yield "Total energy", f"{change_percent(summary['total_energy_change_pct'])}, satellites included"
    rejected = f", {summary['rejected']:,} rejected" if summary["rejected"] else ""
    yield "Delivered", f"{summary['delivered']:,} of {counted(summary['services'], 'service')}{rejected}"


def values_of(record: Any) -> dict[str, Any]:
    """A dataclass's fields, to make one of a subclass."""
    return {field.name: getattr(record, field.name) for field in fields(record)}


def as_path(path: PathLike) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111  (Path.expanduser raises for an unknown user)


def _pick(known: Mapping[str, _T], name: str, noun: str) -> _T:
    if name in known:
        return known[name]
    close = nearest(str(name), list(known))
    hint = f" Did you mean {quoted(close)}?" if close else ""
    raise InputError(f"This plan has no {noun} {quoted(name)}.{hint} It has: {', '.join(known)}.")
