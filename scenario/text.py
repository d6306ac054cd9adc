"""Reads a text file in whichever encoding an editor or a spreadsheet saved it."""

import codecs
import re
from pathlib import Path

from ..core.errors import InputError
from ..core.progress import QUIET, Progress

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    OLD_WORKBOOK: "an Excel workbook",
    b"PAR1\x15": "a Parquet file",
    b"SQLite format 3\0": "an SQLite database",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF-": "a PDF document",
}


def read_text(path: Path, max_bytes: int, progress: Progress = QUIET) -> str:
    """The file's text, without a byte-order mark and with "\\n" for every line end."""
    return decode(path, read_bytes(path, max_bytes), progress)


def decode(path: Path | str, data: bytes, progress: Progress = QUIET) -> str:
    """As `read_text`, for bytes at hand. `path` names them in messages."""
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"{path}: this is {kind}. Save or unpack it as plain UTF-8 text.")
    encoding = _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{path}: byte {error.start} is not valid {encoding.upper()}. Save the file again as UTF-8."
            ) from None
        text = _decode_legacy(path, data, error.start, progress)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file, as it holds zero bytes. Save it as plain UTF-8 text.")
    # Ctrl-Z ends a file that DOS tools wrote.
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def read_head(path: Path) -> bytes:
    """The first bytes, by which a binary format is known. None of a pipe, which can be read only once."""
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as file:
            return file.read(100)
    except OSError:  # the reader that follows says why
        return b""


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe reports no size, so the read is bounded too.
            data = None if path.stat().st_size > max_bytes else file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path and its permissions.") from None
    if data is None or len(data) > max_bytes:
        raise InputError(f"{path}: larger than the limit of {max_bytes / 1e6:g} MB. Check the path, or plan less.")
    return data


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every second byte.
    even, odd, half = data[:400:2].count(0), data[1:400:2].count(0), len(data[:400]) // 4
    if odd > half >= even:
        return "utf-16-le"
    return "utf-16-be" if even > half >= odd else None


def _decode_legacy(path: Path | str, data: bytes, offset: int, progress: Progress) -> str:
    """A file does not say which code page it uses, so the guess is shown."""
    line = len(re.findall(rb"\r\n?|\n", data[:offset])) + 1
    # Legacy text is seldom valid UTF-8 by chance, so much of that means a damaged UTF-8 file.
    as_utf8 = data.decode("utf-8", "replace")
    damaged = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) >= 2 * damaged:
        raise InputError(f"{path}, line {line}: a byte here is not UTF-8. Retype the line, and save the file as UTF-8.")
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(f"{path}, line {line}: neither UTF-8 nor Windows-1252. Save the file as UTF-8.") from None
    if "\0" not in text:
        progress.warn(
            f"{path} is not UTF-8 and was read as Windows-1252: line {line} has "
            f"{text[max(offset - 15, 0) : offset + 15]!r}. If that looks wrong, save the file as UTF-8."
        )
    return text
