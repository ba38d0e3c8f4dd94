"""`thetaset compile`: compile the kernels now, so that no later run has to."""

import argparse
import time

from thetaset.cli import common
from thetaset.errors import InputError, unknown_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    kinds = "a method, theta, certificates, cover or all-optima (default: all)"
    parser.add_argument("parts", nargs="*", metavar="PART", help=kinds)
    common.add_flags(parser, "threads", "json")


def run(arguments: argparse.Namespace) -> int:
    """Compile the parts, in as many processes as there are threads."""
    common.limit_thread_pools(1)
    from thetaset.api import checked_threads
    from thetaset.api.compiling import compile_parts
    from thetaset.api.warm_up import PARTS
    from thetaset.runtime.kernel_cache import keeps_kernels, writable_folder

    parts, started = arguments.parts or list(PARTS), time.perf_counter()
    for part in parts:
        if part not in PARTS:
            raise unknown_name("part", part, PARTS)
    if not keeps_kernels():
        raise InputError("no folder can keep the compiled kernels; set NUMBA_CACHE_DIR to a writable one")
    compile_parts(parts, checked_threads(arguments.threads), common.say)
    seconds = time.perf_counter() - started
    if arguments.json:
        common.print_json({"parts": parts, "folder": str(writable_folder()), "seconds": seconds})
    else:
        print(f"the kernels are in {writable_folder()} ({seconds:.0f} s)")
    return 0
