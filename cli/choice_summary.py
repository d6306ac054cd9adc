"""A choice, laid out for a person."""

from rich.table import Column, Table
from rich.text import Text

from ..planner.choose.result import Choice
from ..report.choice_words import method_text, step_columns, verdict_text
from .console import out, print_table
from .messages import printable
from .summary import print_summary
from .summary_tables import LABEL_WIDTH


def print_choice(choice: Choice, places: dict[str, str]) -> None:
    """The plan's summary comes first, so that the answer is what stays on the screen."""
    print_summary(choice.result, places)
    out.print()
    print_table(_step_table(choice))
    out.print()
    value, figure = step_columns(choice)
    names = Text(printable(", ".join(choice.chosen)), "bold green")
    everyone = (
        f"with all {choice.candidates:,}: {value.heading} {value.bound_text}, {figure.heading} {figure.bound_text}"
    )
    lines = Table.grid(Column(width=LABEL_WIDTH, style="bold"), Column(overflow="fold"))
    lines.add_row("Chosen", names + Text(f"\n{verdict_text(choice)}", "not bold default"))
    lines.add_row("Method", method_text(choice))
    lines.add_row("Bound", everyone)
    print_table(lines)


def _step_table(choice: Choice) -> Table:
    table = Table(box=None, pad_edge=False)
    table.add_column(f"{choice.noun.title()}s", min_width=LABEL_WIDTH - 2)
    table.add_column("added", header_style="", overflow="fold")
    cells = []
    for column in step_columns(choice):
        table.add_column(column.heading, header_style="", justify="right", no_wrap=True)
        table.add_column("change", header_style="", justify="right", no_wrap=True)
        cells += [column.cells, column.changes]
    for step, *figures in zip(choice.steps, *cells, strict=True):
        table.add_row(f"{step.count:,}", printable(step.added or ""), *figures)
    return table
