"""What a relaxation is given, and what it returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from thetaset.bounds.proof import MomentProof
from thetaset.graph import Graph
from thetaset.methods.problem import CoverProof, Problem, ThetaProof
from thetaset.optimality import round_bound
from thetaset.runtime.arrays import Floats

if TYPE_CHECKING:
    from thetaset.sdp.cuts.rows import Cut
    from thetaset.sdp.solution import ThetaSolution


Cuts: TypeAlias = "Iterable[Cut] | Callable[[Floats, Floats], Iterable[Cut] | None]"
"""Cuts, or a function that returns some that x and X violate."""


@dataclass(frozen=True)
class BoundProblem(Problem):
    """A `Problem` with the user's cuts. Its graph may be empty, or have weights of 0 or less."""

    cuts: Cuts | None = None


@dataclass(frozen=True, eq=False)
class Bound:
    """An upper bound on the weight of every stable set, with the points of the relaxation that gave it.

    If it is `certified`, `upper` is proved, rounding errors included. Otherwise it is a claim, and `reason`
    says why. The relaxation's value is about `estimate`, and at least `lower`. `vertices` is a stable set.
    `history` has (seconds, upper) for each improvement. The rows of the matrices belong to the stable sets
    in `basis`, and cut k has the multiplier `multipliers[k]`.
    """

    graph: Graph = field(repr=False)
    upper: float
    lower: float = 0.0
    estimate: float = math.nan
    relaxation: str = ""
    reason: str = ""
    stop_reason: str = "converged"
    iterations: int = 0
    seconds: float = 0.0
    history: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    vertices: tuple[int, ...] = field(default=(), repr=False)
    x: Floats = field(default_factory=lambda: np.zeros(0), repr=False)
    basis: Sequence[tuple[int, ...]] = field(default=(), repr=False)
    cuts: Sequence[Cut] = field(default=(), repr=False)
    multipliers: Floats = field(default_factory=lambda: np.zeros(0), repr=False)
    _points: tuple[Floats, Floats] | ThetaSolution = field(default=(np.zeros((0, 0)),) * 2, repr=False)
    _cover: CoverProof | None = field(default=None, repr=False)
    _seal: tuple[Graph, float] | None = field(default=None, repr=False)
    """The graph and the bound that the runner saw proved, so that a changed copy is only a claim."""

    @property
    def certified(self) -> bool:
        """Whether `upper` is proved."""
        return self._seal == (self.graph, self.upper)

    @property
    def alpha_upper(self) -> float:
        """`upper`, rounded down to an int when all weights are integers."""
        whole = self.graph.integral and math.isfinite(self.upper)
        return int(round_bound(self.graph, self.upper)) if whole else self.upper

    def primal_matrix(self) -> Floats:
        """The nearly feasible moment matrix, which begins with [[1, xᵀ], [x, X]]. An LP's is empty."""
        return self._points[0] if isinstance(self._points, tuple) else self._points.lifted_matrix()

    def dual_matrix(self) -> Floats:
        """The semidefinite Z of the same order, with which the cuts prove `upper`."""
        return self._points[1] if isinstance(self._points, tuple) else self._points.lifted_dual_matrix()

    @cached_property
    def proof(self) -> CoverProof | ThetaProof | MomentProof | None:
        """What a certificate is written from; None for a claim."""
        if not self.certified:
            return None
        if self._cover is not None:
            return self._cover
        if not isinstance(self._points, tuple):
            return ThetaProof(self._points.upper, self._points.edge_duals)
        used, positive = np.flatnonzero(self.multipliers > 0).tolist(), self.graph.weights > 0
        cuts = [self.cuts[k].polynomial(float(self.multipliers[k]), positive) for k in used]
        return MomentProof(self.basis, self._points[1], [cut for cut in cuts if cut[0]])


def from_theta(solution: ThetaSolution) -> Bound:
    """θ's solution as a result."""
    return Bound(
        solution.graph,
        solution.upper,
        lower=solution.lower,
        estimate=(solution.lower + solution.upper) / 2,
        stop_reason=solution.stop_reason,
        iterations=solution.iterations,
        x=solution.x,
        basis=[(), *((vertex,) for vertex in range(solution.n))],
        _points=solution,
    )
