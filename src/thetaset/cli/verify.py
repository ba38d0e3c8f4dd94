"""`thetaset verify`: check a certificate or a plain list of vertices, and say exactly what it proves."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from pathlib import Path

from thetaset.cli import common
from thetaset.cli.graph_input import add_graph_arguments, each_graph
from thetaset.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_graph_arguments(parser)
    parser.add_argument(
        "certificate",
        metavar="CERTIFICATE",
        help="a file from `thetaset solve --certificate`, or a list of vertices from any solver",
    )
    common.add_flags(parser, "json")
    parser.add_argument(
        "--export",
        type=Path,
        metavar="DIR",
        help="write a new folder with the graph, the certificate and a checker that needs no thetaset",
    )


def run(arguments: argparse.Namespace) -> int:
    """Exit with 0 if every claim of the file holds, and with 1 if not."""
    from thetaset.certificates.checker.command import summary
    from thetaset.certificates.verify import verify
    from thetaset.cli.live_line import live_line
    from thetaset.weights import exact_text

    folder = arguments.export
    if folder and folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"--export needs a new or empty folder, and {folder} is neither")
    [loaded] = each_graph(arguments)
    graph, path = loaded.stored, Path(arguments.certificate)
    with live_line() as progress:
        result = verify(graph, arguments.certificate, complement=loaded.complement, progress=progress)
    text = summary(result, loaded.complement, computed=graph.tolerance > 0)
    if arguments.json:
        exact = {"exact_weight": result.exact_weight, "exact_upper_bound": result.exact_upper_bound}
        texts = {key: None if value is None else exact_text(value) for key, value in exact.items()}
        common.print_json({**loaded.origin, "n": loaded.n, "m": loaded.m, **asdict(result), **texts})
    else:
        print(f"{text}\n{loaded.sizes}" if graph.columns else text)
    if folder and result.valid:
        from thetaset.certificates.export import export
        from thetaset.pipeline import TEMPLATE

        command = export(graph, path, loaded.complement, text.splitlines()[0], folder, TEMPLATE / "docs")
        common.say(f"exported; to check it, run: {command}")
    return 0 if result.valid else 1
