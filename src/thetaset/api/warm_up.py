"""The parts that can be compiled, and the small runs that reach their kernels."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from thetaset.graph import Graph
from thetaset.methods.runner import run_method
from thetaset.methods.table import METHODS
from thetaset.runtime.budget import Budget
from thetaset.runtime.machine import blas_threads

# A method is run on small graphs, which do not reach every kernel. Each of these modules has a `warm_up()`
# for the rest, or `STAGES`: several such functions, which different processes may run.
_THETA = ("thetaset.sdp.warm_up",)
_AUTO = ("thetaset.methods.auto.warm_up", *_THETA)
_WARM_UPS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(METHODS, _THETA),
    **dict.fromkeys(("vertex-support", "rank-two", "local-search", "t-perfect"), ()),
    **{f"gaar-{bound}": (*_THETA, "thetaset.sdp.cuts.warm_up") for bound in ("ch", "bd", "vf", "sh")},
    "auto": _AUTO,
    "theta": _THETA,
    "bounds": (*_THETA, "thetaset.bounds.warm_up"),
    "certificates": (*_AUTO, "thetaset.certificates.prover.warm_up"),
    "cover": (*_AUTO, "thetaset.covering"),
    "all-optima": _AUTO,
}
PARTS = tuple(_WARM_UPS)
"""What can be compiled: each method, θ, bounds, certificates, covers, and the listing of optima."""

_RUN_SECONDS = 0.1


def stages_of(parts: Iterable[str]) -> dict[str, Callable[[], None]]:
    """The runs that together reach all kernels of these parts, by name."""
    stages: dict[str, Callable[[], None]] = {}
    for part in parts:
        for name in _WARM_UPS[part]:
            module = importlib.import_module(name)
            for stage in getattr(module, "STAGES", None) or [module.warm_up]:
                words = f"{name}.{stage.__name__.strip('_')}".split(".")[1:]
                stages[".".join(word for word in words if word != "warm_up")] = stage
        if part in METHODS and part != "auto":  # its small graphs would reach many stages at once
            stages[part] = partial(_run_on_small_graphs, part)
    return stages


def warm_up(parts: Iterable[str] = PARTS) -> None:
    """Leave the kernels of these parts compiled on disk and loaded in this process."""
    with blas_threads(1):
        for stage in stages_of(parts).values():
            stage()


def _run_on_small_graphs(method: str) -> None:
    """A graph with θ well above α, on which searches branch; the same with weights; and a perfect one."""
    n = 29
    squares = {step * step % n for step in range(1, n)}
    paley = Graph.from_edges(n, [(v, (v + step) % n) for v in range(n) for step in squares])
    hexagon = Graph.from_edges(7, [(v, (v + 1) % 6) for v in range(6)] + [(0, 6)])
    for graph in paley, paley.with_weights(1 + np.arange(n) % 3), hexagon:
        run_method(graph, METHODS[method], budget=Budget(_RUN_SECONDS))
