"""Opens a zip archive in memory. Nothing is unpacked to disk, and no archive inside it is opened."""

import io
import zipfile
import zlib
from pathlib import Path

from ...core.errors import InputError
from ..limits import MAX_ARCHIVE_FILES, MAX_TABLE_BYTES, MAX_UNPACKED_BYTES
from ..names import quoted
from ..text import read_bytes, read_head

_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


def is_archive(path: Path) -> bool:
    return read_head(path).startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Archive:
    """The files of an archive that keeps to the limits."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.data = read_bytes(path, MAX_TABLE_BYTES)
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(self.data))
        except _FAULTS:
            raise self._damaged() from None
        members = self._zip.infolist()
        if len(members) > MAX_ARCHIVE_FILES:
            raise InputError(
                f"{path}: it holds {len(members):,} files, over the limit of {MAX_ARCHIVE_FILES:,}. "
                "Unpack it, and name the one file that you need."
            )
        unpacked_bytes = sum(member.file_size for member in members)
        if unpacked_bytes > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path}: it unpacks to {unpacked_bytes / 1e6:,.0f} MB, over the limit of "
                f"{MAX_UNPACKED_BYTES / 1e6:g} MB. Save only the part that you need."
            )
        self.names = [member.filename for member in members if not _is_clutter(member)]

    def read(self, name: str) -> bytes:
        """One of `names`. No more is unpacked than the size that the archive states."""
        member = self._zip.getinfo(name)
        if member.flag_bits & 1:
            raise InputError(f"{self.path}: {quoted(name)} in it has a password. Save it without one.")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # the others unpack without bound
            raise InputError(f"{self.path}: {quoted(name)} in it is packed in a rare way. Zip it again with Deflate.")
        try:
            with self._zip.open(member) as file:
                return file.read(member.file_size + 1)
        except _FAULTS:
            raise self._damaged() from None

    def _damaged(self) -> InputError:
        return InputError(f"{self.path}: this archive is damaged or cut short. Download or save it again.")


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    """Folders, and what macOS adds."""
    name = member.filename
    return name.endswith("/") or name.startswith("__MACOSX/") or name.rpartition("/")[2].startswith("._")
