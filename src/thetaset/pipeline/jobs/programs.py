"""Another program as a method: it reads the graph from a file, and prints or writes a set."""

import os
import re
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

from thetaset.errors import InputError, unknown_name
from thetaset.formats.registry import FORMATS
from thetaset.formats.vertex_set import read_vertex_set
from thetaset.formats.write import write_graph
from thetaset.graph import Graph
from thetaset.methods.answers import checked_initial
from thetaset.methods.problem import Outcome, Problem
from thetaset.methods.table import Method
from thetaset.pipeline.jobs.improvements import Improvements
from thetaset.pipeline.sources import file_hash
from thetaset.runtime.arrays import Ints
from thetaset.runtime.budget import clock

COMMAND = Method(
    "outside-program", f"{__name__}:run_program", clique_function=f"{__name__}:run_on_complement"
)
PLACEHOLDERS = ("graph", "output", "time_limit", "seed", "threads", "python")

_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_LEADER = ["sh", "-c", "trap '' TERM; read line; kill -9 0"]
_GRACE_SECONDS = 1
"""How long a program has between SIGTERM and SIGKILL, to print its best set."""
_OWN_LIMIT_SHARE = 0.9
"""A program that is told its time limit, and ends after this share of it, has met that limit."""
_LOGGED_BYTES = 2000
_TIMED_SETS = 100


def placeholders(command: Sequence[str], options: Mapping[str, Any]) -> set[str]:
    """The names in braces. Each must be known, and the graph and each option must be among them."""
    names = {name for word in command for name in _PLACEHOLDER.findall(word)}
    for name in names.difference(PLACEHOLDERS, options):
        raise unknown_name("placeholder", name, [*PLACEHOLDERS, *options])
    for name in {"graph", *options} - names:
        raise InputError(f"no argument of the command has {{{name}}}")
    return names


def program_files(command: Sequence[str]) -> list[str]:
    """The program, unless that is our own Python, and the files among its arguments, such as a script."""
    program, *arguments = command
    files = [word for word in arguments if os.path.isfile(word)]  # noqa: PTH113 (a word may be too long)
    if program == "{python}":
        if arguments[0].endswith(".py") and arguments[0] not in files:
            raise InputError(f"the script {arguments[0]} does not exist")
        return files
    if not (found := shutil.which(program)):
        raise InputError(f"the program {program} is missing or not executable; install it, or give its path")
    return [found, *files]


def run_program(
    problem: Problem, *, entry: Any, improvements: Improvements, seeks_clique: bool = False
) -> Outcome:
    """Run a config's `command`, on the vertices 1 to n. Only the program's own time counts.

    `improvements` gets the time and the weight of valid sets that it printed after `set:`.
    """
    graph, command = replace(problem.graph, labels=range(1, problem.graph.n + 1)), entry["command"]
    with tempfile.TemporaryDirectory(prefix="thetaset-") as folder:
        given = Path(folder, f"graph{FORMATS[entry['format']].suffixes[0]}")
        printed, output = Path(folder, "standard output"), Path(folder, "output")
        with clock.paused():
            shown = graph.complement() if entry["complement"] != seeks_clique else graph
            write_graph(shown, given, entry["format"])
        names, limit = placeholders(command, entry["options"]), problem.budget.remaining()
        values = {"graph": given, "output": output, "python": sys.executable, "seed": problem.seed}
        values |= {"time_limit": f"{round(limit, 2):g}", "threads": problem.threads, **entry["options"]}
        words = [_PLACEHOLDER.sub(lambda name: str(values[name[1]]), word) for word in command]
        status, times = _run(words, printed, limit)
        left = problem.budget.remaining()
        is_stopped = not left or ("time_limit" in names and left < (1 - _OWN_LIMIT_SHARE) * limit)
        with clock.paused():
            text = printed.read_bytes()
            print(text[-_LOGGED_BYTES:].decode(errors="replace"), flush=True)
            if not left:  # its last line may have been cut off
                printed.write_bytes(text := text[: text.rfind(b"\n") + 1])
            elif status:
                cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
                raise InputError(f"{command[0]} failed: {cause}")
            vertices, reason = _answer(output if "output" in names else printed, graph, is_stopped)
            for seconds, line in _timed_sets(text, times):
                printed.write_bytes(line)
                with suppress(InputError):
                    found = checked_initial(graph, read_vertex_set(printed, graph), seeks_clique)
                    improvements.add(seconds, graph.weight_of(found))
            details = {"program_sha256": " ".join(map(file_hash, program_files(command)))}
    stop_reason = "time_limit" if is_stopped else "finished"
    return Outcome(vertices, stop_reason=stop_reason, reason=reason, details=details)


run_on_complement = partial(run_program, seeks_clique=True)
"""For a problem on the complement of `problem.graph`."""


def _run(words: list[str], printed: Path, limit: float) -> tuple[int, dict[int, float]]:
    """The exit status, and when the output in `printed` was first seen at each size.

    The program and its children join the group of a leader, which kills them when we leave or are killed.
    """
    times: dict[int, float] = {}
    with Popen(_LEADER, stdin=PIPE, process_group=0) as leader, printed.open("wb") as stream:
        start, stops = clock.now(), [(limit, signal.SIGTERM), (limit + _GRACE_SECONDS, signal.SIGKILL)]
        program = Popen(words, stdin=DEVNULL, stdout=stream, process_group=leader.pid)
        while True:
            status, seconds = program.poll(), clock.now() - start
            times.setdefault(printed.stat().st_size, seconds)
            if status is not None:
                return status, times
            if stops and seconds >= stops[0][0]:
                os.killpg(leader.pid, stops.pop(0)[1])
            time.sleep(min(0.0005 + seconds / 500, 0.05))  # which adds little to the program's time


def _answer(path: Path, graph: Graph, is_stopped: bool) -> tuple[Ints | list[int], str]:
    """The program's set, and why there is none. Only one that was stopped may have none."""
    try:
        if len(vertices := read_vertex_set(path, graph)):
            return vertices, ""
        reason = f"its {path.name} names no vertex"
    except (InputError, OSError) as error:
        reason = str(error).replace(f"{path.parent}{os.sep}", "its ")
    if not is_stopped:
        raise InputError(f"the program gave no set: {reason}")
    return [], reason


def _timed_sets(text: bytes, times: Mapping[int, float]) -> Iterator[tuple[float, bytes]]:
    lines = list(re.finditer(rb"^set:.*", text, re.MULTILINE))
    for line in lines[:: 1 + len(lines) // _TIMED_SETS]:
        yield next((times[size] for size in times if size >= line.end()), max(times.values())), line[0]
