"""`thetaset theta`: bracket the Lovász theta function."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from thetaset.cli import common
from thetaset.cli.graph_input import LoadedGraph, add_graph_arguments, each_graph
from thetaset.errors import InputError
from thetaset.sdp.settings import SOLVERS, ThetaSettings

if TYPE_CHECKING:
    from thetaset.bounds.result import Bound
    from thetaset.graph import Graph
    from thetaset.sdp.solution import ThetaSolution


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_graph_arguments(parser, several=True)
    parser.add_argument(
        "--tol", type=float, default=1e-5, help="relative width of the bracket (default: 1e-5)"
    )
    parser.add_argument("--absolute", action="store_true", help="take --tol as an absolute width")
    parser.add_argument("--solver", default="auto", metavar="|".join(SOLVERS), help="default: auto")
    parser.add_argument("--schrijver", action="store_true", help="Schrijver's θ′, which also asks for X ≥ 0")
    common.add_flags(parser, "time-limit", "threads", "json")


def run(arguments: argparse.Namespace) -> int:
    """Solve and print."""
    solver = _solver(arguments)
    for loaded in each_graph(arguments):
        result = _bracket(loaded.graph, solver, arguments)
        _print(loaded, result, getattr(result, "solver", solver), arguments)
        if result.stop_reason == "interrupted":
            break
    return 0


def _print(
    loaded: LoadedGraph, result: ThetaSolution | Bound, solver: str, arguments: argparse.Namespace
) -> None:
    from thetaset.optimality import round_bound

    graph, each = loaded.graph, arguments.index == "all"
    alpha_upper = round_bound(graph, result.upper)
    alpha_upper = int(alpha_upper) if graph.integral else alpha_upper
    if arguments.json or each:
        keys = ("lower", "upper", "solver", "iterations", "stop_reason", "seconds")
        fields = {key: solver if key == "solver" else getattr(result, key) for key in keys}
        common.print_json({**loaded.origin, "n": graph.n, "m": graph.m, "alpha_upper": alpha_upper, **fields})
        return
    name = "theta'" if arguments.schrijver else "theta"
    lower, upper = common.format_bound(result.lower, False), common.format_bound(result.upper, True)
    print(f"{lower} <= {name} <= {upper}")
    print(f"alpha <= {common.format_bound(alpha_upper, True)} (proved)")
    print(
        f"{loaded.sizes}; {solver}, {result.iterations} iterations, "
        f"{result.seconds:.2f} s, {common.describe_stop(result.stop_reason)}"
    )


def _bracket(graph: Graph, solver: str, arguments: argparse.Namespace) -> ThetaSolution | Bound:
    from thetaset.api import theta
    from thetaset.cli.live_line import live_line

    options = {"tol": arguments.tol, "absolute": arguments.absolute, "solver": solver}
    with live_line() as progress:
        run = {"time_limit": arguments.time_limit, "threads": arguments.threads, "progress": progress}
        if not arguments.schrijver:
            return theta(graph, **options, **run)
        from thetaset.api.bound import bound

        return bound(graph, "schrijver", options=options, **run)


def _solver(arguments: argparse.Namespace) -> str:
    solver = ThetaSettings(arguments.solver, arguments.tol).solver
    if arguments.schrijver and solver not in ("auto", "bpm", "mosek"):
        raise InputError(f"Schrijver's θ′ is solved by bpm or mosek, not by {solver}")
    return "bpm" if arguments.schrijver and solver == "auto" else solver
