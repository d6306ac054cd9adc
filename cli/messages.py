"""Messages on standard error. A log gets plain lines, so a script does not wait for Rich to load."""

import re
import sys

# Control characters but tab and newline, overrides of the writing direction, and lone surrogates.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text, with anything that would steer a terminal spelled out."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def on_terminal() -> bool:
    return bool(sys.stderr) and sys.stderr.isatty()  # it is None if the shell closed it


def say(message: str, label: str = "", style: str = "") -> None:
    """It is not wrapped, so that its paths and commands can be copied."""
    label, message = f"{label}: " if label else "", printable(message)
    if on_terminal():
        from rich.text import Text

        from .console import err

        err.print(Text.assemble((label, style), message), soft_wrap=True)
    elif sys.stderr:
        print(label + message, file=sys.stderr, flush=True)
