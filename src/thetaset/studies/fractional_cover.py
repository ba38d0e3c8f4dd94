"""The cover scheme's rounds, time and accuracy on the odd cycle LP, beside its bounds and HiGHS."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real

import numpy as np

from thetaset.combinatorics.linear.highs import PackingProgram
from thetaset.combinatorics.odd_cycles import violated_cycles
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.methods.extraction.odd_cycles import shortest_path_oracle
from thetaset.methods.extraction.set_cover import CoverScheme
from thetaset.runtime.budget import Budget, clock

_VIOLATION = 1e-6


def cover_study(
    graph: Graph,
    *,
    seed: int = 0,
    budget: Budget | None = None,
    accuracies: Sequence[float] = (0.5, 0.2, 0.1),
) -> list[dict[str, float | bool | None]]:
    """Run the scheme to its end, as Theorem 2.1 states it, at each accuracy. Nothing depends on the seed.

    A row has the `rounds` and their proved `round_bound`; the values `primal` and `dual`, their `ratio`
    and its bound `proved_ratio`; and HiGHS's optimum `lp`. What the budget did not allow is None.

    >>> row = cover_study(Graph.from_edges(5, [(v, (v + 1) % 5) for v in range(5)]), accuracies=[0.2])[0]
    >>> row["dual"] <= round(row["lp"], 6) <= row["primal"] + 1e-9 <= 1.2 * row["dual"]
    True
    """
    listed = isinstance(accuracies, Sequence) and len(accuracies) > 0
    if not listed or not all(isinstance(each, Real) for each in accuracies):
        raise InputError(f"accuracies must be a list of numbers, not {accuracies!r}")
    graph, budget = graph.subgraph(np.flatnonzero(graph.weights > 0)), budget or Budget()
    if not graph.n:
        raise InputError("the fractional-cover study needs a vertex of positive weight")
    oracle = shortest_path_oracle(graph, budget)
    schemes = [CoverScheme(graph.weights, oracle, accuracy) for accuracy in accuracies]
    started = clock.now()
    optimum = odd_cycle_optimum(graph, budget.limited(budget.remaining() / 2))
    peer = {"lp": optimum, "lp_seconds": None if optimum is None else clock.now() - started}
    rows = {k: _row(schemes[k], accuracies[k], budget) for k in np.argsort(accuracies)[::-1].tolist()}
    return [rows[k] | peer for k in sorted(rows)]


def _row(scheme: CoverScheme, accuracy: float, budget: Budget) -> dict[str, float | bool | None]:
    started = clock.now()
    scheme.advance(scheme.most_rounds, budget)
    cover, seconds = scheme.solution(), clock.now() - started
    dual = float(scheme.demands @ cover.dual)
    measured = {"rounds": cover.rounds, "primal": cover.cost, "dual": dual, "seconds": seconds}
    measured["ratio"] = cover.cost / (dual or 1)
    return {
        "accuracy": accuracy,
        "round_bound": scheme.most_rounds,
        "proved_ratio": 1 + accuracy,
        **(measured if scheme.finished else dict.fromkeys(measured)),
        "finished": scheme.finished,
    }


def odd_cycle_optimum(graph: Graph, budget: Budget) -> float | None:
    """max wᵀy under the edge and odd cycle inequalities, by HiGHS; None if the budget runs out.

    After each solve, the odd cycles that are found violated become rows.
    """
    program, rng = PackingProgram(graph.weights / graph.weights.max(), 1.0), np.random.default_rng(0)
    program.add(list(graph.edges))
    while not budget.expired() and program.run_simplex(budget):
        y, _ = program.solution()
        cycles = violated_cycles(graph, y, rng, budget, _VIOLATION)
        if not cycles and not budget.expired():
            return float(graph.weights @ y)
        program.add(cycles, np.array([len(cycle) // 2 for cycle in cycles], dtype=float))
    return None
