"""What `thetaset solve` prints. Weights and bounds are exact, or else rounded outwards."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from thetaset.cli.common import describe_stop, format_bound, format_labels, in_order
from thetaset.weights import exact_text, float_below

if TYPE_CHECKING:
    from thetaset.cli.graph_input import LoadedGraph
    from thetaset.graph import Graph
    from thetaset.methods.all_optima import Optima
    from thetaset.methods.solution import Solution

_LISTED_VERTICES = 200
_JSON_KEYS = (
    "n", "m", "method", "weight", "upper_bound", "status", "stop_reason", "nodes", "sdp_solves", "seconds",
    "sdp_seconds", "reason", "details", "tolerance", "claimed_bound",
)  # fmt: skip


def json_fields(graph: Graph, solution: Solution) -> dict[str, object]:
    """The members of the JSON object."""
    fields = {key: getattr(solution, key) for key in _JSON_KEYS}
    if not solution.tolerance:
        weight, bound = solution.exact_weight, solution.exact_upper_bound
        fields["weight"] = _json_number(weight, solution.weight, float_below(weight))
        fields["upper_bound"] = _json_number(bound, solution.upper_bound, solution.upper_bound)
    return {**fields, "set": [graph.labels[vertex] for vertex in solution.vertices]}


def _json_number(exact: Fraction, plain: float, rounded_outwards: float) -> float | Decimal:
    if exact == (plain if isinstance(plain, int) else Fraction(repr(plain))):
        return plain
    text = exact_text(exact)
    return rounded_outwards if "/" in text else Decimal(text)


def summary(loaded: LoadedGraph, solution: Solution) -> str:
    """What is proved, the set, and how the run went."""
    labels = [loaded.stored.labels[vertex] for vertex in solution.vertices]
    listed = format_labels(labels[:_LISTED_VERTICES])
    if len(labels) > _LISTED_VERTICES:
        listed += " ... (--json and --output list them all)"
    lines = [_verdict(solution), f"set of {len(labels)}: {listed}"]
    if solution.claimed_bound is not None:
        lines.append(f"{solution.method} claims that alpha <= {solution.claimed_bound}, which is not checked")
    if solution.reason:
        lines.append(solution.reason)
    lines.append(
        f"{loaded.sizes}; {solution.method}, {solution.nodes} nodes, "
        f"{solution.sdp_solves} SDPs, {solution.seconds:.2f} s, {describe_stop(solution.stop_reason)}"
    )
    return "\n".join(lines)


def print_optima(graph: Graph, optima: Optima) -> None:
    """Print each maximum set as it is found, and then whether those were all."""
    count = 0
    for count, labels in enumerate(in_order(graph.labels, optima), start=1):
        print(f"maximum set {count}: {format_labels(labels)}")
    if optima.stop_reason == "finished":
        print(f"all {count} maximum sets are listed" if count > 1 else "this is the only maximum set")
    else:
        print(f"{describe_stop(optima.stop_reason)}: there may be more than these {count} maximum sets")


def _verdict(solution: Solution) -> str:
    if solution.tolerance:
        weight = format_bound(solution.weight, False, digits=12)
        bound = format_bound(solution.upper_bound, True, digits=12)
        proved = f"proved to a relative {solution.tolerance:g}, since the weights are computed floats"
    else:
        weight, bound = exact_text(solution.exact_weight), exact_text(solution.exact_upper_bound)
        proved = "proved"
    if solution.status == "optimal":
        return f"optimal: alpha = {weight} ({proved})"
    return f"feasible: {weight} <= alpha <= {bound} (not proved optimal)"
