"""Settings that shorten a command's start and end. They are for a process of our own, never a library user's."""

import atexit
import gc
import os

# Python collects after every 700 new objects. Imports and plans make millions, and next to no cycles.
OBJECTS_PER_COLLECTION = 200_000


def tune_process() -> None:
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)  # spares the last collection, of memory that the system is about to take back
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # or it reads the metadata of every installed package
