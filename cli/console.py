"""Rich's consoles, and tables on standard output."""

import errno

from rich.console import Console
from rich.table import Table
from rich.text import Text


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")  # for `main` to end the run


# Markup is off, so that a user's text prints as it is. Style with `Text` or `style=`.
out: Console = _Console(markup=False, emoji=False, highlight=False)
err: Console = _Console(markup=False, emoji=False, highlight=False, stderr=True)


def print_table(table: Table) -> None:
    """A table on standard output, without the spaces that pad its lines to one length."""
    for segments in out.render_lines(table, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        out.print(line, soft_wrap=True)
