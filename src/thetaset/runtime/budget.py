"""The clock, deadlines and Ctrl-C."""

from __future__ import annotations

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

_LOADING_ALLOWANCE = 2.0
"""The seconds by which loading kernels may put off a user's time limit."""
_SECONDS_PER_EDGE = 2e-7
"""About what it takes to sort a graph's edges by vertex, and to find its components."""


class _Clock:
    """Wall-clock seconds that stand still while kernels are compiled or loaded."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at = 0.0
        self._skipped = 0.0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._skipped

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._skipped += time.perf_counter() - self._paused_at

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()


clock = _Clock()


class Budget:
    """How long an algorithm may still run. Algorithms poll `expired()` and return what they have.

    >>> Budget().expired(), Budget(0).stop_reason
    (False, 'time_limit')
    """

    def __init__(self, seconds: float | None = None, parent: Budget | None = None) -> None:
        self._deadline = math.inf if seconds is None else clock.now() + seconds
        self._wall_deadline = math.inf
        self._parent = parent
        self._interrupted = False

    @classmethod
    def for_user(cls, seconds: float | None) -> Budget:
        """A budget that also holds on the wall clock, however long our own clock stands still."""
        budget = cls(seconds)
        if seconds is not None:
            budget._wall_deadline = time.perf_counter() + seconds + _LOADING_ALLOWANCE
        return budget

    def limited(self, seconds: float | None) -> Budget:
        """A budget for one phase: it ends after `seconds`, or when this one does."""
        return Budget(seconds, self)

    def interrupt(self) -> None:
        """End this budget, and those derived from it, now."""
        self._interrupted = True

    @property
    def interrupted(self) -> bool:
        """Whether this budget, or one that it derives from, was interrupted."""
        return self._interrupted or (self._parent is not None and self._parent.interrupted)

    def remaining(self) -> float:
        """The seconds left; infinite without a limit."""
        own = min(self._deadline - clock.now(), self._wall_deadline - time.perf_counter())
        own = 0.0 if self._interrupted else max(0.0, own)
        return own if self._parent is None else min(own, self._parent.remaining())

    def affords_edges(self, edges: int) -> bool:
        """Whether setting up so many edges, which cannot be cut short, ends at most a second too late."""
        return edges * _SECONDS_PER_EDGE <= self.remaining() + 1

    def expired(self) -> bool:
        """Whether the algorithm must stop."""
        return self.remaining() <= 0

    @property
    def stop_reason(self) -> str:
        """`interrupted` or `time_limit` once expired, else `finished`."""
        if self.interrupted:
            return "interrupted"
        return "time_limit" if self.expired() else "finished"


@contextmanager
def interruptible(budget: Budget, number: signal.Signals = signal.SIGINT) -> Iterator[None]:
    """Run a user's call. A first Ctrl-C, or other signal, ends the budget; a second acts as usual."""
    usual = signal.default_int_handler if number == signal.SIGINT else signal.SIG_DFL
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(number) is not usual:
        yield
        return

    def on_interrupt(_signal: int, _frame: FrameType | None) -> None:
        signal.signal(number, usual)
        budget.interrupt()

    signal.signal(number, on_interrupt)
    try:
        yield
    finally:
        signal.signal(number, usual)


def end_with_parent(wait_for_parent: Callable[[], object]) -> None:
    """Let this child process end at once at Ctrl-C, and when its parent has ended, even by a kill."""

    def watch() -> None:
        wait_for_parent()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
