"""The command line. Each command is a module with `add_arguments(parser)` and `run(arguments) -> int`."""

import argparse
import atexit
import gc
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from thetaset.errors import InputError, InputWarning, unknown_name

_COMMANDS = {
    "info": "describe a graph: size, density, weights, components, format",
    "theta": "bracket the Lovász theta function, with a certified upper bound",
    "bound": "bound α from above by a relaxation, from an LP to Lasserre's",
    "solve": "find a maximum stable set, and say what is proved",
    "cover": "cover a graph by cliques, or with --complement colour it",
    "verify": "check a certificate, or a plain list of vertices, against a graph",
    "generate": "write a random or benchmark graph to a file",
    "methods": "list every method, its paper and its guarantee",
    "compile": "compile the kernels ahead of their first use, for containers and clusters",
    "init": "create a ready workflow folder",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_unused: object, **_more: object) -> NoReturn:
        from importlib.metadata import version

        print(f"thetaset {version('thetaset')}")
        parser.exit()


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Exit 0 with an answer, 1 for a failed verification, 2 for bad input."""
    if argv is not None:
        return _run(list(argv))
    # This process is ours: spare it the garbage collections over numpy at start and end.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    return _run(sys.argv[1:])


def _run(argv: list[str]) -> int:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda text, *_, **__: print(f"thetaset: warning: {text}", file=sys.stderr)
            status = _dispatch(argv)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except InputError as error:
        return _fail(str(error))
    except MemoryError as error:
        return _fail(f"out of memory: {str(error) or 'the system refused a request for more'}")
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    return status


def _dispatch(argv: list[str]) -> int:
    parser = _Parser(prog="thetaset", description="Maximum stable sets with the Lovász theta function.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    parsers = {
        name: commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        for name, summary in _COMMANDS.items()
    }
    if not argv or argv[0].startswith("-"):
        parser.parse_args(argv[:1])
    if argv[0] not in parsers:
        raise unknown_name("command", argv[0], parsers)
    command = importlib.import_module(f"thetaset.cli.{argv[0]}")  # only this one, to start fast
    command.add_arguments(parsers[argv[0]])
    arguments = parsers[argv[0]].parse_args(argv[1:])
    from thetaset.cli import common

    common.limit_thread_pools(getattr(arguments, "threads", None))
    status: int = command.run(arguments)
    return status


def _fail(message: str, status: int = 2) -> int:
    print(f"thetaset: error: {' '.join(message.splitlines())}", file=sys.stderr)
    return status
