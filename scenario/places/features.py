"""Reads the features of a map file, whose format is recognised by its content."""

from pathlib import Path

from ...core.progress import QUIET, HeldWarnings, Progress
from ..limits import MAX_TABLE_BYTES
from ..text import read_text
from .geojson import Entry, is_json, read_features


def is_map_file(path: Path) -> bool:
    """False for a table."""
    return is_json(read_text(path, MAX_TABLE_BYTES, HeldWarnings()))  # the reader that follows warns again


def read_map(path: Path, progress: Progress = QUIET) -> list[Entry]:
    return read_features(path, read_text(path, MAX_TABLE_BYTES, progress))
