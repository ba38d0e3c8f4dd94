"""Run one method on one graph, check its answer, and say what is proved."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from thetaset.graph import Graph
from thetaset.methods.answers import checked_claim, checked_initial, checked_outcome
from thetaset.methods.problem import (
    Checkpoint,
    CoverProof,
    Outcome,
    Problem,
    Progress,
    ThetaProof,
    ignore_progress,
)
from thetaset.methods.proofs import on_whole_graph
from thetaset.methods.solution import Solution, exact_bracket, plain, plain_above, unresolved
from thetaset.methods.stopgap import LARGE_COMPLEMENT, stopgap
from thetaset.methods.table import Method
from thetaset.methods.target import start_bound_for, watching, with_verdict
from thetaset.optimality import comparable_weight, proves_optimal
from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import Budget, clock
from thetaset.runtime.machine import blas_threads
from thetaset.runtime.options import check_options, option_parameters
from thetaset.sdp.settings import ROOT_SETTINGS, ThetaSettings

if TYPE_CHECKING:
    from thetaset.sdp.solution import ThetaSolution

__all__ = ["Solution", "run_method"]

_ROOT_SHARE = 0.8
"""The share of a time limit that the root SDP may take, so that the method has time to read it."""


def run_method(
    graph: Graph,
    method: Method,
    options: Mapping[str, object] | None = None,
    *,
    seed: int = 0,
    budget: Budget | None = None,
    threads: int = 1,
    progress: Callable[[Progress], None] = ignore_progress,
    root: ThetaSolution | ThetaSettings = ROOT_SETTINGS,
    checkpoint: Checkpoint | None = None,
    complement: bool = False,
    initial: Iterable[int] | None = None,
    substitute: Callable[[Problem, bool], Outcome | None] | None = None,
    target: Fraction | None = None,
) -> Solution:
    """Run a method. `root` is the graph's solved root SDP, or the settings to solve it by if needed.

    With `complement`, the method works on the complement, and so finds a clique of `graph`. `initial`
    has the vertex numbers of a set to start from, and the answer weighs at least as much.

    `substitute` is asked first, with the problem and whether a clique is sought in it. If it has an outcome,
    whose bound must be certified, the method is not run.

    With a `target`, the run ends once a set weighs as much, or a bound shows that none does.
    """
    options, budget = options or {}, budget or Budget()
    seeks_clique = complement and method.clique_function is not None
    with clock.paused():
        function = method.load(seeks_clique)
    check_options(method.name, function, options)
    if not method.any_weights:
        graph.require_floats()
    digest = graph.digest  # now, and not after the time has run out
    start = np.zeros(0, np.int64) if initial is None else checked_initial(graph, initial, complement)
    if complement and not seeks_clique and not budget.affords_edges(math.comb(graph.n, 2) - graph.m):
        seeks_clique, substitute = True, partial(stopgap, reason=LARGE_COMPLEMENT)
    whole = graph.complement() if complement and not seeks_clique else graph
    kept = np.flatnonzero(whole.weights > 0)
    positive = whole if len(kept) == whole.n else whole.subgraph(kept)
    start = np.searchsorted(kept, start[whole.weights[start] > 0])
    numbers = range(positive.n)
    unlabelled = positive if positive.labels == numbers else replace(positive, labels=numbers)
    problem = Problem(unlabelled, seed, budget, threads, progress, None, checkpoint, start)
    if target is not None and positive.n:
        problem = watching(problem, target, method.built_in)
        if "start_bound" in option_parameters(function):
            options = {"start_bound": start_bound_for(unlabelled, target), **options}

    outcome, theta, seconds, claim = Outcome((), 0.0, proof=CoverProof()), None, 0.0, None
    if positive.n:
        answer = substitute(problem, seeks_clique) if substitute else None
        certified, began = method.built_in or answer is not None, clock.now()
        if answer is None:
            with blas_threads(threads):
                if method.uses_root:
                    theta = _root_solution(unlabelled, kept, root, problem.budget)
                    problem, began = replace(problem, root=theta), clock.now()
                answer = function(problem, **options)
        seconds = clock.now() - began
        outcome = checked_outcome(method.name, answer, positive, seeks_clique)
        if not certified and outcome.upper_bound < math.inf:
            claim = checked_claim(method.name, outcome, unlabelled, start)
            outcome = replace(outcome, upper_bound=math.inf)
        if theta is not None:
            outcome = _with_root(outcome, theta)
    if len(start) and comparable_weight(unlabelled, start) > comparable_weight(unlabelled, outcome.vertices):
        outcome = replace(outcome, vertices=start)

    weight, upper = exact_bracket(method.name, unlabelled, outcome)
    optimal = weight == upper or proves_optimal(unlabelled, weight, upper)
    reasons = [outcome.reason]
    if not optimal and not method.any_weights and outcome.stop_reason == "finished":
        reasons.append(unresolved(unlabelled, weight, upper))
    vertices = tuple(sorted(kept[np.asarray(outcome.vertices, dtype=np.int64)].tolist()))
    sdp_seconds = theta.seconds if theta else 0.0
    solution = Solution(
        method=method.name,
        n=graph.n,
        m=math.comb(graph.n, 2) - graph.m if complement else graph.m,
        set=frozenset(graph.labels[v] for v in vertices),
        weight=plain(unlabelled, weight),
        upper_bound=plain_above(unlabelled, upper),
        status="optimal" if optimal else "feasible",
        stop_reason=outcome.stop_reason,
        nodes=int(outcome.nodes),
        sdp_solves=int(outcome.sdp_solves),
        seconds=seconds + sdp_seconds,
        sdp_seconds=sdp_seconds,
        reason="; ".join(filter(None, reasons)),
        details=dict(outcome.details),
        vertices=vertices,
        proof=outcome.proof if positive is whole else on_whole_graph(outcome.proof, whole, kept),
        exact_weight=weight,
        exact_upper_bound=upper,
        tolerance=unlabelled.tolerance,
        claimed_bound=claim,
        complement=complement,
        graph_digest=digest,
    )
    return solution if target is None else with_verdict(solution, target, budget.interrupted)


def _root_solution(
    positive: Graph, kept: Ints, root: ThetaSolution | ThetaSettings, budget: Budget
) -> ThetaSolution:
    if not isinstance(root, ThetaSettings):
        return replace(root if root.n == positive.n else root.restricted(kept), graph=positive)
    with clock.paused():
        from thetaset.sdp.solve import solve_theta
    return solve_theta(positive, root, budget=budget.limited(_ROOT_SHARE * budget.remaining()))


def _with_root(outcome: Outcome, theta: ThetaSolution) -> Outcome:
    """Count the root SDP, offer its bound and its dual, and say if it was cut short."""
    ends_with_root = outcome.stop_reason == "finished" and outcome.upper_bound == math.inf
    cut_short = ends_with_root and theta.stop_reason in ("time_limit", "interrupted")
    return replace(
        outcome,
        upper_bound=min(outcome.upper_bound, theta.upper),
        stop_reason=theta.stop_reason if cut_short else outcome.stop_reason,
        sdp_solves=outcome.sdp_solves + 1,
        proof=outcome.proof or ThetaProof(theta.upper, theta.edge_duals),
    )
