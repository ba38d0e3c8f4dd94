"""The tree search on one piece, shared among threads that pass work to each other."""

from __future__ import annotations

import threading
import time
from contextlib import ExitStack

import numpy as np

from thetaset.combinatorics.bitsets import unpack
from thetaset.combinatorics.orbits import best_orbit
from thetaset.combinatorics.tree.search import BitsetSearch, Subtree, Tactics
from thetaset.methods.auto.piece import Arrays, Piece
from thetaset.methods.auto.scheduling.turns import TaskBudget

NAME = "tree search"
_SLICE = 8_000_000
"""The steps between two looks at the clock and at the other threads: a few hundredths of a second."""
_SHORT_SLICE = 700_000
"""The same while the pool is short of work, so that a thread that runs out has little to wait for."""
_TRIAL_STEPS, _TRIAL_STEPS_PER_EDGE = 500_000, 10
"""A subtree is searched for about as long as finding an orbit takes, before one is sought. If there is one,
that work is lost."""
_PARTS = ("weights", "names", "rows", "free", "trail")
"""The arrays of a `Subtree`, in the order in which a checkpoint holds them."""
_LARGEST_SNAPSHOT = 30_000_000
"""In words. A larger remainder is not saved."""
_IDLE_SECONDS = 0.001
_LEAST_REST = 0.05
"""For forecasts: deleting an orbit is taken to leave at least this share of a subtree."""


class SharedTree:
    """One search tree. Each thread that calls `work` joins in.

    Invariant: if the piece has a set heavier than `piece.sought`, then so does a subtree in the pool or on
    some thread's stack. Work moves between those only under the tree's lock. A thread searches, and offers
    what it finds, under a lock of its own, so a snapshot that holds all the locks misses nothing. When the
    pool is empty and no thread is at work, `piece.sought` is therefore a bound.
    """

    def __init__(self, piece: Piece) -> None:
        self._piece = piece
        saved = piece.saved.get("tree")
        self._pool = [Subtree.whole(piece.graph)] if saved is None else _from_arrays(saved)
        self._first_mass = sum(task.mass for task in self._pool)
        self._searches: list[tuple[BitsetSearch, threading.Lock]] = []
        self._trial_steps = min(_SLICE, _TRIAL_STEPS + _TRIAL_STEPS_PER_EDGE * piece.graph.m)
        self._lock = threading.Lock()
        self._seconds = 0.0  # of search, by all threads
        self._at_work = 0  # the threads that have taken a subtree and not yet reported it done
        piece.snapshots["tree"] = self._snapshot

    def work(self, budget: TaskBudget) -> None:
        """Search until the tree is exhausted or the budget ends."""
        piece, own = self._piece, threading.Lock()
        search = BitsetSearch(piece.graph.n, Tactics.suited_to(piece.weights), piece.decay)
        with self._lock:
            self._searches.append((search, own))
        while not budget.expired():
            fresh = None if search.busy else self._refill(search)
            if not search.busy:
                time.sleep(_IDLE_SECONDS)
                budget.give_way()
                continue
            nodes, started = search.nodes, budget.seconds
            steps = _SHORT_SLICE if self._is_short_of_work else _SLICE
            steps = self._trial_steps if fresh and fresh.symmetric else steps
            with own:
                if (found := search.advance(piece.sought, steps)) is not None:
                    piece.offer(found)
            branches = self._by_symmetry(fresh, budget) if fresh and search.busy else []
            with self._lock:
                self._share_out(search, branches)
                self._seconds += budget.seconds - started
                piece.counts["tree_nodes"] += search.nodes - nodes
                if not branches:  # a trial that was given up says nothing about the pace
                    self._forecast()

    @property
    def _is_short_of_work(self) -> bool:
        """Whether the pool lacks a subtree for each idle thread, and one for the next that runs out."""
        threads = len(self._searches)
        return threads > 1 and len(self._pool) + self._at_work <= threads

    def _share_out(self, search: BitsetSearch, branches: list[Subtree]) -> None:
        """Replace the search's subtree by its orbital branches, if any, and keep the pool stocked."""
        if branches:
            search.abandon()
            self._pool += branches
        if not search.busy:
            self._at_work -= 1
        elif self._is_short_of_work and (gift := search.donate()) is not None:
            self._pool.append(gift)

    def _forecast(self) -> None:
        left = sum(task.mass for task in self._pool) + sum(search.mass for search, _ in self._searches)
        self._piece.forecast(NAME, self._seconds, self._first_mass - left, left)

    def _refill(self, search: BitsetSearch) -> Subtree | None:
        """Give an idle thread work from the pool. If there is none anywhere, the search is complete."""
        with self._lock:
            if self._pool:
                search.begin(task := self._pool.pop())
                self._at_work += 1
                return task
            if not self._at_work:
                self._piece.tighten(self._piece.sought, NAME)
            return None

    def _by_symmetry(self, task: Subtree, budget: TaskBudget) -> list[Subtree]:
        """Orbital branches for a subtree that its trial did not finish, if it has an orbit."""
        graph = self._piece.graph
        if not task.symmetric:
            return []
        orbit, _ = best_orbit(graph, unpack(task.free, graph.n), graph.degrees.astype(float), budget)
        if not len(orbit):
            return []
        rest = task.mass * max((1 - self._piece.decay) ** len(orbit), _LEAST_REST)
        return [task.without(graph.mask(orbit), rest), task.taking(int(orbit[0]), task.mass - rest)]

    def _snapshot(self) -> Arrays | None:
        """All that is left to search, unless it is too large."""
        with self._lock, ExitStack() as held:
            for _, own in self._searches:
                held.enter_context(own)
            sizes = [len(task.rows) for task in self._pool] + [
                each.remainder_size for each, _ in self._searches
            ]
            if sum(sizes) > _LARGEST_SNAPSHOT:
                return None
            return _to_arrays(
                self._pool + [task for search, _ in self._searches for task in search.remainder()]
            )


def _to_arrays(tasks: list[Subtree]) -> Arrays:
    parts = [getattr(task, part) for task in tasks for part in _PARTS]
    return {
        "words": np.concatenate([np.zeros(0, dtype=np.int64), *parts]),
        "lengths": np.array([len(part) for part in parts], dtype=np.int64),
        "gained": np.array([task.gained for task in tasks], dtype=np.int64),
        "mass": np.array([task.mass for task in tasks], dtype=float),
        "symmetric": np.array([task.symmetric for task in tasks], dtype=np.uint8),
    }


def _from_arrays(saved: Arrays) -> list[Subtree]:
    parts = iter(np.split(saved["words"], np.cumsum(saved["lengths"])))
    facts = zip(*(saved[name].tolist() for name in ("gained", "mass", "symmetric")), strict=True)
    return [
        Subtree(**{part: next(parts) for part in _PARTS}, gained=gained, mass=mass, symmetric=bool(symmetric))
        for gained, mass, symmetric in facts
    ]
