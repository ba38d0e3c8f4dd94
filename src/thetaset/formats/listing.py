"""What a reader finds in a file, and how it reports a fault."""

import warnings
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thetaset.errors import InputError, InputWarning
from thetaset.graph import MAX_VERTICES, Graph
from thetaset.runtime.arrays import Ints
from thetaset.runtime.machine import require_memory

_BYTES_PER_VERTEX = 64
_ALWAYS_FITS = 10**5  # vertices; asking for the memory takes longer than reading a small graph
_QUOTED_LENGTH = 40


class FormatError(InputError):
    """A fault in a file's content. `located` adds the file's name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


@contextmanager
def located(name: str) -> Iterator[None]:
    """Start the message of any InputError with the file's name and, where known, the line."""
    try:
        yield
    except InputError as error:
        line = error.line if isinstance(error, FormatError) else None
        raise InputError(f"{name}{f', line {line}' if line else ''}: {error}") from error


@dataclass(frozen=True)
class Listing:
    """A graph as listed: `pairs` index `labels`, and may hold loops, repeats and both directions.

    `weights` are floats, with the text itself for each that a float would round.
    `directed` counts the edges that had a direction. `notes` become warnings once the listing is accepted.
    `columns` is as in `Graph`.
    """

    labels: Sequence[Hashable]
    pairs: Ints
    weights: NDArray[Any] | None = None
    directed: int = 0
    notes: tuple[str, ...] = ()
    columns: tuple[str | int, str | int] | None = None

    def with_note(self, *notes: str) -> "Listing":
        """The same listing, with more warnings."""
        return replace(self, notes=self.notes + notes)

    def words(self) -> list[str]:
        """The labels that are not numbers."""
        return (
            [] if isinstance(self.labels, range) else [each for each in self.labels if isinstance(each, str)]
        )

    def graph(self, name: str) -> Graph:
        """The simple undirected graph, with one warning for each kind of change."""
        graph = Graph.from_edges(len(self.labels), self.pairs, self.weights, self.labels)
        notes = list(self.notes)
        if loops := len(set(self.pairs[self.pairs[:, 0] == self.pairs[:, 1], 0].tolist())):
            notes.append(f"dropped {counted(loops, 'loop')}")
        if self.directed:
            notes.append(f"made {counted(self.directed, 'directed edge')} undirected")
        for note in notes:
            warn(name, note)
        return replace(graph, columns=self.columns) if self.columns else graph


def warn(name: str, note: str) -> None:
    """Warn that an input was usable, but not exactly as given."""
    warnings.warn(f"{name}: {note}", InputWarning, stacklevel=3)


def checked_order(n: int, line: int | None = None) -> int:
    """Refuse a declared number of vertices that is too large, before anything of that size is built."""
    if n > MAX_VERTICES:
        raise FormatError(f"{n:,} vertices are declared; the limit is {MAX_VERTICES:,}", line)
    if n > _ALWAYS_FITS:
        require_memory(n * _BYTES_PER_VERTEX, f"a graph of {n:,} vertices")
    return n


def arc_keys(tails: Ints, heads: Ints) -> Ints:
    """One integer for each ordered pair, which sorts as the pairs do."""
    return tails.astype(np.int64) << 32 | heads


def distinct_count(keys: Ints) -> int:
    """The number of different values."""
    return int(np.count_nonzero(np.diff(np.sort(keys), prepend=-1)))


def count_arcs(pairs: Ints) -> int:
    """The number of different ordered pairs that are not loops."""
    return distinct_count(arc_keys(*pairs.T)[pairs[:, 0] != pairs[:, 1]])


def count_edges(pairs: Ints) -> int:
    """The number of different unordered pairs that are not loops."""
    return count_arcs(np.sort(pairs, axis=1))


def count_one_way(pairs: Ints) -> int:
    """The number of ordered pairs whose reverse is not listed."""
    return 2 * count_edges(pairs) - count_arcs(pairs)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """'1 loop', '2 loops'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def quoted(text: str) -> str:
    """A short, printable quotation of the file's own text."""
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "…")
