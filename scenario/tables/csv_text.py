"""The one writer of CSV tables."""

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from .delimited import FORMULA


def table_text(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """CSV in which floats are exact and None is an empty cell.

    Text that a spreadsheet would run as a formula gets a leading apostrophe, which `read_table` takes off. A row
    that starts with "#" is put in quotes, so that it is no comment.
    """
    out = io.StringIO()
    plain = csv.writer(out, lineterminator="\n")
    guarded = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in chain([header], rows):
        cells = [_cell(value) for value in row]
        joined = "".join(cells)
        # Some spreadsheets split at these too, and what follows could then start a formula.
        may_split = ";" in joined or "\t" in joined or "\r" in joined
        (guarded if may_split or joined.lstrip().startswith("#") else plain).writerow(cells)
    return out.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, float):
        return repr(value + 0.0).removesuffix(".0")
    if isinstance(value, int):
        return str(value).lower()  # booleans too
    text = str(value)
    return "'" + text if FORMULA.match(text) else text
