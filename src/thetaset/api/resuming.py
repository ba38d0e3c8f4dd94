"""A solve that saves its search to a user's file, and goes on from there."""

import os
import signal
import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from thetaset.errors import InputError
from thetaset.methods.answers import checked_initial
from thetaset.methods.solution import Solution
from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import interruptible
from thetaset.runtime.options import check_options
from thetaset.store.checkpoints import CheckpointFile

_FIRST_SECONDS, _MOST_SECONDS = 2.0, 60.0
"""The time between two saves begins with the first, and doubles up to the second."""


class _UsersFile(CheckpointFile):
    """A file that is damaged or belongs to another `question` is refused, and never replaced."""

    def __init__(self, path: Path, question: Mapping[str, str]) -> None:
        try:
            super().__init__(path, _FIRST_SECONDS)
            if not path.exists():
                self.notes = {"question": question, "vertices": []}
                super().save({})
        except OSError as error:
            raise InputError(f"cannot use {path} as a checkpoint: {error.strerror}") from None
        if not self.notes:
            raise InputError(f"{path} is damaged, or is not a checkpoint of solve; name another file")
        for key, value in question.items():
            if value != self.notes["question"][key]:
                raise InputError(f"{path} is the checkpoint of another {key}; name another file")

    def save(self, state: Mapping[str, Any]) -> None:
        """If saving fails, the run goes on with a warning."""
        self.interval = min(2 * self.interval, _MOST_SECONDS)
        try:
            super().save(state)
        except OSError as error:
            warnings.warn(f"cannot save to {self.path}: {error.strerror}", RuntimeWarning, stacklevel=2)


def run_with_checkpoint(
    run: partial[Solution], path: str | os.PathLike[str], initial: Ints | None
) -> Solution:
    """Make this call of `run_method` from the saved state and set. SIGTERM ends it as Ctrl-C does."""
    (graph, method, options), complement = run.args, run.keywords["complement"]
    check_options(method.name, method.load(), options or {})  # before they are written down
    start = checked_initial(graph, () if initial is None else initial, complement)
    question = {
        "graph": graph.digest,
        "question": f"{'clique' if complement else 'stable set'}, target {run.keywords['target']}",
        "method": method.name,
        "choice of options": repr(sorted((options or {}).items())),
    }
    with interruptible(run.keywords["budget"], signal.SIGTERM):
        file = _UsersFile(Path(path), question)
        solution = run(initial=max(file.notes["vertices"], start, key=graph.exact_weight_of), checkpoint=file)
        file.notes["vertices"] = solution.vertices
        file.save(file.load() or {})
    return solution
