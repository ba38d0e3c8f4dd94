"""Finding a cover and a lower bound, by ever more costly steps until the two meet."""

import math
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from thetaset.covering.check import is_cover, is_stable
from thetaset.covering.colouring import ColouringSearch
from thetaset.covering.gls import gls_cover
from thetaset.covering.greedy import greedy_cover, search_orders, sparse_cover
from thetaset.covering.lower_bounds import finds_odd_hole, theta_ceiling
from thetaset.covering.regrouping import regrouped
from thetaset.covering.task import Cliques, CoverTask, singletons, size_of
from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import Budget, clock
from thetaset.weights import compact, exact_text

_GREEDY_GRACE = 1.0
"""The seconds that the first greedy cover, with its check, may take beyond the time limit."""
_IMPERFECT_SECONDS = 1.0
"""What `auto` gets for a stable set in a graph that is not perfect, where it could take for ever."""
_FIRST_PATIENCE, _LAST_PATIENCE = 25, 60
"""The idle turns that end the search for a cover: before θ, and after it if there is no time limit."""
_TURN_SECONDS = 0.1
"""Regrouping also ends after this long for each turn of its patience."""
_MOST_TABU_CELLS = 10**7


@dataclass(frozen=True)
class Cover:
    """A checked cover of a graph's vertices by cliques, and what is known about the smallest one.

    `cliques` holds sets of the graph's own labels, and `multiplicities` says how often each is used. A vertex
    lies in exactly as many as its weight, so without weights they partition the graph. `size` is the sum
    of the multiplicities. No cover is smaller than `lower_bound`, and `status` is `optimal` when that
    equals `size`, else `feasible`. `bound_reason` is what that bound rests on: `stable_set`, `theta`, or
    `sat` if CaDiCaL has refuted a smaller cover. `stable_set` is the heaviest stable set found. `stop_reason`
    is why the run ended. If that is `finished` on a perfect graph, the set weighs `size`.

    >>> result = cover(Graph.from_edges(3, [(0, 1), (1, 2)], weights=[2, 3, 1], labels="abc"))
    >>> [sorted(clique) for clique in result.cliques], result.multiplicities, result.status
    ([['a', 'b'], ['b', 'c']], (2, 1), 'optimal')
    """

    n: int
    m: int
    cliques: tuple[frozenset[Hashable], ...] = field(repr=False)
    multiplicities: tuple[int, ...] = field(repr=False)
    size: int
    lower_bound: int
    status: str
    stop_reason: str
    seconds: float
    stable_set: frozenset[Hashable] = field(repr=False)
    bound_reason: str = "stable_set"


def cover(
    graph: Graph,
    *,
    complement: bool = False,
    budget: Budget | None = None,
    threads: int = 1,
    seed: int = 0,
    compiled: bool = True,
) -> Cover:
    """Cover the graph by cliques, or with `complement` by stable sets, which colours it.

    Unless `compiled`, no kernel is called, and the answer is one greedy cover and one greedy stable set.
    """
    started, budget, weights = clock.now(), budget or Budget(), graph.exact_weights()
    kept = np.flatnonzero(graph.weights > 0)
    for vertex in kept.tolist():
        if weights[vertex].denominator != 1:
            raise InputError(
                f"a cover needs integer weights, and vertex {graph.labels[vertex]!r} has the weight "
                f"{exact_text(weights[vertex]):.30}; scale the weights, or leave them out"
            )
    demands = compact(np.array([int(weights[vertex]) for vertex in kept.tolist()], dtype=object))
    positive = graph if len(kept) == graph.n else graph.subgraph(kept)
    task = CoverTask(positive, complement, demands, threads, seed, compiled)
    search = _Search(task, budget if compiled else budget.limited(0))
    search.run()
    uses: Counter[tuple[int, ...]] = Counter()
    for clique, times in search.cliques:
        uses[tuple(sorted(clique.tolist()))] += times
    if not (is_cover(task, uses) and is_stable(task, search.stable_set)) or search.lower_bound > uses.total():
        raise RuntimeError("cover found an answer that does not pass its check")
    cliques, label = sorted(uses), task.graph.labels.__getitem__
    return Cover(
        n=graph.n,
        m=math.comb(graph.n, 2) - graph.m if complement else graph.m,
        cliques=tuple(frozenset(map(label, clique)) for clique in cliques),
        multiplicities=tuple(uses[clique] for clique in cliques),
        size=uses.total(),
        lower_bound=search.lower_bound,
        status="optimal" if search.is_closed else "feasible",
        stop_reason=search.stop_reason,
        seconds=clock.now() - started,
        stable_set=frozenset(map(label, search.stable_set.tolist())),
        bound_reason=search.bound_reason,
    )


class _Search:
    """Invariant: `cliques` is a cover, and no cover is smaller than `lower_bound`."""

    def __init__(self, task: CoverTask, budget: Budget) -> None:
        self._task, self._budget, self._cut_short = task, budget, False
        self._is_imperfect = self._knows_alpha = False
        self.cliques, self._size, self._finishing = singletons(task.demands), int(task.demands.sum()), 0.0
        self.stable_set: Ints = np.argsort(task.demands)[-1:]
        self.lower_bound = self._stable_weight = int(task.demands[self.stable_set].sum())
        self.bound_reason = "stable_set"

    @property
    def is_closed(self) -> bool:
        """Whether the cover is proved minimum."""
        return self._size == self.lower_bound

    @property
    def _is_complete(self) -> bool:
        """Whether the cover is minimum, and the stable set shows that if any can."""
        is_settled = self._stable_weight == self.lower_bound or self._is_imperfect or self._knows_alpha
        return is_settled and self.is_closed

    @property
    def stop_reason(self) -> str:
        """Why the search ended."""
        if self._is_complete:
            return "finished"
        if self._budget.interrupted:
            return "interrupted"
        return "time_limit" if self._cut_short else "finished"

    def run(self) -> None:
        """Take the steps in turn. Each gets its share of the time that finishing the cover leaves."""
        self._greedy()
        last_patience = _LAST_PATIENCE if self._budget.remaining() == math.inf else math.inf
        steps: list[tuple[Callable[[Budget], None], float]] = [
            (self._stable_set, 0.3),
            (self._gls, 0.8),
            (partial(self._improve, _FIRST_PATIENCE), 0.3),
            (self._theta, 0.5),
            (self._stable_set, 0.5),
            (partial(self._improve, last_patience), 1),
        ]
        for step, share in steps:
            budget = self._budget.limited(share * (self._budget.remaining() - self._finishing))
            if not (self._is_complete or budget.expired()):
                step(budget)
            self._cut_short |= budget.expired()

    def _offer_cover(self, cliques: Cliques | None) -> None:
        if cliques is not None and (size := size_of(cliques)) < self._size:
            self.cliques, self._size = cliques, size
            members = np.concatenate([clique for clique, _ in cliques])
            self._finishing = self._task.finishing_seconds(len(cliques), members)

    def _offer_stable_set(self, vertices: Ints) -> None:
        """A clique holds at most one vertex of a stable set, so the set's weight is a lower bound."""
        weight = int(self._task.demands[vertices].sum())
        if weight > self._stable_weight:
            self.stable_set, self._stable_weight = vertices, weight
        if weight >= self.lower_bound:
            self.lower_bound, self.bound_reason = weight, "stable_set"

    def _offer_bound(self, bound: int, reason: str) -> None:
        if bound > self.lower_bound:
            self.lower_bound, self.bound_reason = bound, reason

    def _greedy(self) -> None:
        task, budget = self._task, self._budget
        own_budget = Budget(budget.remaining() + _GREEDY_GRACE)
        if (cliques := sparse_cover(task)) is not None:
            self._offer_cover(cliques)
            own_budget = budget.limited(budget.remaining() - self._finishing)
        for order in search_orders(task):
            self._offer_cover(greedy_cover(task, task.demands, order, own_budget))
            self._offer_stable_set(task.opposite().greedy_clique(order))
            own_budget = budget.limited(budget.remaining() - self._finishing)
            if self.is_closed or own_budget.expired():
                return

    def _stable_set(self, budget: Budget) -> None:
        """If α is out of reach at first, and the graph may be perfect, this step gets a second try."""
        if self._knows_alpha or self._is_imperfect:
            return
        self._is_imperfect = finds_odd_hole(self._task.graph, self._task.seed, budget)
        budget = budget.limited(_IMPERFECT_SECONDS if self._is_imperfect else None)
        vertices, self._knows_alpha = self._task.heaviest_stable_set(self._task.demands, budget)
        self._offer_stable_set(vertices)

    def _improve(self, patience: float, budget: Budget) -> None:
        """Colour the complement if there are no weights and it is small enough; else regroup the cliques."""
        task = self._task
        is_suited = not task.graph.weighted and task.graph.n * self._size <= _MOST_TABU_CELLS
        if is_suited and (graph := task.built(not task.complement)) is not None:
            search = ColouringSearch(graph, self.cliques, self.lower_bound, task.seed)
            search.run(self.stable_set, patience, budget)
            self._offer_cover(search.classes)
            self._offer_bound(search.bound, "sat")
        else:
            turns = budget.limited(patience * _TURN_SECONDS)
            self._offer_cover(regrouped(task, self.cliques, self.lower_bound, patience, turns))

    def _theta(self, budget: Budget) -> None:
        self._offer_bound(theta_ceiling(self._task, self._size, budget), "theta")

    def _gls(self, budget: Budget) -> None:
        if self._knows_alpha and not self._is_imperfect:
            self._offer_cover(gls_cover(self._task, self.stable_set, budget))


def warm_up() -> None:
    """Compile the kernels."""
    cover(Graph.from_edges(5, [(v, (v + 1) % 5) for v in range(5)]))
