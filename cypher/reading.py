"""What a user's statement says, read as the server reads it: a word in a string or a comment says nothing."""

import re
from itertools import pairwise

_ESCAPE = re.compile(r"\\\\|\\u([0-9a-fA-F]{4})")
_TOKEN = re.compile(
    r"""
      (?P<comment> //[^\r\n]* | /\*.*?(?:\*/|\Z) )
    | (?P<string> '(?:\\.|[^'\\])*+'? | "(?:\\.|[^"\\])*+"? )
    | `(?:``|[^`])*+`?  # a quoted name
    | \w[\w$]*
    | [!-~]  # any other character is taken for a space, of which Cypher has many
    """,
    re.VERBOSE | re.DOTALL,
)
_STRING = "'"  # stands for any string
_TEXT_OPERATORS = (["STARTS", "WITH"], ["ENDS", "WITH"], ["=", "~"])
_NAME_PROPERTIES = ("NAME", "SCENARIO_NAME")


def parameter_names(text: str) -> set[str]:
    """Without their `$`."""
    return {_unquoted(name) for before, name in pairwise(_tokens(text)) if before == "$"}


def names_our_labels(text: str) -> bool:
    return any(_unquoted(token).startswith("Oec") for token in _tokens(text))


def wants_text(text: str, parameter: str) -> bool:
    """Whether the parameter is compared with a name or searched for, where a whole id would be wrong."""
    tokens = [_unquoted(token).upper() for token in _tokens(text)]
    for place, pair in enumerate(pairwise(tokens)):
        if pair != ("$", parameter.upper()):
            continue
        before = ["", "", *tokens[:place]][-2:]
        if before in _TEXT_OPERATORS or before[1] == "CONTAINS":
            return True
        if before[0] in _NAME_PROPERTIES and before[1] in ("=", ":"):
            return True
        after = tokens[place + 2 : place + 6]  # such as: = s . name
        if after[::2] == ["=", "."] and after[-1] in _NAME_PROPERTIES:
            return True
    return False


def list_procedures(text: str) -> list[str]:
    """The whole names of those that the statement calls."""
    tokens, names = _tokens(text), []
    for place, token in enumerate(tokens):
        if token.upper() == "CALL" and tokens[place + 2 : place + 3] == ["."]:
            last = place + 1
            while tokens[last + 1 : last + 2] == ["."]:
                last += 2
            names.append("".join(map(_unquoted, tokens[place + 1 : last + 1])))
    return names


def find_ending(text: str) -> str | None:
    """The command or procedure with which the statement would end transactions or connections, if it has one."""
    for first, second in pairwise(token.upper() for token in _tokens(text)):
        if first == "TERMINATE" and second in ("TRANSACTION", "TRANSACTIONS"):
            return "TERMINATE TRANSACTIONS"
    return next((name for name in list_procedures(text) if name.lower().startswith("dbms.kill")), None)


def _tokens(text: str) -> list[str]:
    # The server replaces escapes first, so an escaped quote or line break can end a string or a comment.
    unescaped = _ESCAPE.sub(lambda match: chr(int(match[1], 16)) if match[1] else match[0], text)
    return [_STRING if match["string"] else match[0] for match in _TOKEN.finditer(unescaped) if not match["comment"]]


def _unquoted(token: str) -> str:
    return token[1:-1].replace("``", "`") if token.startswith("`") else token
