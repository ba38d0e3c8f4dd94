"""Which solver runs on one connected graph, and when `auto` switches."""

import math

from thetaset.graph import Graph
from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import clock
from thetaset.runtime.machine import available_memory
from thetaset.sdp import cost
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.forecast import Forecast
from thetaset.sdp.shortcuts.face import SubgraphSolver, solve_on_face
from thetaset.sdp.shortcuts.symmetry import pair_classes
from thetaset.sdp.solution import ThetaSolution
from thetaset.sdp.solvers.bpm import run_boundary_point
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
        run_boundary_point(bracket, warm_start, classes, Forecast(math.inf, bracket.budget))
    elif solver == "bpm-plain":
        run_plain_boundary_point(bracket, warm_start)
    elif solver == "lowrank":
        _run_low_rank(bracket, warm_start, seed, math.inf)
    else:
        from thetaset.sdp.solvers.mosek import run_mosek

        run_mosek(bracket)


def _run_in_turn(bracket: Bracket, form: Form, warm_start: ThetaSolution | None, seed: int) -> None:
    """Start with the solver that is expected to be the fastest, and move on when it falls behind.

    The order is `lowrank`, `bpm`, `ipm`, and `bpm` again if rounding errors stall `ipm`. Each starts from the
    best points of the last.
    """
    ipm_seconds, bpm_seconds = _ipm_seconds(form), _bpm_seconds(bracket.graph)
    finish_seconds, slow_seconds = _WARM_IPM_SHARE * ipm_seconds, _DEGENERATE * bpm_seconds
    bpm_fits, ipm_is_next = bpm_seconds < math.inf, warm_start is None and ipm_seconds < bpm_seconds
    if not bpm_fits or _suits_low_rank(bracket, form):
        _run_low_rank(bracket, warm_start, seed, min(finish_seconds, slow_seconds))
        warm_start, ipm_is_next = _as_warm_start(bracket), finish_seconds < slow_seconds
    if bpm_fits and not ipm_is_next and not bracket.verdict():
        forecast = Forecast(finish_seconds, bracket.budget)
        run_boundary_point(bracket, warm_start, form.classes, forecast)
        ipm_is_next = forecast.is_behind
    if ipm_is_next and not bracket.verdict():
        run_interior_point(bracket, form, recentred(bracket.solution()) if bracket.iterations else None)
        if bpm_fits and not bracket.verdict():
            run_boundary_point(bracket, _as_warm_start(bracket), None, Forecast(math.inf, bracket.budget))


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


def _run_low_rank(bracket: Bracket, warm_start: ThetaSolution | None, seed: int, alternative: float) -> None:
    with clock.paused():  # it imports numba
        from thetaset.sdp.solvers.lowrank import run_low_rank
    run_low_rank(bracket, warm_start, seed, Forecast(alternative, bracket.budget))
