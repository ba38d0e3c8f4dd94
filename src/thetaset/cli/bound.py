"""`thetaset bound`: an upper bound from a relaxation."""

import argparse

from thetaset.bounds.table import RELAXATIONS, find_relaxation
from thetaset.cli import common
from thetaset.cli.graph_input import add_graph_arguments, each_graph
from thetaset.errors import InputError

_JSON_KEYS = ("relaxation", "upper", "alpha_upper", "certified", "iterations", "stop_reason", "seconds")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_graph_arguments(parser, several=True)
    names = "; ".join(f"{name}: {relaxation.summary}" for name, relaxation in RELAXATIONS.items())
    parser.add_argument("--relaxation", default="theta", metavar="NAME", help=f"{names} (default: theta)")
    parser.epilog = "A relaxation's settings are such as --option order=7 or --option basis=800."
    common.add_flags(parser, "option", "seed", "certificate", "time-limit", "threads", "json")


def run(arguments: argparse.Namespace) -> int:
    """Bound each graph, print, and only then write the certificate."""
    from thetaset.api.bound import bound
    from thetaset.cli.live_line import live_line

    relaxation = find_relaxation(arguments.relaxation)
    options = dict(map(common.parse_option, arguments.option))
    if arguments.index == "all" and arguments.certificate:
        raise InputError("--certificate is for one graph, and --index all bounds many")
    common.check_writable(arguments.certificate, [arguments.graph, arguments.weights])
    settings = common.members(arguments, "seed", "time_limit", "threads")
    for loaded in each_graph(arguments):
        with live_line() as progress:
            result = bound(loaded.graph, relaxation, options=options, progress=progress, **settings)
        if arguments.json or arguments.index == "all":
            sizes = {"n": loaded.n, "m": loaded.m, "basis": len(result.basis), "cuts": len(result.cuts)}
            common.print_json(loaded.origin | sizes | common.members(result, *_JSON_KEYS))
        else:
            print(f"{result.relaxation} bound: {common.format_bound(result.upper, True)}")
            print(f"alpha <= {common.format_bound(result.alpha_upper, True)} (proved)")
            work = f"basis {len(result.basis)}, {len(result.cuts)} cuts, {result.iterations} iterations"
            print(
                f"{loaded.sizes}; {work}, {result.seconds:.2f} s, {common.describe_stop(result.stop_reason)}"
            )
        if arguments.certificate:
            from thetaset.certificates.write_bound import write_bound_certificate

            common.say(write_bound_certificate(result, arguments.certificate).summary)
        if result.stop_reason == "interrupted":
            break
    return 0
