"""Compiling kernels in child processes, and deciding whether a user's call can have them.

A part is *ready* once its warm-up has run to the end with today's sources, and while all the kernels that
this left on disk are intact. Finding that out does not import numba.
"""

from __future__ import annotations

import atexit
import gc
import os
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from thetaset.api.warm_up import stages_of, warm_up
from thetaset.runtime import kernel_cache
from thetaset.runtime.budget import Budget, clock, end_with_parent
from thetaset.runtime.machine import available_memory

if TYPE_CHECKING:
    from subprocess import Popen

_POLL_SECONDS = 0.1
_PROCESS_BYTES = 10**9

known_ready: set[str] = set()
"""The parts that this process need not check again."""
_child: Popen[bytes] | None = None


def wait_for_kernels(part: str, budget: Budget, threads: int) -> bool:
    """Whether the call can use the part's kernels. If they are missing, a child compiles them.

    The answer is no only if the budget ends first. The child then goes on alone, for the next call.
    """
    with clock.paused():
        if is_ready(part):
            return True
    _announce()
    started = False
    while not is_ready(part):
        if (_child is None or _child.poll() is not None) and (lock := _take_lock(wait=False)):
            with lock:
                if started or not _start_child(part, threads, lock):
                    kernel_cache.fetch_kernels()
                    known_ready.add(part)  # if no child can do it, this process compiles what it needs
            started = True
        elif budget.expired():
            return False
        else:
            time.sleep(min(_POLL_SECONDS, budget.remaining()))
    return True


def is_ready(part: str) -> bool:
    """Whether the part's kernels can be loaded, with no compiling."""
    if part not in known_ready and os.environ.get("NUMBA_DISABLE_JIT", "0") == "0":
        entries = kernel_cache.read_entry(f"{_record_folder()}/{part}")
        if entries is None or not all(map(kernel_cache.read_entry, entries)):
            return False
        kernel_cache.fetch_kernels()
        known_ready.add(part)
    return True


def compile_parts(parts: Sequence[str], threads: int, report: Callable[[str], None]) -> None:
    """Make the parts ready, and report each step. If another process is compiling, it goes first."""
    if all(map(is_ready, parts)):
        return
    if not (lock := _take_lock(wait=False)):
        report("waiting for another process that is compiling the kernels")
    with lock or _take_lock(wait=True):  # type: ignore[union-attr]
        _compile([part for part in parts if not is_ready(part)], threads, report)


def _compile(parts: Sequence[str], threads: int, report: Callable[[str], None]) -> None:
    """Share out the stages, and then run them all here, which shows that no kernel is missing."""
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
    from multiprocessing import get_context

    stages = stages_of(parts)
    processes = max(1, min(threads, len(stages), available_memory() // _PROCESS_BYTES))
    # Of two processes that compile one kernel for different types, only one keeps its work. Other parts
    # call kernels of `auto` with types of their own, so they wait for it.
    of_auto = stages_of(["auto"]) if stages else {}
    waves = [name for name in stages if name in of_auto], [name for name in stages if name not in of_auto]
    report(f"compiling the kernels in {len(stages)} steps; this is needed once")
    pool = ProcessPoolExecutor(processes, get_context("spawn"), _prepare_worker)
    with suppress(BrokenExecutor), pool:  # what a killed worker leaves undone is done here
        for before, wave in zip((0, len(waves[0])), waves, strict=True):
            running = {pool.submit(_run_stage, stages[name]): name for name in wave}
            for count, done in enumerate(as_completed(running), before + 1):
                done.result()
                report(f"compiled {running[done]} ({count} of {len(stages)})")
    kernel_cache.fetch_kernels()
    warm_up(parts)
    entries = [kernel.entry for kernel in kernel_cache.imported_kernels.values()]
    for part in parts:
        kernel_cache.write_entry(f"{_record_folder()}/{part}", list(filter(kernel_cache.read_entry, entries)))
    kernel_cache.prune()


def _prepare_worker() -> None:
    from multiprocessing import parent_process

    end_with_parent(parent_process().join)  # type: ignore[union-attr]
    gc.set_threshold(1_000_000)  # the compiler makes millions of objects, and few of them are garbage yet


def _run_stage(stage: Callable[[], None]) -> None:
    kernel_cache.fetch_kernels()
    stage()


@cache
def _record_folder() -> str:
    """The folder that records which parts are ready, named by the files with kernels or warm-ups."""
    sources = [path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))]
    signs = (b"runtime.jit", b"runtime.intrinsics", b"import numba", b"def warm_up", b"STAGES")
    return f"ready-{kernel_cache.source_hash(*(each for each in sources if any(s in each for s in signs)))}"


def _take_lock(wait: bool) -> IO[bytes] | None:
    """The right to compile, which lasts while any process has the file open. None if it is taken."""
    path = kernel_cache.writable_folder() / _record_folder() / "lock"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        lock = path.open("a+b")
    except OSError:  # the disk is full, or the file is another user's
        return Path(os.devnull).open("rb")
    with suppress(ImportError, OSError):  # where there are no locks, two may do the same work
        import fcntl

        try:
            fcntl.flock(lock, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except BlockingIOError:
            lock.close()
            return None
    return lock


def _start_child(part: str, threads: int, lock: IO[bytes]) -> bool:
    """The child holds the lock as its standard input, and none of the caller's pipes or folders."""
    from subprocess import DEVNULL, Popen

    global _child
    if getattr(sys, "frozen", False) or not sys.executable:
        return False
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, filter(None, sys.path)))}
    if os.environ.get("NUMBA_CACHE_DIR") or not kernel_cache.keeps_kernels():
        environment["NUMBA_CACHE_DIR"] = str(kernel_cache.writable_folder().parent)
    code = f"from {__name__} import _compile; _compile([{part!r}], {threads}, print)"
    streams: Any = {"stdin": lock, "stdout": DEVNULL, "stderr": DEVNULL, "start_new_session": True}
    try:
        _child = Popen([sys.executable, "-P", "-c", code], cwd=os.sep, env=environment, **streams)
    except OSError:
        return False
    if not kernel_cache.keeps_kernels():
        atexit.register(_child.kill)
    return True


@cache
def _announce() -> None:
    import logging

    if kernel_cache.keeps_kernels():
        advice = "it goes on if this run ends first, and later runs use its work"
    else:
        advice = "no folder can keep them for later runs, so set NUMBA_CACHE_DIR to a writable one"
    logging.getLogger("thetaset").warning(
        "thetaset: a background process is compiling the kernels, which can take a minute; %s", advice
    )
