"""What a method is given, and what it returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from thetaset.combinatorics.linear.cover_proof import CoverProof as CoverProof
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget

if TYPE_CHECKING:
    from thetaset.sdp.solution import ThetaSolution


@dataclass(frozen=True)
class Progress:
    """The state of a run: the best weight found, the best valid bound, and what is being tried."""

    weight: float
    upper_bound: float
    nodes: int = 0
    phase: str = ""


def ignore_progress(_progress: Progress) -> None:
    """The progress callback that does nothing."""


def report_theta(progress: Callable[[Progress], None], upper: float) -> None:
    """Pass on a bound from the theta solvers, which know no stable set."""
    progress(Progress(0, upper, phase="theta"))


class Checkpoint(Protocol):
    """Where a long search keeps its state, as named arrays, so that a later run can go on from it."""

    def load(self) -> Mapping[str, NDArray[Any]] | None:
        """The state last saved for this graph, method and options, if there is one."""

    def due(self) -> bool:
        """Whether it is time to save again."""

    def save(self, state: Mapping[str, NDArray[Any]]) -> None:
        """Replace the saved state, atomically."""


@dataclass(frozen=True)
class Problem:
    """One run's input. The graph has at least one vertex, positive weights only, and no name.

    `root` is the graph's theta solution, for the methods whose row in the table asks for it.
    `initial` is a stable set to start from, which is empty unless the user gave one.
    """

    graph: Graph
    seed: int = 0
    budget: Budget = field(default_factory=Budget)
    threads: int = 1
    progress: Callable[[Progress], None] = ignore_progress
    root: ThetaSolution | None = None
    checkpoint: Checkpoint | None = None
    initial: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    @property
    def theta(self) -> ThetaSolution:
        """The root theta solution, for a method that cannot do without it."""
        if self.root is None:
            raise RuntimeError("this method reads problem.theta, so it must be declared with uses_root=True")
        return self.root


@dataclass(frozen=True)
class ThetaProof:
    """A dual solution: bound·I + Y − ssᵀ ⪰ 0, where s = √w and Y holds `edge_duals` on the edges."""

    bound: float
    edge_duals: Floats


@dataclass(frozen=True)
class Outcome:
    """A method's answer. The caller checks the set and decides what is proved; a method never does.

    `upper_bound` must be a certified bound on the weight of every stable set: a float for the floats
    in `graph.weights`, or a Fraction for the exact weights. `sdp_solves` leaves
    out the root SDP that the method was given. `reason` says why a guarantee did not apply.
    `details` holds the method's own counters. `proof` is the best checkable bound that is at hand.
    """

    vertices: Sequence[int] | Ints
    upper_bound: float | Fraction = math.inf
    stop_reason: str = "finished"
    nodes: int = 0
    sdp_solves: int = 0
    reason: str = ""
    details: Mapping[str, float | int | str] = field(default_factory=dict)
    proof: CoverProof | ThetaProof | None = None
