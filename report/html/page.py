"""A plan as one HTML file that needs no network."""

import base64
import json
import zlib
from pathlib import Path
from typing import Any

import jinja2
import vl_convert

from ...core.disk import probe_folder
from ...core.errors import InputError
from ...core.progress import QUIET, Progress
from ...core.wording import counted
from ...graph.result import Result
from ...planner.solve import solve
from ..figures.charts import save_bytes
from .assumptions import assumptions
from .battery import battery
from .bottlenecks import bottlenecks
from .gantt import gantt
from .ground import ground
from .headline import BASELINES, comparison, figures
from .heat import heat
from .latency import latency
from .link_spans import find_link_spans
from .products import products
from .rejections import rejections
from .route import check_service, route
from .section import Section, utc
from .stations import stations
from .world import world

MOST_PLAIN_BYTES = 500_000
JSON_STYLE: dict[str, Any] = {"separators": (",", ":"), "allow_nan": False}


def check_page_path(path: Path) -> None:
    """No file of a plan or a scenario ends in .html, so the page can replace none of them."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"Cannot write the report to {path}: its name must end in .html. Try --out report.html.")
    try:
        if path.is_dir():
            raise InputError(f"Cannot write the report to {path}: it is a folder. Choose another --out.")
        probe_folder(next(folder for folder in path.absolute().parents if folder.exists()))
    except OSError as error:
        raise InputError(f"Cannot write the report to {path}: {error.strerror}. Choose another --out.") from error


def write_report(
    result: Result, path: Path | str, *, service: int | None = None, baselines: bool = True, progress: Progress = QUIET
) -> None:
    """Writes a plan as one HTML page.

    Args:
        result: The plan.
        path: The file to write.
        service: The image whose route is shown first.
        baselines: Whether to run the baseline planners too, for comparison. A plan that continues another has
            none, since they would know its future from the start.
        progress: Told of each stage, and given the warnings.
    """
    check_page_path(Path(path))
    check_service(result, service)
    others = []
    for planner in BASELINES:
        if baselines and planner != result.plan.planner and not result.plan.past:
            progress.stage(f"Running the {planner} baseline")
            others.append(Result(result.mission, solve(result.graph, planner), result.edits))
    progress.stage("Drawing the report")
    save_bytes(Path(path), _render(result, others, service).encode(errors="replace"))


def _render(result: Result, baselines: list[Result], service: int | None) -> str:
    mission, horizon = result.mission, result.mission.horizon
    spans = find_link_spans(result) if mission.geography else None
    parts = [
        comparison(result, baselines),
        products(result),
        stations(result),
        world(result, spans) if spans is not None else None,
        route(result, service, spans),
        gantt(result),
        heat(result),
        battery(result),
        ground(result),
        latency(result),
        bottlenecks(result),
        rejections(result),
        assumptions(result),
    ]
    sections = [section for section in parts if section]
    facts = [
        counted(len(mission.satellites), "satellite"),
        counted(len(mission.stations), "station"),
        f"{counted(horizon.cycles, 'cycle')} of {horizon.cycle_s:g} s{', periodic' if horizon.periodic else ''}",
        f"from {utc(horizon, 0)}",
    ]
    if result.edits:
        facts.append(f"{counted(len(result.edits), 'value')} changed in Cypher")
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parents[1] / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.policies["json.dumps_kwargs"] = JSON_STYLE
    return templates.get_template("page.html").render(
        result=result,
        facts=facts,
        figures=figures(result),
        sections=sections,
        content={section.id: _content(section) for section in sections},
        vega=vl_convert.javascript_bundle(),  # type: ignore[call-arg]  # its stub lacks the default
    )


def _content(section: Section) -> dict[str, Any]:
    """For the page's script. Large data is compressed, which keeps a day of a real fleet small enough to mail."""
    chart = section.chart and section.chart.for_page()
    text = json.dumps(section.data, **JSON_STYLE).encode()
    if len(text) <= MOST_PLAIN_BYTES:
        return {"chart": chart, "data": section.data}
    return {"chart": chart, "deflated": base64.b64encode(zlib.compress(text)).decode()}
