"""The decorators for compiled kernels. Compiling one, or loading it from disk, stops the clock."""

import os
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from thetaset.runtime.budget import clock
from thetaset.runtime.kernel_cache import CachedKernel, imported_kernels, source_hash, temporary_folder

with clock.paused():
    import numba
    from numba.core import event
    from numba.extending import register_jitable

    numba.typeof(np.zeros(1))  # the first look at an array loads more modules

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "fastmath": False}
"""Both are stated, because a function takes an option that it lacks from its first caller."""


def kernel(function: _Function) -> _Function:
    """Compile a function on first use, cache it on disk, and run it without the interpreter lock."""
    return _cached(function, _OPTIONS)


def fast_kernel(function: _Function) -> _Function:
    """As `kernel`, but sums may be reordered, so that they vectorise. Not for rigorous bounds."""
    return _cached(function, _OPTIONS | {"fastmath": {"reassoc", "contract"}})


def callee(function: _Function, inline: bool) -> _Function:
    """Let kernels call a function. It is compiled and stored as a part of them."""
    _module_hash(function.__globals__)
    return cast(_Function, register_jitable(forceinline=inline, **_OPTIONS)(function))


def _cached(function: _Function, options: dict[str, Any]) -> _Function:
    """numba settles on a function's cache folder when it is decorated, so no other function gets ours."""
    with clock.paused(), _decorating:
        entry = f"{function.__module__}-{_module_hash(function.__globals__)}/{function.__qualname__}"
        folder = temporary_folder(os.getpid()) / str(len(imported_kernels))
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled = numba.njit(cache=True, nogil=True, **options)(function)
        finally:
            numba.config.CACHE_DIR = users_folder
        if not folder.exists():  # a setting of numba overrules ours, and its own cache could be stale
            return cast(_Function, numba.njit(nogil=True, **options)(function))
        imported_kernels[compiled] = CachedKernel(entry, next(folder.iterdir()))
        imported_kernels[compiled].fetch()
    return cast(_Function, compiled)


_decorating = threading.Lock()
_module_hashes: dict[str, str] = {}


def _module_hash(namespace: dict[str, Any]) -> str:
    """The hash of a module with kernels. At its first kernel, all its imports are done."""
    if (name := namespace["__name__"]) not in _module_hashes:
        with clock.paused():
            _module_hashes[name] = source_hash(Path(__file__).read_bytes(), _description(namespace))
    return _module_hashes[name]


def _description(namespace: dict[str, Any]) -> bytes:
    """All that a module's kernels are compiled from: its source, and what it has imported."""
    facts = [(key, *_facts(value)) for key, value in namespace.items() if not key.startswith("__")]
    return Path(namespace["__file__"]).read_bytes() + repr([each for each in facts if each[1:]]).encode()


def _facts(value: Any) -> Iterator[object]:
    """What a kernel can take over from a global. Plain functions and most classes it cannot use at all."""
    if isinstance(value, int | float | str | np.generic | np.dtype):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.tolist()
    elif isinstance(value, tuple):
        for member in value:
            yield from _facts(member)
    elif isinstance(value, ModuleType):
        is_ours = value.__name__ in _module_hashes or value.__name__.startswith("thetaset.")
        if is_ours and not hasattr(value, "__path__"):
            yield _module_hashes.get(value.__name__) or _description(vars(value))
    elif callable(value):
        yield _module_hashes.get(getattr(value, "__module__", "")), getattr(value, "_fields", None)


class _CompilerWatch(threading.local, event.Listener):  # type: ignore[misc]
    """Stops the clock while a thread is in the compiler, and stores its kernels when it comes out.

    numba holds its compiler's lock while it loads a function, or compiles and saves one.
    """

    def __init__(self) -> None:
        self._depth = 0
        self._compiled: list[CachedKernel] = []

    def on_start(self, started: Any) -> None:
        self._depth += 1
        clock.pause()
        if started.kind == "numba:compile" and started.data["dispatcher"] in imported_kernels:
            self._compiled.append(imported_kernels[started.data["dispatcher"]])

    def on_end(self, _ended: Any) -> None:
        if not self._depth:  # the thread went in before this module was imported
            return
        self._depth -= 1
        try:
            while not self._depth and self._compiled:
                self._compiled.pop().store()
        finally:
            clock.resume()


_watch = _CompilerWatch()
event.register("numba:compiler_lock", _watch)
event.register("numba:compile", _watch)
