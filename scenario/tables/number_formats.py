"""What the format of a workbook's cell says about its number."""

import re
from typing import NamedTuple

from ..containers.markup import Element
from .quantities import is_some_unit

_BUILT_IN_DATES = {str(number) for number in (*range(14, 23), 45, 46, 47)}
_LITERAL = r'"[^"]*"|\\.'
# A comma after the digits would show the number in thousands, and the unit then is not that of the stored value.
_NUMBER_AND_TEXT = re.compile(rf"(?:General|[#,]*[0#]+(?:\.[0#]+)?)((?:{_LITERAL}|[ °])+)")


class NumberFormat(NamedTuple):
    is_date: bool = False
    unit: str = ""  # as `0" ft"` shows


def read_formats(styles: Element) -> dict[str, NumberFormat]:
    """Those that say anything, by the number of the style that has them."""
    codes = {
        each.attributes["numFmtId"]: each.attributes.get("formatCode", "")
        for group in styles.named("numFmts")
        for each in group.named("numFmt")
    }
    known = dict.fromkeys(_BUILT_IN_DATES, NumberFormat(is_date=True))
    known |= {number: _read(code[:255]) for number, code in codes.items()}
    numbers = [each.attributes.get("numFmtId", "") for group in styles.named("cellXfs") for each in group.named("xf")]
    return {str(style): known[number] for style, number in enumerate(numbers) if any(known.get(number, ()))}


def _read(code: str) -> NumberFormat:
    # A format has a section for each sign. Where their texts differ, as N and S do, they only show the sign.
    sections = [_NUMBER_AND_TEXT.fullmatch(each.removeprefix("[Red]").lstrip("\\-")) for each in code.split(";")[:2]]
    texts = {re.sub(r'["\\]', "", found[1]).strip() if found else "" for found in sections}
    text = texts.pop() if len(texts) == 1 else ""
    if is_some_unit(text) or text.lstrip("° ") in ("S", "W"):
        return NumberFormat(unit=text)
    symbols = re.sub(rf"{_LITERAL}|\[[^]]{{3,}}\]", "", code)
    return NumberFormat(is_date=re.search("[dmyhs]", symbols, re.IGNORECASE) is not None)
