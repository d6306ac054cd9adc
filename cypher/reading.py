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

SEARCH = "~"  # in place of a property, for a parameter that is searched for in a text

# These match in `_spaced` text.
_CALLS = r"(?:\w+ \( )*"  # as in toLower(
_COMPARISON = r"(?:\) )*(?:[=<>!] )+"
_IN_LIST = r"(?:\) )*IN \[ (?:(?:'|\$ \w+) , )*"
_OPERAND = r"(?P<dot>\. )?\b(?P<name>\w+) "
_SEARCHED = re.compile(rf"(?:STARTS WITH|ENDS WITH|CONTAINS|= ~) {_CALLS}$", re.IGNORECASE)
_KEY_BEFORE = re.compile(rf"(\w+) : {_CALLS}$")
_OPERAND_BEFORE = re.compile(rf"{_OPERAND}(?:{_COMPARISON}|{_IN_LIST}){_CALLS}$", re.IGNORECASE)
_OPERAND_AFTER = re.compile(rf"{_COMPARISON}{_CALLS}(?:\w+ (?=\.))?{_OPERAND}")
_ALIAS = re.compile(r"\. (\w+) (?:\) )*AS (\w+)", re.IGNORECASE)
_ASSIGNED = re.compile(r"(?:\bSET|,) \w+ \. (\w+) = ", re.IGNORECASE)
_LABEL = re.compile(r"\( (?:\w+ )?: (\w+)")


def parameter_names(text: str) -> set[str]:
    """Without their `$`."""
    return {_unquoted(name) for before, name in pairwise(_tokens(text)) if before == "$"}


def list_labels(text: str) -> list[str]:
    """The first label of each node in the statement's patterns."""
    return _LABEL.findall(_spaced(text))


def has_our_label(text: str) -> bool:
    return any(label.startswith("Oec") for label in list_labels(text))


def list_assigned(text: str) -> list[str]:
    """The properties that the statement sets by name."""
    return _ASSIGNED.findall(_spaced(text))


def find_partners(text: str, parameter: str) -> set[str]:
    """The properties that the parameter is compared with or written to, as far as that is plain to see, and SEARCH."""
    spaced, partners = _spaced(text), set()
    aliases = {alias: name for name, alias in _ALIAS.findall(spaced)}
    for use in re.finditer(rf"\$ {parameter} ", spaced):
        before, after = spaced[: use.start()], spaced[use.end() :]
        if _SEARCHED.search(before):
            partners.add(SEARCH)
        elif operand := _OPERAND_BEFORE.search(before) or _OPERAND_AFTER.match(after):
            if name := operand["name"] if operand["dot"] else aliases.get(operand["name"]):
                partners.add(name)
        elif key := _KEY_BEFORE.search(before):
            partners.add(key[1])
    return partners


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


def _spaced(text: str) -> str:
    """With one space after each token."""
    return "".join(f"{_unquoted(token)} " for token in _tokens(text))


def _unquoted(token: str) -> str:
    return token[1:-1].replace("``", "`") if token.startswith("`") else token
