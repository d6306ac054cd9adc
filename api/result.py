"""A plan, with its tables and charts."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar

import pandas as pd

from ..core.errors import InputError
from ..core.wording import change_percent, counted, energy_text, figure_text
from ..graph import result
from ..report.folder.write import write_folder
from ..scenario.names import nearest, quoted
from .arguments import PathLike, as_path, check_kinds
from .calls import calling
from .display import Card, Line, Shown, styled
from .tables import table_makers

if TYPE_CHECKING:
    import altair as alt

_T = TypeVar("_T")


class Result(Shown, result.Result):
    """A verified plan. It prints in a few lines, and has `summary()`, `table(name)` and `chart(name)`."""

    @classmethod
    def of(cls, plain: result.Result) -> Self:
        """The same plan, from what `plan_scenario`, `open_result` or a `Store` returns."""
        extended = cls(**values_of(plain))
        vars(extended).update(vars(plain))  # its graph and its usage, if they have been worked out
        return extended

    @property
    def scenario_id(self) -> str:
        """The id that the plan's scenario has in Neo4j, or would have."""
        from ..graph.store.scenarios import scenario_id

        return scenario_id(self.mission)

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

        check_kinds(service=service)
        return explain_service(self, int(service))

    def save(self, folder: PathLike) -> None:
        """Writes the plan folder. Its files replace those of an earlier plan, and never anything else."""
        with calling():
            write_folder(self, as_path(folder))

    def report(self, path: PathLike, *, baselines: bool = True) -> None:
        """Writes the HTML report. Its `baselines` are the heuristics' plans, which take time to make."""
        from ..report.html.page import write_report

        with calling():
            write_report(self, as_path(path), baselines=baselines)

    @cached_property
    def _table_makers(self) -> dict[str, Callable[[], pd.DataFrame]]:
        return table_makers(self)

    @cached_property
    def _chart_makers(self) -> dict[str, Callable[[], "alt.TopLevelMixin"]]:
        from ..report.html.gallery import charts

        return charts(self)

    def _card(self) -> Card:
        mission = self.mission
        kind = " as a timeline" if self.plan.is_timeline else ""
        size = f"{counted(len(mission.satellites), 'satellite')}, {counted(mission.horizon.cycles, 'cycle')}"
        lines = [*outcome_lines(self.summary()), ("Plan", self.plan_id or "not stored in Neo4j")]
        if self.plan_id:
            lines.append(("Scenario", self.scenario_id))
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
        total, change = energy_text(summary["total_energy_j"]), change_percent(summary["total_energy_change_pct"])
        yield "Total energy", f"{total} in orbit and on the ground, a change of {change}"
    rejected = f", {summary['rejected']:,} rejected" if summary["rejected"] else ""
    yield "Delivered", f"{summary['delivered']:,} of {counted(summary['services'], 'service')}{rejected}"


def values_of(record: Any) -> dict[str, Any]:
    """A dataclass's fields, to make one of a subclass."""
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _pick(known: Mapping[str, _T], name: str, noun: str) -> _T:
    if name in known:
        return known[name]
    close = nearest(str(name), list(known))
    hint = f" Did you mean {quoted(close)}?" if close else ""
    raise InputError(f"This plan has no {noun} {quoted(name)}.{hint} It has: {', '.join(known)}.")
