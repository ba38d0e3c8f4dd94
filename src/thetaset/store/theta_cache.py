"""The folder of solved SDPs. A file is found by its graph's content and its solver's settings."""

import json
import math
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from thetaset.graph import Graph
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solution import ThetaSolution
from thetaset.store.documents import fingerprint
from thetaset.store.integrity import DamagedFileError
from thetaset.store.theta import load_theta

FOLDER = Path("results", "cache", "theta")

_SETTINGS = ("solver", "tolerance", "absolute", "shortcuts", "max_iterations")
"""What a file's name depends on. A change to this list would lose every stored SDP."""


def find_theta(
    graph: Graph, settings: ThetaSettings, time_limit: float | None, timing: str = ""
) -> tuple[Path, ThetaSolution] | None:
    """An intact solution that converged within the time limit, or that was stopped by this very limit.

    `timing` is empty if any version's solution will do. For a solve that is being timed, it names all else
    that the time depends on.
    """
    stem, suffix = _stem(graph.digest, asdict(settings), timing), _suffix(time_limit)
    old_files = _first_release_files(FOLDER.resolve()).get(stem, ())
    for path in (FOLDER / f"{stem}.h5", FOLDER / f"{stem}{suffix}", *old_files):
        with suppress(DamagedFileError):
            solution = load_theta(path, graph)
            if _converged_within(solution, time_limit) or path.name.endswith(suffix):
                return path, solution
    return None


def theta_path(
    solution: ThetaSolution, settings: ThetaSettings, time_limit: float | None, timing: str = ""
) -> Path:
    """Where `find_theta` will look for a new solution."""
    stem = _stem(solution.graph.digest, asdict(settings), timing)
    return FOLDER / (stem + (".h5" if _converged_within(solution, time_limit) else _suffix(time_limit)))


def _stem(digest: str, settings: Mapping[str, Any], timing: str) -> str:
    return f"{digest[:24]}-{fingerprint([[settings[name] for name in _SETTINGS], timing])[:12]}"


def _suffix(time_limit: float | None) -> str:
    return f"-{time_limit}s.h5" if time_limit else "-unlimited.h5"


def _converged_within(solution: ThetaSolution, time_limit: float | None) -> bool:
    return solution.stop_reason == "converged" and solution.seconds <= (time_limit or math.inf)


@cache
def _first_release_files(folder: Path) -> Mapping[str, list[Path]]:
    """The first release's files, by the stem that they would have today. They stay where they are.

    Their names hold a hash of that release's source, and only they have a record beside them.
    """
    import h5py

    found = defaultdict(list)
    for record in sorted(folder.glob("*.json")):
        path = FOLDER / record.with_suffix(".h5").name
        with suppress(OSError, KeyError, ValueError, RuntimeError), h5py.File(path, locking=False) as file:
            found[_stem(file.attrs["graph_sha256"], json.loads(file.attrs["settings"]), "")].append(path)
    return found
