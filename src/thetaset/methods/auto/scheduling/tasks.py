"""Which searches a piece gets, and when each begins."""

from __future__ import annotations

import importlib
import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from thetaset.combinatorics.tree.search import MAX_VERTICES
from thetaset.errors import InputError, SearchFailure
from thetaset.methods.auto import tree_search
from thetaset.methods.auto.piece import Piece
from thetaset.methods.auto.sat.walk import GroupWalk
from thetaset.methods.auto.scheduling.shares import SYMMETRIC, first_bound_share, local_search_share, share_of
from thetaset.methods.auto.scheduling.turns import Task, TaskBudget
from thetaset.methods.heuristics.local_search import LocalSearch
from thetaset.runtime.budget import clock
from thetaset.runtime.machine import available_memory
from thetaset.sdp import cost

_SEARCHES = {
    "clique LP": ("lp.large", "search_by_clique_lp"),
    "LP": ("lp.search", "search_by_lp"),
    "MaxSAT": ("sat.search", "search_by_cores"),
    SYMMETRIC: ("symmetric", "search_by_symmetry"),
    "theta": ("theta_phases", "search_by_theta"),
}
"""The module and the function of each."""
_LARGEST_LP = 100_000, 5_000_000
"""In vertices and edges, as is the next."""
_LARGEST_SAT = 100_000, 1_000_000
_LARGE, _NEAR = 300_000, 1.05
"""With more vertices and edges together, HiGHS and CaDiCaL take hundreds of megabytes. Unless the piece has
few vertices, they then wait until its bound is within this factor of its set."""
_LARGEST_ELIMINATION, _NARROW_EDGES_PER_VERTEX = 1_000_000, 15
_LARGEST_THETA = 2500
_ROUGH_THETA, _SYMMETRIC_THETA = 10, 1.5
"""The eigendecompositions that a rough θ takes as long as, in general and on a very symmetric graph."""
_LARGEST_SYMMETRIC = 1_000_000
_SLICE, _WALK_SLICE = 2_000_000, 30_000_000
"""The steps of a local search between two looks at the clock, and the cheaper ones of a `GroupWalk`."""
_IMPORTING = threading.Lock()
_SURVIVABLE = (SearchFailure, MemoryError, InputError, np.linalg.LinAlgError)
"""What ends one search only: a failed library, or a piece that is too large or too ill-conditioned."""


def tasks_for(piece: Piece, seed: int, threads: int, seconds: float = math.inf) -> list[Task]:
    """The searches that fit the piece, for this many seconds. The more a first result costs, the later."""
    n, m = piece.graph.n, piece.graph.m
    seeds = np.random.SeedSequence(seed).generate_state(threads).tolist()
    copies = max(1, min(threads, available_memory() // (2000 * n + 400 * m)))
    tasks = [_local_search_task(piece, own_seed, copies) for own_seed in seeds[:copies]]
    fits_highs, is_large = n <= _LARGEST_LP[0] and m <= _LARGEST_LP[1], n > MAX_VERTICES and n + m > _LARGE

    def task(name: str, delay: float, start: Callable[..., None] = _late) -> Task:
        return _task(piece, name, partial(start, *_SEARCHES[name], piece, seed), delay)

    if n <= MAX_VERTICES:
        tasks += [_task(piece, tree_search.NAME, tree_search.SharedTree(piece).work, 0.005)] * threads
    if is_large or not fits_highs:
        tasks.append(task("clique LP", 0))
    if fits_highs:
        tasks.append(task("LP", 0.05 + 4e-7 * m, _once_near if is_large else _late))
    if n <= _LARGEST_SAT[0] and m <= _LARGEST_SAT[1]:
        delay = min(0.015 + 8e-6 * m, 0.04 + 2e-6 * m)
        tasks.append(task("MaxSAT", delay, _once_near if is_large else _late))
    if m <= _LARGEST_SYMMETRIC:
        tasks.append(task(SYMMETRIC, 0.4 + 1e-6 * m))
    tasks += elimination_tasks(piece)
    if n <= _LARGEST_THETA and cost.bpm_bytes(n) < available_memory() / 4:
        tasks.append(_in_time(piece, task("theta", 0.2 + 5 * cost.eigen_seconds(n)), seconds))
    return tasks


def _in_time(piece: Piece, theta: Task, seconds: float) -> Task:
    """If a rough θ fits in a third of the time limit, see to it that the run ends with that bound."""
    eigendecompositions, started = seconds / 3 / cost.eigen_seconds(piece.graph.n), clock.now()
    if eigendecompositions < _ROUGH_THETA:
        from thetaset.sdp.shortcuts.symmetry import may_be_symmetric

        if eigendecompositions < _SYMMETRIC_THETA or not may_be_symmetric(piece.graph):
            return theta

    def share(age: float) -> float:
        return max(theta.share(age), first_bound_share(piece, clock.now() - started, seconds))

    return replace(theta, share=share, delay=min(theta.delay, seconds / 60))


def elimination_tasks(piece: Piece) -> list[Task]:
    """Elimination, unless the piece is too large or too dense to have a small treewidth."""
    n, m = piece.graph.n, piece.graph.m
    if m > min(_NARROW_EDGES_PER_VERTEX * n, _LARGEST_ELIMINATION):
        return []
    work = partial(_late, "elimination", "search_by_elimination", piece, 0)
    return [_task(piece, "elimination", work, 0.03 + 5e-5 * m)]


def _task(piece: Piece, name: str, work: Callable[[TaskBudget], None], delay: float) -> Task:
    """A search whose share follows the forecasts."""
    guarded = partial(_report_failure, piece, name, work)
    return Task(name, guarded, partial(share_of, piece, name), lambda: not piece.settled, delay)


def _late(module: str, function: str, piece: Piece, seed: int, budget: TaskBudget) -> None:
    """Import a search only once it has a turn: most graphs are settled before."""
    with clock.paused(), _IMPORTING:
        search = getattr(importlib.import_module(f"thetaset.methods.auto.{module}"), function)
    search(piece, seed, budget)


def _once_near(module: str, function: str, piece: Piece, seed: int, budget: TaskBudget) -> None:
    """Leave the turns to the other searches until they have brought the set and the bound close."""
    while piece.upper > _NEAR * piece.sought and not budget.expired():
        budget.give_way()
    if not budget.expired():
        _late(module, function, piece, seed, budget)


def _report_failure(piece: Piece, name: str, work: Callable[[TaskBudget], None], budget: TaskBudget) -> None:
    """Run a search. If it fails in a way that casts no doubt on the others, note that and let them go on."""
    try:
        work(budget)
    except _SURVIVABLE as error:
        piece.failures.append(f"{name} failed: {str(error) or type(error).__name__}")
    finally:
        piece.forecasts.pop(name, None)


def _local_search_task(piece: Piece, seed: int, copies: int) -> Task:
    """One of several local searches. Its share falls once it has stopped finding better sets."""
    improving = True

    def work(budget: TaskBudget) -> None:
        nonlocal improving
        rng = np.random.default_rng(seed)
        search, walk = LocalSearch(piece.graph, piece.weights, piece.best, rng), None
        while not budget.expired():
            search.adopt(piece.best)
            search.advance(_SLICE)
            piece.offer(search.vertices)
            improving = search.steps < 3 * search.improved_at + 4 * _SLICE
            if (groups := piece.groups) is not None:
                walk = walk or GroupWalk(piece.graph, groups, rng)
                if (found := walk.advance(_WALK_SLICE)) is not None:
                    piece.offer(found)

    def share(age: float) -> float:
        return local_search_share(piece, improving, copies, age)

    return Task("local search", work, share, lambda: not piece.settled)
