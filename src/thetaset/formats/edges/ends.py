"""The one rule for which two columns of a file or a data frame hold the ends of the edges.

They are the two with matching names, or else the first two, unless another pair may as well be meant.
A sample of the rows gives such rivals. All the rows must then set them aside, or the table is refused.
"""

import re
import shlex
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from thetaset.formats.edges import column_names
from thetaset.formats.edges.column_names import Pair
from thetaset.formats.listing import FormatError, arc_keys, count_arcs, distinct_count
from thetaset.formats.text.fields import MISSING
from thetaset.formats.text.labels import to_label
from thetaset.runtime.arrays import Ints

Title = tuple[str | int, str | int]  # what --columns calls a pair

_FIRST_ROWS = 300  # a sample has these, and about as many from all over the table
_MANY = 0.2  # as a share of the rows
_FEW_NUMBERS = 10  # so many are in any two columns of small integers, such as vertices and ratings
_OVERLAP = 0.5
_ORDINARY_OVERLAP = 1 / 3  # enough for the first two columns of a narrow table
_ORDINARY_WIDTH = 4  # u v weight time
_MOST_RIVALS = 4
_MEASURE = re.compile(  # a fraction, a date or a time
    r"[-+−]?(\d*[.,]\d+([eE][-+]?\d+)?|\d+[eE]-\d+)|\d{1,4}([-/.])\d\d?\3\d{1,4}([ T].*)?|\d\d?:\d\d(:.*)?"
)


class UnclearEnds(FormatError):
    """No pair is clearly meant. The likeliest of the `candidates` comes first."""

    def __init__(self, pairs: list[Pair], names: Sequence[str]) -> None:
        self.candidates = [title_of(pair, names) for pair in pairs if pair[0] != pair[1]]
        flags = " or ".join(f"--columns {shlex.quote(f'{one},{other}')}" for one, other in self.candidates)
        super().__init__(f"it is not clear which columns hold the two ends; give {flags}")


class _Column:
    """The sampled cells of a column. One of fractions or dates is `measured`, and so no rival."""

    def __init__(self, texts: Sequence[str]) -> None:
        self.cells = cells = list(map(to_label, texts))
        self.integers = {cell for cell in cells if isinstance(cell, int)}
        others = map(str, set(cells) - self.integers)
        self.words = {word for word in others if word and word.lower() not in MISSING}
        self.variety = len(self.integers) + len(self.words)
        self.measured = any(map(_MEASURE.fullmatch, self.words))
        numbers = [*range(min(len(cells), _FIRST_ROWS) + 1)]
        self.counts_rows = len(cells) > 2 and cells[:_FIRST_ROWS] in (numbers[:-1], numbers[1:])

    def overlap(self, other: "_Column", few: int = _FEW_NUMBERS) -> float:
        """1 if the two share a word. For integers, the share that both may hold, if more than `few`."""
        if self.words & other.words or not (self.integers and other.integers):
            return float(bool(self.words & other.words))
        lows, highs = (sorted(map(end, (self.integers, other.integers))) for end in (min, max))
        common, (fewer, more) = highs[0] - lows[1] + 1, sorted((self.variety, other.variety))
        return common / (highs[1] - lows[0] + 1) * fewer / more if min(common, fewer) > few else 0.0


def sample_rows(count: int) -> Ints:
    """The first rows, which show the repeats of a sorted table, and a spread, which shows its range."""
    return np.array([*range(count)[:_FIRST_ROWS], *range(_FIRST_ROWS, count, count // _FIRST_ROWS + 1)], int)


def title_of(pair: Pair, names: Sequence[str]) -> Title:
    """The names of a pair if these identify it, and else its positions from 1."""
    own = [names[at] for at in pair if at < len(names) and names.count(names[at]) == 1]
    if len(own) == 2 and all(name and "," not in name and not name.isdecimal() for name in own):
        return own[0], own[1]
    return pair[0] + 1, pair[1] + 1


def choose_ends(
    names: Sequence[str], sample: Sequence[Sequence[str]], number: Callable[[Pair], Ints]
) -> tuple[Pair, tuple[str, ...]]:
    """The two columns, and a note if others might have been meant. Raises UnclearEnds.

    `names` is empty without a header. `sample` has each column's cells in the `sample_rows`. `number` gives
    the vertices, numbered from 0, that a pair of columns names, row after row.
    """
    usable = [at for at in range(len(sample)) if not (names and column_names.names_data(names[at]))]
    if len(usable) < 2:
        usable = [0, 1] if names[0] else [1, 2]
    columns = list(map(_Column, sample))
    named = [
        pair
        for pair in column_names.candidate_pairs(names)
        if column_names.are_source_and_target(names, pair)
        or all(columns[at].variety and not columns[at].measured for at in pair)
    ]
    first = named[0] if named else (usable[0], usable[1])
    rivals = named[1:] or _rivals(first, names, bool(named), {at: columns[at] for at in [*usable, *first]})
    if rivals:
        edges = {pair: number(pair).reshape(-1, 2) for pair in (first, *rivals)}
        meant = [pair for pair in named or [first] if _prevails(pair, edges, names)]
        if not meant:
            order = list(edges) if named else [*rivals, first]
            raise UnclearEnds(sorted(order, key=lambda pair: _share_lost(edges[pair]) > _MANY), names)
        first = max(meant, key=lambda pair: (pair == first, bool(columns[pair[0]].words)))
    doubtful = rivals or (names and len(usable) > 2 and not column_names.named_pairs(names))
    return first, (chosen_note(first, names),) if doubtful else ()


def chosen_note(pair: Pair, names: Sequence[str]) -> str:
    """The warning that these columns were preferred to others."""
    return "took the columns {!r} and {!r} as the two ends".format(*title_of(pair, names))


def _rivals(first: Pair, names: Sequence[str], named: bool, columns: dict[int, _Column]) -> list[Pair]:
    """The other pairs that overlap, unless `first` is beyond doubt. Raises if it does not look like ends.

    A column of ids before a named pair is a rival by itself: people may be numbered within families.
    """
    one, other = columns[first[0]], columns[first[1]]
    arcs = {arc for arc in zip(one.cells, other.cells, strict=True) if arc[0] != arc[1]}
    repeats, wide = len(arcs) < (1 - _MANY) * len(one.cells), len(columns) > _ORDINARY_WIDTH
    overlap, labels = one.overlap(other, few=0), sorted(at for at in columns if not columns[at].measured)
    varied = overlap or not repeats or min(one.variety, other.variety) > 1
    if len(columns) == 2 or (named and varied and column_names.are_source_and_target(names, first)):
        return []
    pairs = [pair for pair in combinations(labels, 2) if set(pair) != set(first)]
    pairs.sort(key=lambda pair: -min(columns[at].variety * (not columns[at].counts_rows) for at in pair))
    rivals = [(a, b) for a, b in pairs if columns[a].overlap(columns[b]) >= _OVERLAP][:_MOST_RIVALS]
    if named and not repeats:
        ids = [(at, at) for at in labels if at < min(first) and column_names.names_a_thing(names[at])]
        return [pair for pair in rivals if pair[0] < min(first)] + ids
    worded = any(columns[at].words for at in labels if at not in first)
    if (
        (wide and one.overlap(other) < _OVERLAP)
        or (not overlap and (one.measured or other.measured or (repeats and worded)))
        or not arcs
        or (not names and _has_filler(one, other, columns[2]))
    ):
        raise UnclearEnds([*(rivals or pairs[:1]), first], names)
    return rivals if repeats or wide or one.counts_rows or overlap < _ORDINARY_OVERLAP else []


def _has_filler(one: _Column, other: _Column, third: _Column) -> bool:
    """Whether row numbers or a verb come before an end, as in '0 ann bo' or 'ann knows bo'."""
    has_loop = any(left == right for left, right in zip(one.cells, other.cells, strict=True))
    is_verb = other.variety == len(other.words) == 1 and third.variety > 2
    numbered = one.counts_rows and (third.words if other.words else has_loop)
    return bool(numbered) or (is_verb and bool(one.words) == bool(third.words))


def _share_lost(edges: Ints) -> float:
    """The share of the rows that are loops or repeats. An edge may be listed once from each end."""
    return 1 - count_arcs(edges) / len(edges)


def _prevails(pair: Pair, edges: dict[Pair, Ints], names: Sequence[str]) -> bool:
    """Whether all other pairs of `edges`, whose first key is the favourite, can be set aside.

    Another pair groups the vertices if each has just one value there, as a person has one family.
    That is no evidence if no vertex occurs twice. Repeats in a pair of ids may be numbers within families,
    where neither pair alone names the vertices.
    """
    ours, favourite = edges[pair], pair == next(iter(edges))
    n, lost = ours.max() + 1, _share_lost(ours)
    for other, theirs in edges.items():
        groups = distinct_count(arc_keys(ours.ravel(), theirs.ravel())) == n
        repeats = _share_lost(theirs) > _MANY
        if groups and theirs.max() + 1 == n:
            continue  # the same graph
        are_ids = names and column_names.names_a_thing(names[other[0]])
        are_data = favourite and lost == 0 and repeats and set(pair).isdisjoint(other) and not are_ids
        if lost > _MANY or n == ours.size or not (are_data or (groups and names and (favourite or repeats))):
            return False
    return True
