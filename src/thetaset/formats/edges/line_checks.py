"""The form that a table must have to be read as an edge list unasked: one edge to a line, between labels."""

import re

import numpy as np

from thetaset.formats.edges.column_names import PLACEHOLDER, named_pairs, plain
from thetaset.formats.edges.headings import Headings
from thetaset.formats.listing import FormatError, Listing, quoted
from thetaset.formats.text.fields import is_number
from thetaset.formats.text.table import Table

_SAMPLE_ROWS = 1000
_FEWEST_ROWS = 3
_GRAPH_COLUMNS = ("graph", "graphid", "graphindex", "graph6", "g6")
_LIST = re.compile(r"\s*[,;|]\s*|(?<=\d) (?=\d)")
_THOUSANDS = re.compile(r"\d{1,3}([, ]\d{3})+")
_TWO_NUMBERS = re.compile(r"\(?\d+([,-]|, | )\d+\)?")
_WORD = re.compile(r"[\w.'-]*")
# What a preamble or a program has, and a label at the start of an edge list does not.
_SYNTAX = re.compile(r".+:|[=-]|\{\}|.* (=|->|--) .*|.*[(\[{][^)\]}]*")
_KEYWORD = re.compile(r"nodes?|vertex|vertices|edges?|arcs|graph|id|weight", re.IGNORECASE)
_ONE_EDGE = "write one edge to a line"
_NOTHING_FITS = "; this is no edge list, and no other --format fits"
_AS_LISTS = "; if each line is a vertex and its neighbours, give --format adjacency-list"


def require_plain_lines(found: Headings) -> None:
    """Most lines must be edges. Without a header, all edges must have the same number of fields."""
    body, edges = found.body, found.edges
    if named_pairs(found.names):
        return
    if not len(edges):
        raise FormatError("no line holds an edge, and no other graph format fits")
    labels = edges[:_FEWEST_ROWS].pairs(*found.ends)
    for word in filter(_SYNTAX.fullmatch, labels.words()):
        raise labels.error_at(word, f"{quoted(word)} belongs to a heading, or to a program with brackets")
    if found.names:
        return
    widths, lone = edges.widths_without_remarks(max(found.ends) + 1), body.widths[:_SAMPLE_ROWS] == 1
    if widths.max() > max(found.ends) + 1:
        expected, advice = f"{widths[0]} fields as on line {edges.lines[0]}", _advice(body)
        edges.require(widths == widths[0], expected, advice)
        body.require((body.widths > 1) | (advice != _AS_LISTS), expected, advice)  # an empty list
    if len(edges) < min(widths[0] - 2, _FEWEST_ROWS):
        raise edges.error(0, f"expected one edge to a line, not {widths[0]} fields{_NOTHING_FITS}")
    if lone[0] and body.is_numeric(0):
        raise body.error(0, "a single number is neither an edge nor the number of vertices")
    if 2 * lone.sum() >= len(lone) and np.count_nonzero(np.diff(lone)) > _FEWEST_ROWS:
        raise body.error(int(lone.argmax()), f"most lines hold a single label{_NOTHING_FITS}")
    ends = edges[:_SAMPLE_ROWS].pairs().words()
    joined = all(map(_TWO_NUMBERS.fullmatch, ends)) and len(set(ends)) == len(ends)
    if joined and (len(edges) > 1 or not ends[0].startswith("(")):  # one edge of a grid has no repeat either
        raise body.error(0, f"{quoted(' '.join(body.row(0)))} fits no graph format; {_ONE_EDGE}")


def require_numbers_after(headings: Headings) -> None:
    """A word after the last column may be part of a label, unless a delimiter sets it off on every line."""
    edges, used = headings.edges, len(headings.names) or max(headings.ends) + 1
    wide = edges[edges.widths_without_remarks(used) > used][:_SAMPLE_ROWS]
    numeric = np.array([is_number(word) for word in wide.column(used).words()], dtype=bool)
    if headings.names:
        wide.require(numeric, f"{used} fields as in the header, with quotes around a label of several words")
    elif not numeric.all() and (len(edges) == 1 or not edges.is_delimited_or_tabbed()):
        wide.require(numeric, "two labels and at most numbers after them", _advice(headings.body))


def _advice(rows: Table) -> str:
    """Name a format only for lines of plain words that bear it out."""
    rows = rows[:_SAMPLE_ROWS]
    owners, further = rows.column(0).words(), set(rows.without_columns(2).cells().words())
    labels, seconds = set(rows.cells().words()), set(rows[rows.widths > 1].column(1).words())
    if (rows.widths[0] > 1 or not rows.is_numeric(0)) and all(map(_WORD.fullmatch, labels)):
        verbs = all(word[:1].isalpha() for word in seconds) and seconds.isdisjoint([*owners, *further])
        if verbs and 2 not in rows.widths and (len(seconds) == 1 or not further.isdisjoint(owners)):
            return "; if each line is a source, an interaction and its targets, give --format sif"
        if len(set(owners)) == len(owners) and 2 * len(labels & set(owners)) > len(labels):
            return _AS_LISTS
        if rows.widths.min() > 1 and further.isdisjoint([*owners, *seconds]) and not rows.is_numeric(0):
            return "; if each line starts with an edge and the rest can be ignored, give --format edge-list"
    return _NOTHING_FITS


def refuse_other_columns(headings: Headings) -> None:
    """Refuse further columns of targets, and a column that tells several graphs apart."""
    edges, names, last = headings.edges, list(map(plain, headings.names)), max(headings.ends)
    if len(edges) and names[1:] in (["weight"], ["label"]):
        raise edges.error(0, f"{quoted(' '.join(headings.names))} heads a table of vertices, not of edges")
    stems = [name.rstrip("0123456789") for name in names[last:]]
    if stems and stems[0] in stems[1:] and not PLACEHOLDER.fullmatch(stems[0]):
        raise edges.error(0, f"the header names several columns of targets; {_ONE_EDGE}")
    used = len(names) or last + 1
    wide = edges[edges.widths > used][:_SAMPLE_ROWS]
    labels = {word for rows in (edges[:_SAMPLE_ROWS], wide) for word in rows.pairs(*headings.ends).words()}
    if labels.intersection(wide.column(used).words()) and np.ptp(edges.widths):
        raise wide.error(0, f"some lines name further vertices after the two ends; {_ONE_EDGE}")
    for column, name in enumerate(names):
        if name in _GRAPH_COLUMNS and len(set(edges[edges.widths > column].column(column).raw_words())) > 1:
            raise edges.error(0, f"the column {quoted(name)} names several graphs; give each its own file")


def refuse_false_labels(headings: Headings, listing: Listing) -> None:
    """Refuse a list of vertices in one cell, and a heading such as 'weight' among numbers."""
    words = listing.words()
    known = set(map(str, listing.labels)) if words else set()
    for word in words[:_SAMPLE_ROWS]:
        parts = _LIST.split(word.strip("[]{}"))
        named = known.issuperset(parts) or (all(map(str.isdigit, parts)) and not known.isdisjoint(parts))
        if len(parts) > 1 and named and not _THOUSANDS.fullmatch(word):
            raise headings.body.cells().error_at(word, f"{quoted(word)} is a list of vertices; {_ONE_EDGE}")
        if _KEYWORD.fullmatch(word) and 2 * len(words) < len(known):
            cause = f"{quoted(word)} belongs to a heading, where the other labels are numbers"
            raise headings.body.cells().error_at(word, cause)
