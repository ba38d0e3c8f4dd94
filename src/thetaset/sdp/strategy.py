"""Which solver runs on one connected graph, and when `auto` switches."""

import math
from collections import deque
from contextlib import closing

from thetaset.graph import Graph
from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import Budget, clock
from thetaset.runtime.machine import available_memory
from thetaset.sdp import cost
from thetaset.sdp.bracket import Bracket, Stages
from thetaset.sdp.shortcuts.face import SubgraphSolver, solve_on_face
from thetaset.sdp.shortcuts.symmetry import pair_classes
from thetaset.sdp.solution import ThetaSolution
from thetaset.sdp.solvers.bpm import boundary_point_steps
from thetaset.sdp.solvers.bpm_plain import run_plain_boundary_point
from thetaset.sdp.solvers.ipm import cheapest_form, recentred, run_interior_point
from thetaset.sdp.solvers.schur import Form

_IPM_ITERATIONS, _BPM_EIGENDECOMPOSITIONS = 14, 40
"""What a well-behaved solve takes."""
_DEGENERATE = 5
"""A degenerate graph takes `bpm` this many times as long."""
_WARM_IPM_SHARE = 0.6
"""The share of the interior point iterations that is left after a start from a first-order method."""
_LOWRANK_FROM, _LOWRANK_DEGREE = 700, 30
"""The low-rank solver goes first from this order on, with up to this many edges per vertex."""
_COVER_ABOVE, _ROOT_COVER_ABOVE = 1.5, 0.1
"""The nominal seconds above which a cover is tried, with and without shortcuts, which settle easy cases."""
_FIRST_STAGES = 24
"""A first-order method gathers speed for this many stages, so they forecast nothing."""
_WARM_GAP = 1.01
"""With a wider bracket than this, its points are a worse start than none."""
_SYMMETRY_RANGE = range(40, 4200)


def uses_kernels(graph: Graph, solver: str) -> bool:
    """Whether a solve may need compiled code."""
    return solver == "lowrank" or (solver == "auto" and graph.n >= _LOWRANK_FROM)


def run_solver(
    bracket: Bracket, solver: str, warm_start: ThetaSolution | None, seed: int, solve_subgraph: SubgraphSolver
) -> None:
    """Narrow the bracket with the named solver. `auto` may hand a smaller graph to `solve_subgraph`."""
    uses_classes = solver == "auto" or (solver in ("ipm", "bpm") and bracket.use_stable_sets)
    classes = _classes(bracket) if uses_classes and warm_start is None else None
    if solver == "auto":
        form = cheapest_form(bracket.graph, classes)
        if warm_start is None and _cover_is_worth_trying(bracket, form):
            solve_on_face(bracket, solve_subgraph)
        if not bracket.verdict():
            _run_in_turn(bracket, form, warm_start, seed)
    elif solver == "ipm":
        run_interior_point(bracket, cheapest_form(bracket.graph, classes), warm_start)
    elif solver == "bpm":
        deque(boundary_point_steps(bracket, warm_start, classes), maxlen=0)
    elif solver == "bpm-plain":
        run_plain_boundary_point(bracket, warm_start)
    elif solver == "lowrank":
        deque(_low_rank_steps(bracket, warm_start, seed), maxlen=0)
    else:
        from thetaset.sdp.solvers.mosek import run_mosek

        run_mosek(bracket)


def _run_in_turn(bracket: Bracket, form: Form, warm_start: ThetaSolution | None, seed: int) -> None:
    """Start with the solver that is expected to be the fastest, and move on when it falls behind.

    The order is `lowrank`, `bpm`, `ipm`. If rounding errors stall `ipm`, `bpm` goes on from its points.
    """
    ipm_seconds, bpm_seconds = _ipm_seconds(form), _bpm_seconds(bracket.graph)
    finish_seconds, slow_seconds = _WARM_IPM_SHARE * ipm_seconds, _DEGENERATE * bpm_seconds
    iterate, bpm_fits = None, bpm_seconds < math.inf
    ipm_is_next = warm_start is None and ipm_seconds < bpm_seconds
    if not bpm_fits or _suits_low_rank(bracket, form):
        stages = _low_rank_steps(bracket, warm_start, seed)
        iterate = _run_until_behind(stages, min(finish_seconds, slow_seconds), bracket.budget)
        warm_start, ipm_is_next = iterate or _as_warm_start(bracket), finish_seconds < slow_seconds
    if bpm_fits and not ipm_is_next and not bracket.verdict():
        stages = boundary_point_steps(bracket, warm_start, form.classes)
        iterate = _run_until_behind(stages, finish_seconds, bracket.budget)
        ipm_is_next = iterate is not None
    if ipm_is_next and not bracket.verdict():
        run_interior_point(bracket, form, iterate and recentred(iterate))
        if bpm_fits and not bracket.verdict():
            deque(boundary_point_steps(bracket, _as_warm_start(bracket) or iterate), maxlen=0)


def _run_until_behind(stages: Stages, alternative: float, budget: Budget) -> ThetaSolution | None:
    """Run a method to its end, or until its recent progress forecasts more seconds than `alternative`.

    In that case, returns its iterate. It runs on if the alternative no longer fits in the budget.
    """
    history, least = [], math.inf
    with closing(stages):
        for spent, distance, iterate in stages:
            least = min(least, math.log(max(distance, 2)))
            history.append((spent, least))
            earlier_spent, earlier_least = history[len(history) * 2 // 3]
            is_slow = least * (spent - earlier_spent) > alternative * (earlier_least - least)
            had_its_chance = len(history) >= _FIRST_STAGES and spent > 0.1 * alternative
            if had_its_chance and (is_slow or spent > alternative) and alternative < budget.remaining():
                return iterate()
    return None


def _suits_low_rank(bracket: Bracket, form: Form) -> bool:
    """Whether the graph is large, sparse and with little symmetry, and a point of low rank will do."""
    graph = bracket.graph
    sparse = graph.n >= _LOWRANK_FROM and graph.m <= _LOWRANK_DEGREE * graph.n
    return sparse and bracket.use_stable_sets and 2 * form.size >= graph.m


def _cover_is_worth_trying(bracket: Bracket, form: Form) -> bool:
    """Whether the SDP is expected to take many times as long as a search for a cover that fails."""
    if bracket.use_stable_sets:
        return min(_ipm_seconds(form), _bpm_seconds(bracket.graph)) > _COVER_ABOVE
    return min(_ipm_seconds(form), _DEGENERATE * _bpm_seconds(bracket.graph)) > _ROOT_COVER_ABOVE


def _as_warm_start(bracket: Bracket) -> ThetaSolution | None:
    return bracket.solution() if bracket.upper < _WARM_GAP * bracket.lower else None


def _bpm_seconds(graph: Graph) -> float:
    """Infinite if the method does not fit in memory."""
    fits = cost.bpm_bytes(graph.n) <= available_memory()
    return _BPM_EIGENDECOMPOSITIONS * cost.eigen_seconds(graph.n) if fits else math.inf


def _ipm_seconds(form: Form) -> float:
    """Infinite if the method does not fit in memory."""
    return _IPM_ITERATIONS * form.step_seconds if form.memory < available_memory() / 2 else math.inf


def _classes(bracket: Bracket) -> Ints | None:
    """The classes of pairs that the solvers may treat alike, if there is time to look for them."""
    graph = bracket.graph
    wanted = bracket.use_symmetry and graph.n in _SYMMETRY_RANGE
    return pair_classes(graph) if wanted and _bpm_seconds(graph) / 20 < bracket.budget.remaining() else None


def _low_rank_steps(bracket: Bracket, warm_start: ThetaSolution | None, seed: int) -> Stages:
    with clock.paused():  # it imports numba
        from thetaset.sdp.solvers.lowrank import low_rank_steps
    return low_rank_steps(bracket, warm_start, seed)
