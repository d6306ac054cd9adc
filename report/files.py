"""Writing and reading a plan folder, at the import path that users' programs know."""

from .folder.read import read_folder
from .folder.write import write_folder

__all__ = ["read_folder", "write_folder"]
