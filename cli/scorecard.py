"""A score, laid out for a person: the breaches, or else the figures beside the planners'."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from rich.table import Column, Table
from rich.text import Text

from ..core.wording import counted, figure_text
from ..graph.figures import OBJECTIVE_KEYS
from ..graph.plan import STOPS
from ..report.breakdown import kind_of_plan
from ..report.columns import MISSING, change_column, figure_column
from ..report.score import Scorecard
from ..report.scoring.yardsticks import OPTIMAL
from ..report.traits import has_priorities
from ..scenario.names import listed
from .console import out, print_table
from .messages import printable

Summary = dict[str, Any]

_RUNS_SHOWN = 6


def print_scorecard(card: Scorecard) -> None:
    summary = card.summary()
    kind = "timeline" if summary["timeline"] else "plan by cycles"
    verdict = (f"is a valid {kind}", "green") if card.valid else (f"is not a valid {kind}", "bold red")
    title = Text.assemble((printable(summary["file"]), "bold"), " ", verdict, " for ", printable(summary["scenario"]))
    out.print(title, end="\n\n", soft_wrap=True)
    if not card.valid:
        _print_breaches(card)
        return
    print_table(_table(summary, weighs=has_priorities(card.blank.mission)))
    if remarks := list(_remarks(summary, weighs=has_priorities(card.blank.mission))):
        out.print()
        out.print("\n".join(remarks), soft_wrap=True)


def _print_breaches(card: Scorecard) -> None:
    """One line each, never wrapped, so that they can be searched and counted."""
    width = max(len(breach.kind) for breach in card.breaches) + 2
    for breach in card.breaches:
        place = f"{_lines(breach.lines)}: " if breach.lines else ""
        out.print(Text.assemble((breach.kind.ljust(width), "red"), place, printable(breach.message)), soft_wrap=True)
    by_kind = Counter(breach.kind for breach in card.breaches).most_common()
    total = f"{len(card.breaches):,} breach{'es' * (len(card.breaches) > 1)}"
    out.print()
    out.print(f"{total}: {', '.join(f'{count:,} {kind}' for kind, count in by_kind)}", soft_wrap=True)
    for hint in card.hints:
        out.print(Text.assemble(("Hint: ", "bold"), hint), soft_wrap=True)


def _lines(lines: Sequence[int]) -> str:
    """Such as "lines 2-4, 9"."""
    present = set(lines)
    firsts = [line for line in lines if line - 1 not in present]
    lasts = [line for line in lines if line + 1 not in present]
    runs = [str(first) if first == last else f"{first}-{last}" for first, last in zip(firsts, lasts, strict=True)]
    return f"line{'s' * (len(lines) > 1)} {listed(runs, _RUNS_SHOWN)}"


def _table(summary: Summary, *, weighs: bool) -> Table:
    plans = {"yours": summary, **summary["yardsticks"]}
    has_bounds = OPTIMAL in plans
    headings = [*plans, *(["bound"] if has_bounds else [])]
    columns = [Column(heading, justify="right", no_wrap=True) for heading in headings]
    table = Table(Column(style="bold"), *columns, box=None, pad_edge=False)
    for label, cells, bound in _rows(summary, list(plans.values()), weighs):
        table.add_row(label, *cells, *([bound] if has_bounds else []))
    return table


def _rows(own: Summary, plans: list[Summary], weighs: bool) -> Iterator[tuple[str, list[str], str]]:
    """A label, a cell for each plan, and the bound. What decides between plans comes first."""

    def counts(key: str) -> list[str]:
        return [MISSING if plan[key] is None else f"{plan[key]:,}" for plan in plans]

    def at_most(key: str) -> str:
        return "" if own[key] is None else f"{own[key]:,}"

    if weighs:
        yield f"Value, of {own['offered_value']:,}", counts("delivered_value"), at_most("delivered_value_bound")
    yield f"Delivered, of {own['services']:,}", counts("delivered"), at_most("delivered_bound")
    for name in dict.fromkeys([own["objective"], *OBJECTIVE_KEYS]):
        figures = [plan[OBJECTIVE_KEYS[name]] for plan in plans]
        if name == own["objective"]:
            yield f"{name.title()} (the objective)", figure_column(name, figures), _objective_bound(own)
        elif set(figures) != {None}:
            yield name.title(), figure_column(name, figures), ""
        if name == "saving":
            yield "Change in total energy", change_column([plan["total_energy_change_pct"] for plan in plans]), ""
    yield "Processed in orbit", counts("processed_in_orbit"), ""
    if own["timeline"]:
        yield "Passes", counts("passes"), ""


def _objective_bound(own: Summary) -> str:
    if own["objective_bound"] is None:
        return ""
    is_met = OPTIMAL in (own["status"], own["yardsticks"][OPTIMAL]["status"])  # rounding it outwards would show a gap
    text = figure_text(own["objective"], own["objective_bound"], bound=not is_met)
    return text if own["objective_bound_applies"] else f"({text})"


def _remarks(own: Summary, *, weighs: bool) -> Iterator[str]:
    if (best := own["yardsticks"].get(OPTIMAL)) is None:
        return
    objective, plan = own["objective"], kind_of_plan(own)
    shortfall = best["delivered_value"] - own["delivered_value"]
    if own["status"] == "optimal":
        yield f"Your routes are proven optimal: no {plan} delivers more, or as much with a better {objective}."
    elif shortfall > 0:
        less = f"{round(shortfall, 3):,} less in value" if weighs else f"{counted(shortfall, 'service')} fewer"
        yield f"Your routes deliver {less} than optimal's, and that counts before the {objective}."
        yield f"The bound on {objective} is only for a {plan} that delivers as much, so it does not apply to yours."
    elif not own["objective_bound_applies"]:
        yield f"The bound on {objective} does not apply to your routes."
    elif own["objective_value"] is not None:
        yield f"No {plan} that delivers as much as yours {_most_gain(own)}."
    if best["stopped"] in ("time_limit", "interrupted"):
        yield f"optimal stopped because {STOPS[best['stopped']]}. Its bounds are true, but may be loose."


def _most_gain(own: Summary) -> str:
    """Rounded up, as a bound on saving is."""
    objective, gap = own["objective"], abs(own["objective_bound"] - own["objective_value"])
    if objective == "saving":
        return f"saves over {figure_text(objective, gap, bound=True).removesuffix('%')} points more"
    share_pct = 100 * gap / own["objective_value"] if own["objective_value"] else 0.0
    return f"lowers the {objective} by over {figure_text('saving', share_pct, bound=True)}"
