"""One line on a terminal that follows a run: best set, bound and gap."""

import math
import shutil
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from thetaset.cli.common import format_bound
from thetaset.methods.problem import Progress

_REFRESH_SECONDS = 0.25


@contextmanager
def live_line(wanted: bool = True) -> Iterator[Callable[[Progress | str], None] | None]:
    """Yield a progress callback that is drawn on stderr, or None if that is not a terminal."""
    if not wanted or not sys.stderr.isatty():
        yield None
        return
    latest = deque[Progress | str](["working"], maxlen=1)
    started, finished = time.monotonic(), threading.Event()

    def redraw() -> None:
        while not finished.wait(_REFRESH_SECONDS):
            line = describe(latest[0], time.monotonic() - started)[: shutil.get_terminal_size().columns - 1]
            # The cursor goes back to the start, so that a warning replaces the line.
            print(f"\r{line}\x1b[K\r", end="", file=sys.stderr, flush=True)

    painter = threading.Thread(target=redraw, daemon=True)
    painter.start()
    try:
        yield latest.append
    finally:
        finished.set()
        painter.join()
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def describe(progress: Progress | str, seconds: float) -> str:
    """The line's text.

    >>> describe(Progress(weight=20, upper_bound=25, nodes=1200, phase="search"), 3.0)
    '3.0 s  best 20  bound 25  gap 20.0%  1,200 nodes  search'
    """
    parts = [f"{seconds:.1f} s"]
    if isinstance(progress, str):
        return f"{parts[0]}  {progress or 'working'}"
    parts.append(f"best {format_bound(progress.weight, upward=False)}")
    if 0 < progress.upper_bound < math.inf:
        parts += [
            f"bound {format_bound(progress.upper_bound, upward=True)}",
            f"gap {1 - progress.weight / progress.upper_bound:.1%}",
        ]
    if progress.nodes:
        parts.append(f"{progress.nodes:,} nodes")
    return "  ".join([*parts, progress.phase]).rstrip()
