"""`thetaset cover`: cover a graph by cliques, or colour it."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from thetaset.cli import common
from thetaset.cli.graph_input import LoadedGraph, add_graph_arguments, each_graph

if TYPE_CHECKING:
    from thetaset.covering import Cover

_MOST_SHOWN = 50
_PROOFS = {"theta": "theta", "sat": "a refutation by the SAT solver CaDiCaL"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_graph_arguments(parser, several=True)
    parser.epilog = "With --complement, the result is a colouring: each set is a colour class."
    common.add_flags(parser, "seed", "time-limit", "threads", "json")


def run(arguments: argparse.Namespace) -> int:
    """Cover and print."""
    from thetaset.api import cover

    settings = common.members(arguments, "seed", "time_limit", "threads")
    for loaded in each_graph(arguments):
        result = cover(loaded.stored, complement=loaded.complement, **settings)
        _print(loaded, result, arguments)
        if result.stop_reason == "interrupted":
            break
    return 0


def _print(loaded: LoadedGraph, result: Cover, arguments: argparse.Namespace) -> None:
    stable_set, *cliques = common.in_order(loaded.stored.labels, [result.stable_set, *result.cliques])
    if arguments.json or arguments.index == "all":
        keys = ("n", "m", "multiplicities", "size", "lower_bound", "status", "stop_reason", "seconds")
        fields = common.members(result, *keys, "bound_reason")
        common.print_json({**loaded.origin, **fields, "cliques": cliques, "stable_set": stable_set})
        return
    noun = ("colour" if arguments.complement else "clique") + "s" * (result.size != 1)
    proved = "minimum (proved)" if result.status == "optimal" else f"at least {result.lower_bound} are needed"
    print(f"{result.size} {noun}, {proved}")
    for clique, times in zip(cliques[:_MOST_SHOWN], result.multiplicities, strict=False):
        print(f"  {f'{times} times: ' if times > 1 else ''}{common.format_labels(clique)}")
    if len(result.cliques) > _MOST_SHOWN:
        print(f"  and {len(result.cliques) - _MOST_SHOWN} more; --json lists them all")
    witness = "a clique" if arguments.complement else "a stable set"
    print(f"the lower bound rests on {_PROOFS.get(result.bound_reason, witness)}")
    print(f"{loaded.sizes}; {result.seconds:.2f} s, {common.describe_stop(result.stop_reason)}")
