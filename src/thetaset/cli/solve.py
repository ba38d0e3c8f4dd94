"""`thetaset solve`: find a stable set, and say what is proved."""

from __future__ import annotations

import argparse
import sys
from functools import partial
from typing import TYPE_CHECKING, Any

from thetaset.cli import common, solve_output
from thetaset.cli.graph_input import LoadedGraph, add_graph_arguments, each_graph
from thetaset.cli.live_line import live_line
from thetaset.errors import InputError, unknown_name
from thetaset.methods.table import METHODS, Method, find_method
from thetaset.runtime.budget import Budget

if TYPE_CHECKING:
    from thetaset.methods.solution import Solution

_SHARE_BESIDE_CERTIFICATE = 0.8
"""The solve's share of the time limit. Without the rest, a certificate could hold only a greedy bound."""
_FILE_FLAGS = ("initial", "output", "certificate", "plot", "checkpoint")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_graph_arguments(parser, several=True)
    parser.add_argument("--method", default="auto", help="a name from `thetaset methods` (default: auto)")
    parser.add_argument("--method-file", metavar="FILE", help="a Python file with methods of your own")
    parser.add_argument("--initial", metavar="FILE", help="a set to start from, one label to a line")
    parser.add_argument("--target", metavar="W", help="stop once a set weighs at least W, or none can")
    parser.add_argument("--checkpoint", metavar="FILE", help="save the search here, and go on from it")
    parser.add_argument("--all", action="store_true", help="list every maximum set")
    parser.add_argument("--output", metavar="FILE", help="write the set, one label to a line")
    purpose = "settle for a weaker certificate at this size (default: 2000)"
    parser.add_argument("--certificate-limit", type=float, metavar="MB", help=purpose)
    parser.add_argument("--plot", metavar="FILE", help="draw a small graph with its set (.png, .pdf or .svg)")
    common.add_flags(parser, "option", "seed", "certificate", "time-limit", "threads", "json")


def run(arguments: argparse.Namespace) -> int:
    """Solve each graph that the arguments name."""
    method, options = _method(arguments), dict(map(common.parse_option, arguments.option))
    _check_files(arguments)
    for loaded in each_graph(arguments):
        if _solve_one(loaded, method, options, arguments) == "interrupted":
            break
    return 0


def _method(arguments: argparse.Namespace) -> Method:
    if arguments.method_file is None:
        return find_method(arguments.method)
    from thetaset.pipeline.method_files import load_method_file

    own = load_method_file(arguments.method_file)
    if arguments.method in own:
        return own[arguments.method]
    if arguments.method not in METHODS:
        raise unknown_name("method", arguments.method, [*own, *METHODS])
    common.say(f"note: {arguments.method} is built in; to run the file's own, add --method {next(iter(own))}")
    return METHODS[arguments.method]


def _check_files(arguments: argparse.Namespace) -> None:
    """Refuse now what would fail after a long run."""
    for flag in _FILE_FLAGS:
        if arguments.index == "all" and getattr(arguments, flag):
            raise InputError(f"--{flag} is for one graph, and --index all solves many")
    if arguments.certificate_limit is not None and not 0 < arguments.certificate_limit < float("inf"):
        raise InputError(f"--certificate-limit must be a positive number, not {arguments.certificate_limit}")
    if arguments.initial == "-" and "-" in (arguments.graph, arguments.weights):
        raise InputError("only one file can come from standard input")
    if arguments.output == "-" and (arguments.json or arguments.all):
        raise InputError("--output - takes all of standard output, so it excludes --json and --all")
    taken = [arguments.graph, arguments.weights, arguments.method_file]
    if arguments.output != "-":  # it may replace the initial set, since it is at least as heavy
        common.check_writable(arguments.output, taken)
    taken += [arguments.initial, arguments.output]
    common.check_writable(arguments.certificate, taken)
    common.check_writable(arguments.plot, [*taken, arguments.certificate])
    common.check_writable(arguments.checkpoint, [*taken, arguments.certificate, arguments.plot])


def _solve_one(
    loaded: LoadedGraph, method: Method, options: dict[str, Any], arguments: argparse.Namespace
) -> str:
    """Solve, print, and only then write files, so that a failed write does not lose the answer.

    Returns why the run ended.
    """
    from thetaset.api import checked_budget, list_optima, solve
    from thetaset.formats.vertex_set import read_vertex_set, write_vertex_set

    graph, initial = loaded.stored, None
    if arguments.plot:
        from thetaset.report.drawing import check_drawable, draw_solution

        check_drawable(graph, arguments.plot)
    if arguments.initial:
        initial = [graph.labels[vertex] for vertex in read_vertex_set(arguments.initial, graph)]
    budget = checked_budget(arguments.time_limit)  # one for the solve and all that follows it
    share = _SHARE_BESIDE_CERTIFICATE if arguments.certificate else 1
    with live_line(arguments.index != "all") as line:
        solution = solve(
            graph,
            method,
            complement=loaded.complement,
            initial=initial,
            time_limit=arguments.time_limit and arguments.time_limit * share,
            progress=line,
            options=options,
            **common.members(arguments, "seed", "threads", "target", "checkpoint"),
        )
    if solution.stop_reason == "interrupted":
        budget.interrupt()
    all_optima = partial(list_optima, graph, loaded.complement, budget, arguments.threads, arguments.seed)
    if arguments.json or arguments.index == "all":
        fields = loaded.origin | solve_output.json_fields(graph, solution)
        if arguments.all:
            optima = all_optima(solution)
            fields["sets"] = list(common.in_order(graph.labels, optima))
            fields["stop_reason"] = optima.stop_reason
        common.print_json(fields)
    else:
        stream = sys.stderr if arguments.output == "-" else sys.stdout
        print(solve_output.summary(loaded, solution), file=stream, flush=True)
        if arguments.all:
            solve_output.print_optima(graph, all_optima(solution))
    if arguments.output:
        write_vertex_set(graph, solution.vertices, arguments.output)
    if arguments.certificate:
        _certify(loaded, solution, budget, arguments)
    if arguments.plot:
        draw_solution(loaded.graph, solution.vertices, arguments.plot)
    return "interrupted" if budget.interrupted else solution.stop_reason


def _certify(loaded: LoadedGraph, solution: Solution, budget: Budget, arguments: argparse.Namespace) -> None:
    from thetaset.api import certify

    with live_line() as line:
        written = certify(
            loaded.stored,
            solution,
            arguments.certificate,
            complement=loaded.complement,
            budget=budget,
            default_limit=arguments.time_limit is None,
            threads=arguments.threads,
            size_limit=arguments.certificate_limit and arguments.certificate_limit * 10**6,
            progress=line,
        )
    common.say(written.summary)
    if written.note:
        common.say(f"note: {written.note}")
