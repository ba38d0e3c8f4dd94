"""A square table of numbers, perhaps with the labels in a first row, a first column, or both."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import mode
from typing import Literal

import numpy as np

from thetaset.errors import InputError
from thetaset.formats.edges.column_names import named_ends
from thetaset.formats.listing import FormatError, Listing, count_one_way, counted, quoted
from thetaset.formats.text.fields import MISSING, Fields, is_number
from thetaset.formats.text.labels import to_label
from thetaset.formats.text.table import MAX_TITLE_ROWS, Table
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats

_WIDEST_EDGE_LIST = 5
_WIDEST_TABLE = 20  # of pairs with their measurements, which may happen to be square
_SAMPLE_ROWS = 100
_MARKS = {"true": 1, "x": 1, "yes": 1, "false": 0, "no": 0, "": 0, "-": 0, ".": 0}


@dataclass(frozen=True)
class _Layout:
    """`entries` has one row for each vertex. Its column `columns[v]` belongs to vertex v."""

    entries: Table
    names: Fields | None = None
    row_names: bool = False
    columns: list[int] | slice = field(default_factory=lambda: slice(None))
    weights: Fields | None = None

    def matrix(self) -> Floats:
        """The entries. What is no number counts as 0 on the diagonal, if it says that there is none."""
        rows, n = self.entries, len(self.entries)
        matrix = np.zeros((n, n))
        matrix[np.arange(n) < rows.widths[:, None]] = _values(rows.cells())
        matrix = matrix[:, self.columns]
        for vertex in np.flatnonzero(np.isnan(matrix.diagonal())).tolist():
            matrix[vertex, vertex] = 0 if self.word(vertex, vertex).lower() in MISSING else np.nan
        return matrix

    def word(self, row: int, column: int) -> str:
        """The text of one entry of `matrix`."""
        return self.entries.row_fields(row).word(np.arange(len(self.entries))[self.columns][column])


def _layout(rows: Table) -> _Layout | None:
    """Find a square at the end of the rows. Only its labels, its size or a title may come before it."""
    for header in range(min(len(rows) - 1, MAX_TITLE_ROWS + 1)):
        if layout := _labelled_twice(rows[header:]):
            return layout if _is_title(rows[:header], len(layout.entries)) else None
    if (n := len(rows)) > 1 and np.all(rows.widths == n + 1):  # each row starts with a label
        names, entries = rows.column(0), rows.without_columns(1)
        words = not any(map(_is_entry, names[:3].words()))
        numbered = n > 2 and names.count_up() and _is_binary(entries)
        if (words or numbered) and _are_entries(entries.row_fields(0)):
            return _Layout(entries, names, row_names=True)
    return _square(rows) if n else None


def _square(rows: Table) -> _Layout | None:
    """The layout if the last rows hold nothing but entries, perhaps under labels, or n and weights."""
    width = int(rows.widths[-1])
    if not 0 < width <= len(rows) or np.any(rows.widths[-width:] != width):
        return None
    head, body = rows[:-width], rows[-width:]
    if width > 2 and not (_are_entries(body.row_fields(0)) and _are_entries(body.column(0))):
        return None
    if len(head) and head.widths[-1] == width > 1 and _is_title(head[:-1], width):
        names = head.row_fields(-1)
        if not _all_entries(names) or (names.count_up() and (width > 2 or _is_binary(body))):
            return _Layout(body, names)
        if head[-2:-1].counts() == [width] and _is_binary(body) and not _is_binary(head[-1:]):
            return _Layout(body, weights=names)
    return _Layout(body) if _is_title(head, width) else None


def _labelled_twice(rows: Table) -> _Layout | None:
    """The layout if the first row holds the labels of the first column. Empty cells make rows shorter.

    R calls unnamed columns V1, V2, …, and turns the name '7' into 'X7' and 'New York' into 'New.York'.
    """
    n, body = len(rows) - 1, rows[1:]
    corner = rows.widths[0] - n
    if corner not in (0, 1) or (corner and _is_entry(rows.row(0)[0])) or (n == 1 and rows.row(0)[0]):
        return None
    if np.any(body.widths > n + 1) or (not (rows.delimited and corner) and np.any(body.widths <= n)):
        return None
    across, down = rows.row_fields(0)[corner:].words(), body.column(0).words()
    layout = _Layout(body.without_columns(1), body.column(0), row_names=True)
    if set(across) == set(down) and len(set(down)) == n > 2 and "" not in down:
        return replace(layout, columns=list(map(across.index, down)))
    alike = (
        name.casefold() == label.casefold()
        or (n > 2 and name in (f"V{place}", f"X{place}", f"X{label}", re.sub(r"\W", ".", label)))
        for place, (name, label) in enumerate(zip(across, down, strict=True), 1)
    )
    return layout if all(alike) and "" not in down else None


def _is_entry(word: str) -> bool:
    return is_number(word) or word.lower() in ("true", "false")


def _is_title(rows: Table, n: int) -> bool:
    return len(rows) <= (MAX_TITLE_ROWS if n > 1 else 0) and all(
        not _all_entries(rows.row_fields(row)) or rows[row : row + 1].counts() in ([n], [n, n])
        for row in range(len(rows))
    )


def _values(cells: Fields) -> Floats:
    """The numbers, with marks such as TRUE, x or an empty cell as 1 or 0, and nan for anything else."""
    values = replace(cells, text=cells.text.replace(b",", b".")).floats()
    values[cells.starts == cells.ends] = 0
    others = np.isnan(values)
    values[others] = [_MARKS.get(word.lower(), np.nan) for word in cells[others].words()]
    return values


def _are_entries(cells: Fields) -> bool:
    """Whether at most one field is no entry, so that these are not labels."""
    return int(np.count_nonzero(np.isnan(_values(cells)))) < 2


def _all_entries(cells: Fields) -> bool:
    return not np.isnan(_values(cells)).any()


def _is_binary(rows: Table) -> bool:
    return bool(np.isin(_values(rows[:_SAMPLE_ROWS].cells()), (0, 1)).all())


def likelihood(table: Table, paired: bool) -> Literal["certain", "possible", "no"]:
    """'certain' if the table is no edge list, even if it is a broken matrix; else 'possible' or 'no'.

    `paired` says that a header has matching names, as IID1 and IID2 do, but so do the labels v1 and v2.
    """
    rows = table.filled()
    layout = _layout(rows)
    headed = any(named_ends(rows.row(row)) for row in range(min(len(rows), MAX_TITLE_ROWS + 1)))
    if headed and (layout is None or not layout.row_names):
        return "no"
    if layout is None:
        return "certain" if _is_broken(rows, paired) else "no"
    n = len(layout.entries)
    if n > _WIDEST_TABLE or (n > _WIDEST_EDGE_LIST and layout.names is not None and not paired):
        return "certain" if _are_entries(layout.entries.row_fields(-1)) else "no"
    entries = layout.matrix()
    binary, hollow = np.isin(entries, (0, 1)).all(), not entries.diagonal().any()
    symmetric = np.array_equal(entries, entries.T)
    adjacency = hollow and symmetric
    if n > _WIDEST_EDGE_LIST:
        return "certain" if binary or hollow or symmetric else "no" if paired else "possible"
    if n < 3 and not layout.row_names and layout.weights is None:
        return "certain" if binary and adjacency and (layout.names is None or not entries.any()) else "no"
    if binary or (adjacency and (n > 3 or layout.row_names)):
        return "certain"
    possible = adjacency or (n > 3 and layout.names is None) or (n > 2 and layout.row_names)
    return "possible" if possible and not np.isnan(entries).any() else "no"


def _is_broken(rows: Table, paired: bool) -> bool:
    """Whether rows that make no square are wide or binary, with or without a first column of labels."""
    sample = rows.after_title()[:_SAMPLE_ROWS]
    if len(sample) > 1 and sample.widths[0] > 2:
        wide = sample.widths[0] > _WIDEST_EDGE_LIST and np.all(sample.widths[:-1] == sample.widths[0])
        if _is_binary(sample) or (wide and rows.is_numeric(0) and not paired):
            return True
    entries = rows[1:][:_SAMPLE_ROWS].without_columns(1)
    inner = replace(entries, widths=np.maximum(entries.widths - 1, 0))[1:-1]  # without totals or remarks
    if len(inner) > 1 and inner.widths.max() > _WIDEST_EDGE_LIST and _is_binary(inner):
        return True
    if len(entries) < 2 or entries.widths.max() < 3 or not _is_binary(entries):
        return False
    return len(set(entries.filled().column(0).raw_words())) > 1 or entries.widths.max() > _WIDEST_EDGE_LIST


def read_several(table: Table) -> list[Listing]:
    """The matrices of a list, in which blank lines part squares of zeros and ones; else none."""
    rows = table.filled()
    if not len(rows) or rows.widths[0] >= len(rows) or not _is_binary(rows[:1]):
        return []
    starts = rows.block_starts()
    sizes = np.diff(starts, append=len(rows))
    if not np.array_equal(rows.widths, np.repeat(sizes, sizes)) or not _is_binary(rows):
        return []
    return [read(part) for part in rows.split_at(starts)]


def read_all(table: Table) -> list[Listing]:
    """The matrices of a list, or the only one."""
    return read_several(table) or [read(table)]


def read(table: Table) -> Listing:
    """Each nonzero is an edge. Without labels, the vertices are numbered from 0."""
    rows = table.filled()
    layout = _layout(rows)
    if layout is None:
        raise _not_square((rows.after_title() or rows) if rows[-1:].after_title() else rows)
    matrix = layout.matrix()
    for row, column in np.argwhere(~np.isfinite(matrix)):
        raise layout.entries.error(
            row, f"the entry {quoted(layout.word(row, column))} is not a finite number"
        )
    n, pairs = len(matrix), np.argwhere(matrix)
    labels: Sequence[Hashable] = range(n)
    if layout.names is not None:
        labels = [to_label(word) for word in layout.names.words()]
        if len(set(labels)) < n:
            raise layout.names.error(0, f"the label {quoted(str(mode(labels)))} is used twice")
    if layout.weights is None:
        return Listing(labels, pairs, directed=count_one_way(pairs))
    note = "read the row between the size and the matrix as the vertex weights"
    return Listing(labels, pairs, layout.weights.weights(), count_one_way(pairs), (note,))


def _not_square(rows: Table) -> FormatError:
    if not len(rows):
        return FormatError("the file holds no matrix")
    width = int(rows.widths[0])
    if not rows.is_numeric(0) and not _is_binary(rows[:1]):
        across, down = rows.row_fields(0).words()[1:], rows[1:].column(0).words()
        odd = sorted(set(across) ^ set(down))
        example = f", but {quoted(odd[0])} is on one side only" if odd else ""
        return rows.error(0, f"an adjacency matrix has the same labels across and down{example}")
    rows.require(rows.widths == width, f"a matrix row of {counted(width, 'entry', 'entries')}")
    hint = "; is the file cut off?" if len(rows) < width else ""
    return FormatError(f"the matrix has {counted(len(rows), 'row')} and {counted(width, 'column')}{hint}")


def write(graph: Graph) -> Iterator[bytes]:
    """Rows of zeros and ones."""
    if graph.n == 0:
        raise InputError("an adjacency matrix cannot hold a graph with no vertices")
    for vertex in range(graph.n):
        row = np.frombuffer(b"0 " * graph.n, np.uint8).copy()
        row[2 * graph.neighbors(vertex)], row[-1] = ord("1"), ord("\n")
        yield row.tobytes()
