"""thetaset generate: write a graph of a family, or a benchmark, to a file."""

import argparse
import sys
from typing import get_args

from thetaset.cli import common
from thetaset.errors import InputError, unknown_name
from thetaset.formats import FORMATS, write_graph
from thetaset.graph import Graph
from thetaset.instances import FAMILIES, catalogue, generate, load_instance
from thetaset.instances.families import WEIGHT_KINDS

_PARAMETERS = {name: each for family in FAMILIES.values() for name, each in family.parameters.items()}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments: each parameter of any family is a flag."""
    parser.formatter_class, parser.epilog = argparse.RawDescriptionHelpFormatter, _family_list()
    parser.add_argument(
        "family", metavar="FAMILY", help="a family from the list below, or a benchmark's name"
    )
    parser.add_argument("-o", "--output", metavar="FILE", default="-", help="default: standard output")
    parser.add_argument("--format", help=f"{', '.join(FORMATS)} (default: by the extension, else dimacs)")
    common.add_flags(parser, "seed")
    parser.add_argument("--weights", choices=WEIGHT_KINDS, help="random vertex weights from 1 to 20")
    group = parser.add_argument_group("parameters of the families")
    for name, parameter in _PARAMETERS.items():
        kind = float if float in (parameter.annotation, *get_args(parameter.annotation)) else int
        flags = ["-n", "--n"] if name == "n" else [f"--{name}"]
        group.add_argument(*flags, type=kind, metavar="X" if kind is float else "N")


def _family_list() -> str:
    lines = ["families:"]
    for name, family in FAMILIES.items():
        flags = [
            f"--{key}" if each.default is each.empty else f"[--{key}]"
            for key, each in family.parameters.items()
        ]
        summary = f"The complement of {name.removeprefix('co-')}." if family.complemented else family.summary
        lines += [f"  {name} {' '.join(flags)}", f"      {summary}"]
    return "\n".join(lines)


def run(arguments: argparse.Namespace) -> int:
    """Write the graph."""
    graph = _build(arguments)
    write_graph(graph, arguments.output, arguments.format)
    if arguments.output != "-":
        print(f"wrote {arguments.output}: {graph.n} vertices, {graph.m} edges", file=sys.stderr)
    return 0


def _build(arguments: argparse.Namespace) -> Graph:
    name = arguments.family
    given = {key: value for key in _PARAMETERS if (value := getattr(arguments, key)) is not None}
    if name in FAMILIES:
        return generate(name, seed=arguments.seed, weights=arguments.weights, **given)
    if name not in catalogue.entries():
        raise unknown_name("family", name, [*FAMILIES, *catalogue.entries()])
    if given or arguments.weights:
        raise InputError(f"{name} is a fixed benchmark, which takes no --{next(iter(given), 'weights')}")
    return load_instance(name)
