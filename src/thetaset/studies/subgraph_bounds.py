"""Example 2.1 of Gaar, Siebenhofer and Wiegele (Tables 2 to 5): the relaxations on the same subgraphs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats
from thetaset.runtime.budget import Budget, clock
from thetaset.sdp.cuts.basis import Basis
from thetaset.sdp.cuts.constraints import violated_facets
from thetaset.sdp.cuts.cycles import Tightening, Variant
from thetaset.sdp.cuts.facets import MAX_FACET_ORDER, facets
from thetaset.sdp.cuts.lifted import LiftedGoal, LiftedPoint
from thetaset.sdp.cuts.separation import most_violated, random_subsets
from thetaset.sdp.cuts.subgraphs import Subgraphs, fixed_entries
from thetaset.sdp.settings import ROOT_SETTINGS
from thetaset.sdp.solve import solve_theta

_NAMES: dict[Variant, str] = {"ch": "hull", "vf": "facets", "sh": "hyperplanes", "bd": "bundle"}
_DRAWN_PER_KEPT = 3
_BUNDLE_SDP_ITERATIONS = 300
_COLUMNS = (
    "violated_subgraphs",
    *(f"{measure}_{name}" for measure in ("bound", "seconds", "distance") for name in _NAMES.values()),
    "distance_before",
    "violated_before",
    "violated_after",
)


def subgraph_study(
    graph: Graph,
    *,
    seed: int = 0,
    budget: Budget | None = None,
    sizes: Sequence[int] = (221, 443, 664, 886, 1107),
    order: int = 5,
    tolerance: float = 1e-5,
    bundle_iterations: int = 30,
) -> list[dict[str, Any]]:
    """One row for each size q: the bounds from the q most violated of 3q random subgraphs of this order.

    `bound_*` is certified and, but for the bundle method's, within a relative `tolerance` of its
    SDP's optimum. `distance_*` is the mean projection distance of the subgraphs, and `violated_*`
    their mean number of violated facets, for θ's solution (`before`) and for each relaxation's.
    Only violated subgraphs are kept; `violated_subgraphs` counts them. What was not reached is None.
    """
    positive = graph.subgraph(np.flatnonzero(graph.weights > 0))
    _check(positive.n, sizes, order, tolerance)
    budget = budget or Budget()
    facets(order)  # built once, so not part of any time
    theta, basis = solve_theta(positive, ROOT_SETTINGS, budget=budget), Basis(positive)
    start, goal = LiftedPoint.of(theta), LiftedGoal(tolerance * theta.upper)
    rows: list[dict[str, Any]] = [
        {"subgraphs": size, "theta": theta.upper} | dict.fromkeys(_COLUMNS) for size in sizes
    ]
    for size, row in zip(sizes, rows, strict=True):
        rng = np.random.default_rng([abs(seed), size])  # so that a row does not depend on the others
        drawn = random_subsets(positive.n, order, _DRAWN_PER_KEPT * size, rng)
        candidates = Subgraphs(fixed_entries(positive), np.unique(np.sort(drawn, axis=1), axis=0))
        subgraphs = most_violated(candidates, start.primal, size, budget)
        if budget.expired():
            break
        row["violated_subgraphs"] = len(subgraphs)
        row["distance_before"], row["violated_before"] = _violations(subgraphs, start.primal)
        for variant, name in _NAMES.items():
            began, relaxation = clock.now(), Tightening(variant, order, bundle_iterations=bundle_iterations)
            constraints = relaxation.constraints(None, subgraphs, start.primal, budget)
            own = replace(goal, max_iterations=_BUNDLE_SDP_ITERATIONS) if variant == "bd" else goal
            point = relaxation.solve(basis, constraints, start, own, budget) if constraints else start
            if not budget.expired() and (variant == "bd" or point.stop_reason == "converged"):
                row[f"bound_{name}"], row[f"seconds_{name}"] = (
                    min(point.upper, start.upper),
                    clock.now() - began,
                )
                row[f"distance_{name}"], violated = _violations(subgraphs, point.primal)
                if variant == "vf":
                    row["violated_after"] = violated
    return rows


def _violations(subgraphs: Subgraphs, matrix: Floats) -> tuple[float, float]:
    """The mean projection distance, and the mean number of violated facets."""
    if not subgraphs:
        return 0.0, 0.0
    return float(subgraphs.distances(matrix).mean()), len(violated_facets(subgraphs, matrix)) / len(subgraphs)


def _check(n: int, sizes: object, order: int, tolerance: float) -> None:
    if not isinstance(sizes, list | tuple) or not all(type(size) is int and size > 0 for size in sizes):
        raise InputError(f"sizes must be a list of positive integers, not {sizes!r}")
    if not 2 <= order <= MAX_FACET_ORDER:
        raise InputError(f"the order of the subgraphs must be 2 to {MAX_FACET_ORDER} here, not {order}")
    if n < order:
        raise InputError(f"a graph with {n} vertices of positive weight has no subgraph of order {order}")
    if not 0 < tolerance < math.inf:
        raise InputError(f"the tolerance must be a positive number, not {tolerance}")
