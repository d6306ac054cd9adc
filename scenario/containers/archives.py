"""Opens a zip archive in memory. Nothing is unpacked to disk, and no archive inside it is opened."""

import copy
import io
import struct
import zipfile
import zlib
from functools import cached_property
from pathlib import Path

from ...core.errors import InputError
from ..limits import MAX_ARCHIVE_FILES, MAX_TABLE_BYTES, MAX_UNPACKED_BYTES
from ..names import quoted
from ..text import read_bytes, read_head

_FAULTS = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, ValueError, OverflowError, RuntimeError)
_LISTING = b"PK\x01\x02"  # begins each file's entry in the table of contents


def is_archive(path: Path) -> bool:
    return read_head(path).startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive:
    """The files of an archive that keeps to the limits."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._data = read_bytes(path, MAX_TABLE_BYTES)
        # Millions of entries are slow even to list. Packed data may hold the mark too, hence the margin.
        if self._data.count(_LISTING) > 20 * MAX_ARCHIVE_FILES:
            raise self._crowded()
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(self._data))
        except _FAULTS:
            raise self._damaged() from None
        members = self._zip.infolist()
        if len(members) > MAX_ARCHIVE_FILES:
            raise self._crowded()
        unpacked_bytes = sum(member.file_size for member in members)
        if unpacked_bytes > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path}: it unpacks to {unpacked_bytes / 1e6:,.1f} MB, over the limit of "
                f"{MAX_UNPACKED_BYTES / 1e6:g} MB. Save only the part that you need."
            )
        self._members: dict[str, zipfile.ZipInfo] = {}
        for member in members:
            name = member.filename.replace("\\", "/")  # as older Windows tools write folders
            if not name.endswith("/") and self._members.setdefault(name, member) is not member:
                raise InputError(f"{path}: it holds two files called {quoted(name)}. Zip it again with one.")
        self.names = [name for name in self._members if not _is_clutter(name)]

    def read(self, name: str) -> bytes:
        """One of `names`. No more is unpacked than the size that the archive states."""
        member = self._members[name]
        if member.flag_bits & 1:
            raise InputError(f"{self.path}: {quoted(name)} in it has a password. Save it without one.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # the others unpack without bound
            raise InputError(f"{self.path}: {quoted(name)} in it is packed in a rare way. Zip it again with Deflate.")
        with_spare_byte = copy.copy(member)  # which shows whether there is more than the archive states
        with_spare_byte.file_size += 1
        try:
            with self._zip.open(with_spare_byte) as file:
                data = file.read(with_spare_byte.file_size)
        except _FAULTS:
            raise self._damaged() from None
        if len(data) != member.file_size:
            raise self._damaged()
        return data

    @cached_property
    def data(self) -> bytes:
        """The whole archive, with its stated sizes checked, for a library that would not heed them."""
        for name in self._members:
            self.read(name)
        return self._data

    def _crowded(self) -> InputError:
        return InputError(
            f"{self.path}: it holds more than the limit of {MAX_ARCHIVE_FILES:,} files. "
            "Unpack it, and name the one file that you need."
        )

    def _damaged(self) -> InputError:
        return InputError(f"{self.path}: this archive is damaged or cut short. Download or save it again.")


def _is_clutter(name: str) -> bool:
    """What macOS adds."""
    return name.startswith("__MACOSX/") or name.rpartition("/")[2].startswith("._")
