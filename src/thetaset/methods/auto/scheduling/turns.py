"""Sharing a fixed number of cores among many searches.

Each task has a thread, but only `cores` of them run at once. A task gives way when it asks its budget
how much time is left, so any algorithm that polls a budget can be paused and resumed with no loss.
The next turn goes to the task that has had the least time for its share.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

from thetaset.runtime.budget import Budget, clock

_FIRST_TURN_SECONDS, _TURN_SECONDS = 0.005, 0.02
"""A task without a delay has short turns at first, since many pieces are settled after a few."""


@dataclass(frozen=True)
class Task:
    """`work` runs until it returns; its budget ends when it is no longer `wanted`.

    It begins once a task of share 1 would have had `delay` seconds. Its `share` may depend on its age: the
    seconds that all tasks together have run for since it was added.
    """

    name: str
    work: Callable[[TaskBudget], None]
    share: Callable[[float], float]
    wanted: Callable[[], bool]
    delay: float = 0.0


class TaskBudget(Budget):
    """A task's budget. Asking it for the time left may wait until the task's next turn."""

    def __init__(self, scheduler: Scheduler, task: Task, parent: Budget, credit: float) -> None:
        super().__init__(None, parent)
        self.task, self.credit, self.added_at = task, credit, scheduler.used
        self.thread: threading.Thread | None = None
        self.go = threading.Semaphore(0)
        self.since = self.used = 0.0
        self._scheduler = scheduler

    @property
    def seconds(self) -> float:
        """The time that the task has run for."""
        return self.used + clock.now() - self.since

    @property
    def over(self) -> bool:
        """Whether the task must end."""
        return super().remaining() <= 0 or not self.task.wanted()

    def remaining(self) -> float:
        turn = min(_FIRST_TURN_SECONDS + self.task.delay + self.used, _TURN_SECONDS)
        if clock.now() >= self.since + turn and not self.over:
            self._scheduler.rotate(self)
        return 0.0 if self.over else super().remaining()

    def give_way(self) -> None:
        """End this turn, for lack of anything to do."""
        self.credit += _TURN_SECONDS
        self._scheduler.rotate(self)


class Scheduler:
    """Runs tasks on at most `cores` cores, within a budget."""

    def __init__(self, cores: int, budget: Budget) -> None:
        self._idle_cores, self._overall = cores, budget.limited(None)
        self._lock, self._ended = threading.Lock(), threading.Event()
        self._waiting: list[TaskBudget] = []
        self._threads: list[threading.Thread] = []
        self._front = self.used = 0.0
        self._error: BaseException | None = None
        self.running = ""
        """The name of the task whose turn began last."""

    def add(self, tasks: list[Task]) -> None:
        """Let these tasks take turns too."""
        with self._lock:
            self._waiting += [
                TaskBudget(self, task, self._overall, self._front + task.delay) for task in tasks
            ]
            self._dispatch()

    def wait(self, seconds: float) -> None:
        """Sleep until a task ends, at most this long. Raises what a task has raised."""
        self._ended.wait(seconds)
        self._ended.clear()
        if self._error is not None:
            raise self._error

    def close(self, patience: float = math.inf) -> None:
        """End all tasks, and wait up to `patience` seconds for those that are in the middle of a step."""
        self._overall.interrupt()
        with self._lock:
            self._idle_cores += len(self._waiting)
            self._dispatch()
        grace = Budget(patience)
        for thread in self._threads:
            while thread.is_alive() and not grace.expired():
                thread.join(0.05)

    def rotate(self, budget: TaskBudget) -> None:
        """End a turn, and wait for the task's next."""
        spent = clock.now() - budget.since
        budget.used += spent
        with self._lock:
            self.used += spent
            budget.credit += spent / budget.task.share(self.used - budget.added_at)
            self._waiting.append(budget)
            self._idle_cores += 1
            self._dispatch()
        budget.go.acquire()
        budget.since = clock.now()

    def _dispatch(self) -> None:
        while self._idle_cores and self._waiting:
            budget = min(self._waiting, key=lambda budget: (not budget.over, budget.credit))
            self._waiting.remove(budget)
            if budget.thread is None and budget.over:
                continue
            self._idle_cores -= 1
            if not budget.over:
                self._front, self.running = budget.credit, budget.task.name
            if budget.thread is None:
                name = f"thetaset {budget.task.name}"
                budget.thread = threading.Thread(target=self._run, args=(budget,), name=name)
                self._threads = [*filter(threading.Thread.is_alive, self._threads), budget.thread]
                budget.thread.start()
            else:
                budget.go.release()

    def _run(self, budget: TaskBudget) -> None:
        budget.since = clock.now()
        try:
            budget.task.work(budget)
        except BaseException as error:
            self._error = self._error or error
        with self._lock:
            self._idle_cores += 1
            self._dispatch()
        self._ended.set()
