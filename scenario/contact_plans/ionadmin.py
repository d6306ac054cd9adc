"""What each command of ION's ionadmin does to the contacts."""

import re
from collections import defaultdict
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

from ..limits import MAX_QUANTITY
from ..names import quoted
from .entries import MAX_NODE

_INTEGER = re.compile(r"0[xX][0-9a-fA-F]{1,16}|[0-9]{1,20}")
_DECIMAL = re.compile(r"([0-9]+)\.[0-9]*")
_DOTTED_NODE = re.compile(r"([0-9]+)\.([0-9]+)")  # an allocator, and a node of that allocator
_NODES_PER_ALLOCATOR = 2**32
# ionadmin looks only at a command's first letter, so files may spell it out. Any other word is more likely a slip.
_SPELT_OUT = re.compile("add|brief|change|delete|echo|help|info|list|manage|quit|run|start|stop|test|version")
# Commands that run a node and leave its contacts alone.
_OTHER_COMMANDS = frozenset("1sxevh?ilmb!")
_HYPOTHETICAL, _REGISTRATION = "0", "-1"  # in place of a start time
_FORMS = {
    "a": ((5, 6), "a contact START STOP FROM TO BYTES_PER_SECOND [CONFIDENCE]"),
    "c": ((4, 5), "c contact START FROM TO BYTES_PER_SECOND [CONFIDENCE]"),
    "d": ((3,), "d contact START FROM TO"),
}


class _Time(NamedTuple):
    dated: bool
    seconds: int  # from 1970 if dated, else from the start of the horizon

    def since(self, start: datetime | None) -> float:
        return round(self.seconds - start.timestamp(), 6) if self.dated and start else float(self.seconds)


# What ION makes of these stop times: a moment before every start, and the end of its calendar.
_SPECIAL_STOPS = {"0": _Time(False, -(2**63)), "-1": _Time(False, 2**63)}


class _Link(NamedTuple):
    region: int
    source: int
    target: int


class _Contact(NamedTuple):
    start: _Time
    stop: _Time
    bytes_per_s: int
    confidence: float
    place: str


class Script:
    """The state of ionadmin as it goes through a file. A bad command raises ValueError."""

    def __init__(self) -> None:
        self.contacts: dict[_Link, list[_Contact]] = defaultdict(list)
        self.remarks: dict[str, list[str]] = defaultdict(list)
        self.dates: list[int] = []
        self._reference = _Time(False, 0)
        self._region = 1
        self._place = ""
        self._ended = False
        self._tested = False

    def run(self, words: list[str], place: str) -> None:
        self._place = place
        command, *rest = words
        if _SPELT_OUT.fullmatch(command):
            command = command[0]
        if self._ended:
            self._remark("left out commands after q, as ION does")
        elif command == "q":
            self._ended = True
        elif command == "t":
            self._tested = True
        elif command == "r":
            self._remark("did not run the scripts of r commands, so any contacts in them are missing")
        elif command == "@":
            if len(rest) != 1:
                raise ValueError("@ takes one time; write it as @ 2026/04/27-00:00:00")
            self._reference = _Time(False, 0) if rest == ["0"] else self._time(rest[0])
            self._note_dates(self._reference)
        elif command == "^":
            if len(rest) == 1:  # otherwise ION stays in its region
                self._region = self._integer(rest[0], "the region", MAX_NODE)
        elif command in _FORMS and rest[:1] == ["contact"]:
            self._contact(command, rest[1:])
        elif command in _FORMS and rest[:1] == ["range"]:
            if command == "a":
                self._range(rest[1:])
        elif command not in _OTHER_COMMANDS:
            raise ValueError(f"{quoted(' '.join(words))} is not an ionadmin command; correct it, or put # before it")

    def _remark(self, remark: str) -> None:
        if self.remarks[remark][-1:] != [self._place]:
            self.remarks[remark].append(self._place)

    def _note_dates(self, *times: _Time) -> None:
        self.dates += [each.seconds for each in times if each.dated]

    def _contact(self, command: str, values: list[str]) -> None:
        counts, form = _FORMS[command]
        if len(values) not in counts:
            raise ValueError(f"the contact has {len(values)} values; write {form}")
        if self._tested:
            self._remark("ran contact commands after t, though ION stops there")
        is_scheduled = values[0] not in (_HYPOTHETICAL, _REGISTRATION)
        if command == "a" and is_scheduled:
            self._add(*values)
        elif command == "a":
            self._remark("left out contacts that start at 0 or -1, which ION does not schedule (write +0)")
        elif is_scheduled:
            self._amend(*values)
        elif command == "d" and values[0] == _REGISTRATION:
            self._unregister(self._link(*values[1:]))

    def _unregister(self, own: _Link) -> None:
        """A node that leaves a region takes its contacts with it."""
        if own.source != own.target:
            return
        for link, contacts in self.contacts.items():
            if link.region == own.region and own.source in (link.source, link.target):
                contacts.clear()

    def _add(self, start: str, stop: str, source: str, target: str, rate: str, confidence: str = "1") -> None:
        first, last = self._time(start), _SPECIAL_STOPS.get(stop) or self._time(stop)
        is_reversed = stop == "0" or (first.dated == last.dated and last.seconds < first.seconds)
        if not is_reversed:  # or a mistyped year would become the start of the horizon
            self._note_dates(first, last)
        contact = _Contact(first, last, self._integer(rate, "the rate"), _confidence(confidence), self._place)
        self.contacts[self._link(source, target)].append(contact)

    def _amend(self, start: str, source: str, target: str, rate: str = "", confidence: str = "") -> None:
        """Changes the contact that starts then or, without a rate, deletes it."""
        contacts = self.contacts[self._link(source, target)]
        time = None if start == "*" and not rate else self._time(start)
        if time is not None:
            self._note_dates(time)
        found = [at for at, each in enumerate(contacts) if time in (None, each.start)]
        if time is not None and not found:
            self._remark("found no contact to change or delete")
        for at in reversed(found):
            if not rate:
                del contacts[at]
                continue
            contacts[at] = contacts[at]._replace(bytes_per_s=self._integer(rate, "the rate"))
            if confidence:
                contacts[at] = contacts[at]._replace(confidence=_confidence(confidence))

    def _range(self, values: list[str]) -> None:
        if len(values) not in (5, 6):  # ION takes a confidence here too, and ignores it
            raise ValueError(f"the range has {len(values)} values; write a range START STOP FROM TO SECONDS")
        if self._integer(values[4], "the light time") > 1:
            self._remark("took light times above 1 s as 0")

    def _link(self, source: str, target: str) -> _Link:
        return _Link(self._region, self._node(source, "the sending node"), self._node(target, "the other node"))

    def _node(self, word: str, what: str) -> int:
        if not (dotted := _DOTTED_NODE.fullmatch(word)):
            return self._integer(word, what, MAX_NODE)
        allocator, node = (
            self._integer(part, f"a part of {what}", _NODES_PER_ALLOCATOR - 1) for part in dotted.groups()
        )
        self._remark(f"named nodes with a dot by their full number, as ION does (1.2 is {_NODES_PER_ALLOCATOR + 2})")
        return allocator * _NODES_PER_ALLOCATOR + node

    def _time(self, word: str) -> _Time:
        if word.startswith("+"):
            return _Time(self._reference.dated, self._reference.seconds + self._integer(word[1:], "the time after +"))
        try:
            moment = datetime.strptime(word, "%Y/%m/%d-%H:%M:%S").replace(tzinfo=UTC)
        except ValueError:
            raise ValueError(f"{quoted(word)} is not a time; write +60, or UTC as 2026/04/27-00:01:00") from None
        return _Time(True, int(moment.timestamp()))

    def _integer(self, word: str, what: str, high: float = MAX_QUANTITY) -> int:
        """As C reads it: octal after 0, and hexadecimal after 0x."""
        if decimal := _DECIMAL.fullmatch(word):
            word = decimal[1]
            self._remark("read numbers only up to their decimal point, as ION does")
        if not _INTEGER.fullmatch(word):
            raise ValueError(f"{what} is {quoted(word)}; write a whole number from 0, in digits only")
        if word.startswith("0") and word.isdigit():
            if "8" in word or "9" in word:
                raise ValueError(f"{what} is {word}, which ION takes for octal and misreads; remove the leading zero")
            if (value := int(word, 8)) != int(word):
                self._remark("read numbers with a leading zero as octal, as ION does (010 is 8)")
        else:
            value = int(word, 0)
        if value > high:
            raise ValueError(f"{what} is {word}, but must be at most {high:.0f}")
        return value


def _confidence(word: str) -> float:
    with suppress(ValueError):
        if 0 <= (value := float(word)) <= 1:
            return value
    raise ValueError(f"the confidence is {quoted(word)}; write a number from 0 to 1, such as 0.5")
