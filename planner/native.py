"""Runs a compiled loop without numba, which takes longer to start than GSESH takes to plan the paper's scenario.

numba compiles the loop once, as a C function. Its machine code is kept beside Python's bytecode, and later runs link
it with llvmlite alone. Wherever that cannot be done, the loop runs through numba and its cache like any other.
"""

import ctypes
import hashlib
import inspect
import os
import platform
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec

import llvmlite
import numpy as np
from llvmlite import binding as llvm

from ..core.disk import probe_folder, replace_file
from .compiled import compiled, digest_of_shared_loops, register_inner_loops

P = ParamSpec("P")

SUPPORTED = sys.platform == "linux" and platform.machine() == "x86_64"  # where llvmlite's linker has been tried
_ENTRY = "oecplan_entry"
_C_FUNCTION = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p)
_DIGEST_BYTES = 32
_lock = threading.Lock()


class _Linked(NamedTuple):
    call: Callable[[int, int], int]
    owners: tuple[object, ...]  # the code is unloaded once these are gone


def bind(loop: Callable[P, int], *arguments: P.args, **_: P.kwargs) -> Callable[[], int]:
    """Like `functools.partial`, for an `inner` loop.

    It may take numbers, contiguous arrays of one dimension, and named tuples of those.
    """
    arrays: list[np.ndarray] = []
    kinds: dict[str, type] = {}
    call = f"loop({', '.join(_spell(argument, arrays, kinds) for argument in arguments)})"
    with _lock:
        linked = _load(loop, call, tuple(kinds.values())) if SUPPORTED else None
        if linked is None:
            return partial(_through_numba(loop), *arguments)
    table = np.array([[array.ctypes.data for array in arrays], [len(array) for array in arrays]], np.int64)

    def run(_alive: object = arrays) -> int:
        return linked.call(table[0].ctypes.data, table[1].ctypes.data)

    return run


def _spell(value: Any, arrays: list[np.ndarray], kinds: dict[str, type]) -> str:
    """The expression that makes the value again from a table of addresses and lengths."""
    if isinstance(value, tuple):
        kinds[type(value).__name__] = type(value)
        return f"{type(value).__name__}({', '.join(_spell(part, arrays, kinds) for part in value)})"
    is_array, at = isinstance(value, np.ndarray), len(arrays)
    arrays.append(array := value if is_array else np.array([value]))
    if array.ndim != 1 or not array.flags.c_contiguous or array.dtype.kind not in "bif":
        raise TypeError(f"A compiled loop cannot take {value!r}.")
    return f"carray(address[{at}], length[{at}], np.{array.dtype.name})" + ("" if is_array else "[0]")


@cache
def _through_numba(loop: Callable[..., int]) -> Callable[..., int]:
    return compiled(loop)


@cache
def _load(loop: Callable[..., int], call: str, kinds: tuple[type, ...]) -> _Linked | None:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    source = Path(inspect.getfile(loop))
    facts = (call, digest_of_shared_loops(), llvmlite.__version__, *_processor())
    key = hashlib.sha256(repr(facts).encode() + source.read_bytes() + Path(__file__).read_bytes()).hexdigest()[:16]
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or source.parent / "__pycache__")
    path = folder / f"{source.stem}.{loop.__name__}.{key}.o"
    if (code := _read(path)) is None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            probe_folder(folder)
        except OSError:
            return None
        code = _compile(loop, call, kinds)
        with suppress(OSError):
            replace_file(path, code + hashlib.sha256(code).digest())
    return _link(code)


def _processor() -> tuple[str, str]:
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def _read(path: Path) -> bytes | None:
    """None unless the file is whole, since damaged code would crash the process."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    code, digest = content[:-_DIGEST_BYTES], content[-_DIGEST_BYTES:]
    return code if hashlib.sha256(code).digest() == digest else None


def _compile(loop: Callable[..., int], call: str, kinds: tuple[type, ...]) -> bytes:
    numba: Any = import_module("numba")
    register_inner_loops()
    names = {"loop": loop, "carray": numba.carray, "np": np} | {kind.__name__: kind for kind in kinds}
    entry = eval(f"lambda address, length: {call}", names)  # made of our own types' names, never of a user's text
    function = numba.cfunc("int64(CPointer(voidptr), CPointer(int64))")(entry)
    module = llvm.parse_assembly(function.inspect_llvm())
    module.get_function(function.native_name).name = _ENTRY
    name, features = _processor()
    machine = llvm.Target.from_default_triple().create_target_machine(name, features, opt=3, jit=True)
    # With only the entry in view, LLVM sees that the loop cannot fail, and drops numba's handling of errors.
    for each in module.functions:
        if not each.is_declaration and each.name != _ENTRY:
            each.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))


def _link(code: bytes) -> _Linked | None:
    """None if the code needs more than the C library, as it would numba's helpers in order to raise an error."""
    engine = llvm.create_lljit_compiler(suppress_errors=True)
    builder = llvm.JITLibraryBuilder().add_object_img(code).add_current_process().export_symbol(_ENTRY)
    try:
        library = builder.link(engine, "loop")
    except RuntimeError:
        return None
    return _Linked(_C_FUNCTION(library[_ENTRY]), (library, engine))
