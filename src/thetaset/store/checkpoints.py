"""The saved state of a long search, and of an unfinished job."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetaset.runtime.budget import clock
from thetaset.store import hdf5
from thetaset.store.documents import fingerprint
from thetaset.store.integrity import DamagedFileError

FOLDER = Path("results", "cache", "checkpoints")


def records_checkpoint(output: Path) -> Path:
    """Where a job that has not written its output yet keeps the records of the runs that it has done."""
    return FOLDER / f"{output.stem}-{fingerprint(str(output))[:12]}.json"


class CheckpointFile:
    """A `Checkpoint` in one HDF5 file, with its owner's `notes`. A damaged file counts as none.

    `earlier_seconds` is the time that former runs spent to reach the saved state. A state that took
    longer than `time_limit` is ignored, so that no result owes anything to time beyond its limit.
    """

    def __init__(self, path: Path, interval: float = 60, time_limit: float | None = None) -> None:
        self.path, self.interval = path, interval
        self._state: dict[str, NDArray[Any]] = {}
        self.notes: dict[str, Any] = {}
        self.earlier_seconds = 0.0
        with suppress(DamagedFileError), hdf5.reading(path, "checkpoint") as file:
            if time_limit is None or file.attrs["seconds"] <= time_limit:
                self.earlier_seconds = float(file.attrs["seconds"])
                self.notes = json.loads(file.attrs.get("notes", "{}"))
                self._state = {data.attrs["name"]: np.asarray(data[()]) for data in file.values()}
        self._started = self._saved = clock.now()

    def load(self) -> Mapping[str, NDArray[Any]] | None:
        """The state last saved, if there is one."""
        return self._state or None

    def due(self) -> bool:
        """Whether the interval has passed since the last attempt to save."""
        return clock.now() - self._saved >= self.interval

    def save(self, state: Mapping[str, NDArray[Any]]) -> None:
        """Replace the saved state, atomically."""
        self._state = {name: np.array(array) for name, array in state.items()}
        try:
            with hdf5.writing(self.path, "checkpoint") as file:
                file.attrs["seconds"] = self.earlier_seconds + clock.now() - self._started
                file.attrs["notes"] = json.dumps(self.notes)
                for position, (name, array) in enumerate(self._state.items()):
                    file.create_dataset(str(position), data=array).attrs["name"] = name
        finally:
            self._saved = clock.now()
