"""The cores and memory that this process may use."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any

from thetaset.errors import InputError
from thetaset.runtime.budget import clock

_THREADS_FROM = 350
"""On matrices of a lower order BLAS threads gain nothing, and lose a lot when the cores are busy."""


def available_cores() -> int:
    """The number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


_imposed_limits: list[int] = []


def limit_memory(size: float) -> None:
    """From now on, let this process count on at most `size` bytes."""
    _imposed_limits.append(int(size))


def available_memory() -> int:
    """The bytes of memory of this machine, or less under a container, SLURM, `ulimit` or a workflow run."""
    limits = [_machine_memory(), slurm_memory(), *_imposed_limits]
    return min([*(limit for limit in limits if limit > 0), *_left_by_ulimit()])


def slurm_memory() -> int:
    """The bytes that SLURM grants this task, whether by the node or by the core. 0 if it sets no limit."""
    variables = os.environ
    with suppress(KeyError, ValueError):
        return int(variables["SLURM_MEM_PER_NODE"]) * 2**20
    with suppress(KeyError, ValueError):
        cores = variables.get("SLURM_CPUS_PER_TASK") or variables.get("SLURM_CPUS_ON_NODE") or 1
        return int(variables["SLURM_MEM_PER_CPU"]) * int(cores) * 2**20
    return 0


def _left_by_ulimit() -> list[int]:
    """`ulimit -v` and `-d` also count what is only reserved, of which the libraries alone take much."""
    try:
        import resource
    except ImportError:  # Windows has no such limits
        return []
    left = []
    for kind, field in (resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data"):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            import psutil

            left.append(max(limit - getattr(psutil.Process().memory_info(), field, 0), 0))
    return left


@cache
def _machine_memory() -> int:
    if not hasattr(os, "sysconf"):  # only Windows pays for the import
        import psutil

        return int(psutil.virtual_memory().total)
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError):
        return min(physical, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return physical


def with_peak_memory(work: Callable[[], Any]) -> tuple[Any, float | None]:
    """The work's result, and the megabytes by which resident memory rose. Below an earlier peak, None."""
    from resource import RUSAGE_SELF, getrusage

    import psutil

    resident, former_peak = psutil.Process().memory_info().rss, getrusage(RUSAGE_SELF).ru_maxrss
    result = work()
    peak, unit = getrusage(RUSAGE_SELF).ru_maxrss, 1 if sys.platform == "darwin" else 1024
    return result, round((unit * peak - resident) / 1e6, 1) if peak > former_peak else None


def require_memory(needed: float, purpose: str) -> None:
    """Refuse at once a computation whose bytes do not fit."""
    if needed > available_memory():
        raise InputError(
            f"{purpose} needs about {needed / 1e9:,.1f} GB of memory, "
            f"and {available_memory() / 1e9:,.1f} GB are available"
        )


@cache
def _blas_libraries(with_scipy: bool) -> Any:
    with clock.paused():
        if with_scipy:
            import thetaset.runtime.lapack  # noqa: F401  (a library must be loaded to be found)
        from threadpoolctl import ThreadpoolController

        return ThreadpoolController()


_requested_threads: list[int] = []


@contextmanager
def blas_threads(threads: int) -> Iterator[None]:
    """Run BLAS and LAPACK on exactly this many threads, whatever the environment asks for.

    scipy's own BLAS takes time to load, so it is limited here only if scipy is in use already, and
    otherwise by `one_blas_pool` when a solver starts.
    """
    libraries = _blas_libraries("scipy" in sys.modules or "thetaset.runtime.lapack" in sys.modules)
    is_so_already = all(library.num_threads == threads for library in libraries.lib_controllers)
    _requested_threads.append(threads)
    try:
        with nullcontext() if is_so_already else libraries.limit(limits=threads):
            yield
    finally:
        _requested_threads.pop()


@contextmanager
def one_blas_pool(order: float) -> Iterator[None]:
    """Give scipy's BLAS the threads that matrices of this order can use.

    numpy's gets one if it is a library of its own: two pools fight for cores.
    """
    requested = _requested_threads[-1] if _requested_threads else None
    libraries = _blas_libraries(True)
    paths = [library.filepath for library in libraries.lib_controllers]
    numpy_only = libraries.select(filepath=[path for path in paths if "numpy" in Path(path).parent.name])
    with libraries.limit(limits=requested if order >= _THREADS_FROM else 1), numpy_only.limit(limits=1):
        yield
