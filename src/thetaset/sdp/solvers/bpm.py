"""θ by the accelerated boundary point method: when its iterates are repaired, and when it stops."""

import math

from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import clock
from thetaset.runtime.machine import require_memory
from thetaset.sdp import cost
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.forecast import Forecast
from thetaset.sdp.packing import Packing
from thetaset.sdp.solution import ThetaSolution
from thetaset.sdp.solvers.repair import offer_repaired_dual, offer_repaired_primal
from thetaset.sdp.solvers.splitting import Pace, Point, points
from thetaset.sdp.solvers.trace_form import TraceForm

_PACE = Pace(run=None, memory=20, miss=0.6)
_BLOCKS_FROM = 300
"""Below this order, diagonal blocks save less time than it takes to find them."""
_MOST_STEPS = 100_000
_ROUNDING_LEVEL = 1e-14


def run_boundary_point(
    bracket: Bracket, warm_start: ThetaSolution | None, classes: Ints | None, forecast: Forecast
) -> None:
    """Iterate until the bracket has a verdict, rounding errors stall the method, or it falls behind.

    The `classes` of pairs of a symmetric graph make the steps cheaper, but not the repairs.
    """
    n = bracket.graph.n
    require_memory(cost.bpm_bytes(n), f"the boundary point method on {n:,} vertices")
    bracket.reserve(2 * cost.eigen_seconds(n))
    if bracket.verdict():
        return
    if classes is None or n < _BLOCKS_FROM:
        packing = Packing(n)
    else:
        with clock.paused():
            from thetaset.sdp.block_packing import block_packing
        packing = block_packing(classes)
    form, spent, width_per_error = TraceForm(bracket.graph, packing), 0.0, 5.0
    # A repair costs as much with blocks as without, so with blocks more steps pass between two of them.
    pause = int(50 * min(cost.eigen_seconds(n) / packing.eigen_seconds, 10))
    bracket.solver, next_offer = "bpm", bracket.iterations + 50 + pause
    for point in points(form, form.start(warm_start), _PACE):
        bracket.iterations += 1
        if not point.exact:
            thin = min(point.projection.rank, n - point.projection.rank) / n
            spent += sum(1.2e-10 * thin * order**3 + 7e-9 * order**2 + 1e-4 for order in packing.orders)
            form.target_error = math.inf if bracket.verdict() else form.target_error
            continue
        bracket.reserve(2 * cost.eigen_seconds(n))
        # The bracket's relative width is forecast from the residual, by their ratio at the last repair.
        size = abs(form.estimate(point)) + 1e-300
        distance = point.error * width_per_error * size / (bracket.useful_gap(size) + 1e-300)
        forecast.note(spent + packing.eigen_seconds, distance)
        ends = forecast.is_behind or not point.error > _ROUNDING_LEVEL or point.steps > _MOST_STEPS
        if ends or distance <= 1 or bracket.iterations >= next_offer or bracket.verdict():
            _offer(bracket, form, point)
            if ends or bracket.verdict():
                return
            width_per_error = min(max((bracket.upper - bracket.lower) / size / point.error, 0.1), 1e3)
            next_offer = bracket.iterations * 5 // 4 + pause
        spent, form.target_error = 0, bracket.useful_gap(size) / size / width_per_error


def _offer(bracket: Bracket, form: TraceForm, point: Point) -> None:
    """Offer the bracket feasible points near this iterate."""
    offer_repaired_primal(bracket, form.packing.unpack(point.primal), form.scales)
    offer_repaired_dual(bracket, form.edge_duals(point), form.estimate(point), form.scales)
    bracket.penalty = form.penalty
