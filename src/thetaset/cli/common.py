"""The flags and the output that several commands share."""

import argparse
import json
import os
import re
import sys
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from pathlib import Path
from typing import Any

from thetaset.errors import InputError

_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_ENCODER = json.JSONEncoder(default=lambda value: value.item() if hasattr(value, "item") else str(value))
_PLAIN_LABEL = re.compile(r"[^\s,;'\"]+")
_FLAGS: dict[str, dict[str, Any]] = {
    "option": {"action": "append", "default": [], "metavar": "NAME=VALUE", "help": "a setting; repeatable"},
    "seed": {"type": int, "default": 0, "help": "default: 0"},
    "certificate": {"metavar": "FILE", "help": "write a proof for `thetaset verify`"},
    "time-limit": {"type": float, "metavar": "SECONDS", "help": "then return the best so far"},
    "threads": {"type": int, "metavar": "N", "help": "default: all cores"},
    "json": {"action": "store_true", "help": "print one JSON object"},
}


def add_flags(parser: argparse.ArgumentParser, *names: str) -> None:
    """Add some of the flags that several commands have."""
    for name in names:
        parser.add_argument(f"--{name}", **_FLAGS[name])


def say(text: str) -> None:
    """Print a line that is no part of the answer."""
    print(f"thetaset: {text}", file=sys.stderr, flush=True)


def parse_option(text: str) -> tuple[str, Any]:
    """The name and the value of --option NAME=VALUE."""
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option takes NAME=VALUE, not {text!r}")
    name = name.strip().replace("-", "_")
    try:
        return name, json.loads(value.lower())
    except ValueError:
        return name, value


def limit_thread_pools(threads: int | None) -> None:
    """Keep the numerical libraries that are not loaded yet from starting more threads than asked for."""
    if threads is not None and threads > 0:
        os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))


def check_writable(path: str | None, inputs: Iterable[str | None]) -> None:
    """Refuse an output file now, rather than after a long run or after it has replaced an input."""
    if path is None:
        return
    target = Path(path).absolute()
    existing = next(place for place in (target, *target.parents) if place.exists())
    if os.path.realpath(target) in map(os.path.realpath, filter(None, inputs)):
        raise InputError(f"cannot write {path}: it would overwrite another file of this command")
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if existing != target and not existing.is_dir():
        raise InputError(f"cannot write {path}: {existing} is not a folder")
    if not os.access(existing, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def members(source: object, *names: str) -> dict[str, Any]:
    """Some attributes of a result or of the arguments, by name."""
    return {name: getattr(source, name) for name in names}


def print_json(fields: Mapping[str, object]) -> None:
    """Print one JSON object on one line. A value that is a Decimal is printed with all of its digits."""
    members = (
        f"{json.dumps(key)}: {f'{value:f}' if isinstance(value, Decimal) else _ENCODER.encode(value)}"
        for key, value in fields.items()
    )
    print(f"{{{', '.join(members)}}}", flush=True)


def format_labels(labels: Iterable[object]) -> str:
    """Labels on one line. Those that could be taken for two, or for none, stand in double quotes.

    >>> print(format_labels([7, "Bo Lind", "Cy"]))
    7 "Bo Lind" Cy
    """
    texts = map(str, labels)
    return " ".join(
        text if _PLAIN_LABEL.fullmatch(text) else json.dumps(text, ensure_ascii=False) for text in texts
    )


def in_order(labels: Sequence[Hashable], sets: Iterable[Iterable[Hashable]]) -> Iterator[list[Hashable]]:
    """Each set as a list, in the order of a graph's labels."""
    numbers = {label: vertex for vertex, label in enumerate(labels)}
    return (sorted(each, key=numbers.__getitem__) for each in sets)


def format_bound(value: float, upward: bool, digits: int = 9) -> str:
    """A bound to so many digits, rounded so that it is still a bound."""
    if isinstance(value, int):
        return str(value)
    context = Context(prec=digits, rounding=ROUND_CEILING if upward else ROUND_FLOOR)
    rounded = context.create_decimal(repr(float(value)))
    # A subnormal float has too few digits to hold the rounded value.
    return f"{rounded:g}" if 0 < abs(value) < sys.float_info.min else f"{float(rounded):.{digits}g}"


def describe_stop(stop_reason: str) -> str:
    """A stop reason in words."""
    if stop_reason in ("time_limit", "target"):
        return f"stopped at the {stop_reason.replace('_', ' ')}"
    return "stalled short of the tolerance" if stop_reason == "stalled" else stop_reason.replace("_", " ")
