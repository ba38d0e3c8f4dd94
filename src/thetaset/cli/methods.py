"""`thetaset methods`: every method, its paper and its guarantee."""

import argparse

from thetaset.cli import common
from thetaset.methods.table import METHODS, Method, find_method


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("name", nargs="?", metavar="METHOD", help="show this method, with its options")
    common.add_flags(parser, "json")


def run(arguments: argparse.Namespace) -> int:
    """Print the table, or one method."""
    methods = [find_method(arguments.name)] if arguments.name else list(METHODS.values())
    if arguments.json:
        common.print_json(
            {"methods": [common.members(each, "name", "paper", "guarantee") for each in methods]}
        )
        return 0
    rows = [("method", "paper", "returns")] + [(m.name, m.paper or "-", m.guarantee) for m in methods]
    widths = [max(len(row[column]) for row in rows) for column in (0, 1)]
    for name, paper, guarantee in rows:
        print(f"{name:{widths[0]}}  {paper:{widths[1]}}  {guarantee}")
    if arguments.name:
        print(_manual(methods[0]))
    return 0


def _manual(method: Method) -> str:
    import inspect

    from thetaset.runtime.options import option_parameters

    function = method.load()
    defaults = ", ".join(f"{name}={each.default}" for name, each in option_parameters(function).items())
    return f"\n{inspect.getdoc(function) or ''}\n\nOptions, with their defaults: {defaults or 'none'}"
