"""A child process that does a job's runs, so that a crash costs one run and not the whole job."""

import errno
import faulthandler
import math
import multiprocessing
import signal
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import psutil

from thetaset.errors import InputError
from thetaset.runtime.budget import end_with_parent
from thetaset.store.documents import plain
from thetaset.store.integrity import DamagedFileError
from thetaset.store.records import Failure

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 300
"""How long a run may go on after twice its time limit. Compiling kernels does not count towards a limit."""
_DISK_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS, errno.EIO, errno.ESTALE)
_KILLED = Failure("memory", "the process was killed twice, most likely for lack of memory")

Answer = dict[str, Any] | Failure


class Worker:
    """Calls `step(position)` in a child, which it replaces after a failure. `memory` is a limit in bytes."""

    def __init__(self, step: Callable[[int], object], time_limit: float | None, memory: float | None) -> None:
        self._step, self._memory = step, memory
        self._allowed_seconds = 2 * (time_limit or math.inf) + _GRACE_SECONDS
        self._process: Any = None

    def run(self, position: int) -> Answer:
        """The result, or why there is none. A kill from outside is given one second chance.

        What is not the run's own fault, such as a full disk, raises InputError and is not stored.
        """
        for _ in range(2):
            answer = self._attempt(position)
            if isinstance(answer, dict):
                break
            self.close()  # the child may hold the memory, or the broken state, of the failed run
            if answer.kind == "disk":
                raise InputError(answer.message)
            if answer is not _KILLED:
                break
        return answer

    def close(self) -> None:
        """End the child, if there is one."""
        if self._process:
            self._process.kill()
            self._process.join()
            self._process = None

    def _attempt(self, position: int) -> Answer:
        if not self._process:
            self._connection, theirs = multiprocessing.Pipe()
            self._process = multiprocessing.get_context("fork").Process(target=self._serve, args=[theirs])
            self._process.start()
            theirs.close()
        deadline = time.monotonic() + self._allowed_seconds
        with suppress(EOFError, ConnectionError):
            self._connection.send(position)
            while self._process.is_alive() and not self._connection.poll(_POLL_SECONDS):
                if time.monotonic() > deadline:
                    return Failure("overrun", "it ignored its time limit, and was stopped")
                if self._memory and _resident_bytes(self._process.pid) > self._memory:
                    return Failure("memory", f"it used more than {self._memory / 1e9:.3g} GB of memory")
            if self._connection.poll():
                return self._connection.recv()  # type: ignore[no-any-return]
        self._process.join(1)
        return _death(self._process.exitcode or 0)

    def _serve(self, connection: Connection) -> None:
        end_with_parent(multiprocessing.parent_process().join)  # type: ignore[union-attr]
        faulthandler.enable(2)
        while True:
            position = connection.recv()
            try:
                connection.send(dict(plain(self._step(position))))
            except Exception as error:
                connection.send(_failure(error))


def _resident_bytes(pid: int) -> int:
    """The memory of a run, with that of the programs that it has started."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    return 0


def _death(status: int) -> Failure:
    if -status in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        raise KeyboardInterrupt
    cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    return _KILLED if status == -signal.SIGKILL else Failure("crash", f"the process died: {cause}")


def _failure(error: Exception) -> Failure:
    if isinstance(error, DamagedFileError):
        return Failure("disk", str(error))
    if isinstance(error, OSError) and error.errno in _DISK_ERRORS:
        return Failure("disk", f"cannot write the result: {error.strerror}")
    with suppress(OSError):
        traceback.print_exc()
    message = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    memory = isinstance(error, MemoryError) or "GB of memory" in message
    return Failure("memory" if memory else "error", " ".join(message.split())[:1000])
