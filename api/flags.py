"""Messages name the command line's flags. This puts the Python calls' arguments in their place."""

import re

# What follows the two dashes, and what takes the place of it all. The first that fits is used.
_ARGUMENTS = {
    r"no-db": "db=False",
    r"(timeline|reload|write)": r"\1=True",
    r"param (\w+=\w+)": r"\1",
    r"planner (optimal|ilp|gsesh|fog|ag)": r'planner="\1"',
    r"(stations|processors) (K|\d+)": r"\1=\2",
    r"vary ([\w.]+=\d+\.\.\d+)": r'vary="\1"',
    r"(?:out|plot) ": "",
    r"out": "path",
    r"from": "`from_plan`",
    r"(set|vary|at|planner|stations|processors|jobs|scheduler)": r"`\1`",
}
_PHRASES = {"repeat --planner": "give `planner` a list", "`oecplan query` lists": "oecplan.query() lists"}
_QUOTED_OR_COMMAND = re.compile(r"""(`oecplan [^`]*`|(?<!\w)'[^'\n]*'|"[^"\n]*")""")


def without_flags(message: str) -> str:
    """A whole command keeps its flags, as it can still be run. So does the user's own text, in quotes."""
    for phrase, replacement in _PHRASES.items():
        message = message.replace(phrase, replacement)
    parts = _QUOTED_OR_COMMAND.split(message)
    for flag, argument in _ARGUMENTS.items():
        parts[::2] = [re.sub(rf"(?<![^\s`(])--{flag}(?:(?<= )|(?![\w-]))", argument, part) for part in parts[::2]]
    return "".join(parts)
