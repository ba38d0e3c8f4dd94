"""Telling the title, column names and closing line of an edge list from its edges.

A line at the top is an edge unless its labels occur on no other line and it is unlike the lines below.
"""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from thetaset.errors import unknown_name
from thetaset.formats.edges.column_names import Pair, named_ends, named_pairs, names_a_thing, names_data
from thetaset.formats.listing import quoted
from thetaset.formats.text.fields import MISSING, is_number
from thetaset.formats.text.table import MAX_TITLE_ROWS, Table

Columns = tuple[str, str] | tuple[int, int]

_ARROWS = {"-", "--", "->", "<->", "=>", "→", "–", "—"}
_CLOSING = re.compile(r"(grand )?totals?:?( .*)?|sum:?( .*)?|eof|end|-1( -1)?|\(\d+ rows?\)", re.IGNORECASE)
_RULE = re.compile(r"|:?-+:?|\[\D*\]|\(\D*\)")  # dashes or units, as may come under a header
_TITLE_WORDS = re.compile(r"(?<!\S)(graph|network|list|edges|data|export|instance):?(?!\S)", re.IGNORECASE)
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Headings:
    """The rows of data, the columns' names if the file has them, and the columns of the two ends."""

    body: Table
    names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    ends: Pair = (0, 1)

    @cached_property
    def edges(self) -> Table:
        """The rows of data that have both ends."""
        return self.body[self.body.widths > max(self.ends)]

    @property
    def width(self) -> int:
        """The number of columns: those that the header names, or else those of the first edge."""
        return len(self.names) or int(self.edges[:1].widths_without_remarks(2).sum())


def find_headings(rows: Table, columns: Columns | None = None) -> Headings:
    """Split off what comes before and after the edges. Where that is a guess, a note says so.

    `columns` gives the two ends by their names in the header, or by their positions from 1.
    """
    if columns and isinstance(columns[0], str):
        found = _chosen_by_name(rows, [str(name) for name in columns])
    else:
        found = usual_header(rows, fewest_commented=3) or _guessed(rows, trusting=bool(columns))
        found = replace(found, ends=(int(columns[0]) - 1, int(columns[1]) - 1)) if columns else found
    body = found.body
    words = body.row(-1) if len(body) > 1 else []
    closing = _CLOSING.fullmatch(" ".join(words)) and all(is_number(word) for word in words[2:] if word)
    if not closing or _recurring([words[0], *_texts(words[1:2])], body[:-1]):
        return found
    return replace(
        found, body=body[:-1], notes=(*found.notes, f"skipped {_line(body, -1)} as a closing line")
    )


def _chosen_by_name(rows: Table, wanted: list[str]) -> Headings:
    headers = [rows.row(row) for row in range(min(len(rows), MAX_TITLE_ROWS + 1))] + [_commented_names(rows)]
    for row, names in enumerate(headers):
        commented = row == len(headers) - 1
        own = [name.lstrip("#% ") for name in wanted] if commented else wanted
        if set(own) <= set(names):
            found = Headings(rows, tuple(names)) if commented else _under_header(rows, row, [])
            return replace(found, ends=(found.names.index(own[0]), found.names.index(own[1])))
    names = max(headers, key=lambda names: (len(set(wanted) & set(names)), len(names)))
    raise unknown_name("column", next(name for name in wanted if name not in names), names)


def usual_header(rows: Table, fewest_commented: int) -> Headings | None:
    """The headings, if one of the first rows has names such as source and target, or node1 and node2.

    So may the comment above the first row, if it has at least `fewest_commented` names.
    """
    for row in range(min(len(rows), MAX_TITLE_ROWS + 1)):
        names, above = rows.row(row), rows[:row]
        if rows.is_numeric(row):
            break
        evidence = _evidence(rows[row:])
        if evidence in ("named", "letters") and not _recurring(names, above[above.widths == 2]):
            doubtful = np.flatnonzero(above.widths >= len(names)).tolist()
            return _under_header(rows, row, doubtful + [row] * (evidence == "letters"))
    names = _commented_names(rows)
    return Headings(rows, tuple(names)) if len(names) >= fewest_commented and named_pairs(names) else None


def _commented_names(rows: Table) -> list[str]:
    """The fields of the comment above the first row, if it has one for each column and is no sentence."""
    if not (len(rows) and (comments := rows.comments_above())):
        return []
    comment = comments[-1].lstrip("#%").rstrip()
    gap = next((gap for gap in "\t;,|" if gap in comment), None)
    names = [name.strip(' "') for name in comment.rstrip(",;").split(gap)]
    if len(names) > rows.widths[0] and not names[0]:
        names = names[1:]
    spaced = gap is None and comment.startswith(" ")
    sentence = spaced and (ends := named_ends(names)) and abs(ends[0] - ends[1]) > 1  # 'from this to that'
    fits = len(names) == rows.widths[0] or (gap and rows.delimited and len(names) > rows.widths[0])
    return names if fits and not sentence and not any(map(is_number, names)) else []


def _guessed(rows: Table, trusting: bool) -> Headings:
    """The headings without usual names. If the user gave positions, a doubtful line is an edge."""
    start = 0
    while start < min(MAX_TITLE_ROWS, len(rows) - 1) and _is_title(rows[start:]):
        start += 1
    rest, notes = rows[start:], _skipping(rows, range(start))
    evidence = _evidence(rest) if len(rest) > 1 else "none"
    if evidence in ("named", "letters", "unlike") or (evidence == "usual" and not trusting):
        sure = evidence == "unlike" and _usual_names(rest.row(0))
        return _under_header(rows, start, range(start + (not sure)))
    if evidence == "weak" and not trusting:
        flag = f"--columns {shlex.quote(','.join(rest.row(0)[:2])[:80])}"
        notes += (f"read {_line(rest, 0)} as an edge; if it names the columns, give {flag}",)
    arrow = len(rest) > 0 and rest.widths[0] > 2 and rest.row(0)[1] in _ARROWS
    return Headings(rest, notes=notes, ends=(0, 2 if arrow else 1))


def _evidence(rows: Table) -> Literal["named", "letters", "unlike", "usual", "weak", "none"]:
    """What makes the first row a header, from the strongest sign to the weakest.

    It has matching names; or u and v above other letters; words above numbers; usual words; or just new ones.
    """
    names, later = rows.row(0), _without_repeats(rows)
    if names[:3] == ["", "0", "1"] and later.column(0).count_up():  # a pandas frame without names
        return "named"
    pair = named_ends(names) or next(iter(named_pairs(names)), None)
    ends = [names[at] for at in pair] if pair else [name for name in names if name][:2]
    if [name.lower() for name in names[2:]] == ["weight"] and not _recurring(names[2:], later):
        return "named" if pair else "unlike"  # whatever the ends are called
    unnamed = names in (["0", "1"], ["0", "1", "2"]) and rows.is_delimited_or_tabbed()  # pandas, no index
    if len(ends) < 2 or _recurring(ends[: 2 - unnamed], later) or not (unnamed or names == _texts(names)):
        return "none"
    sample, spans = later[:_SAMPLE_ROWS], rows.delimited or len(names) <= later.widths.max(initial=2)
    alike = not len(later) or _look_alike(ends, sample)
    if pair and (spans or not len(later)) and (named_ends(names) or not alike):
        return "named"
    if len(later) and ends in (["u", "v"], ["i", "j"]):
        return "letters"
    if not unnamed and _stands_out(names, sample):
        return "unlike"
    if not alike and (unnamed or _usual_names(names) > 1):
        return "usual"
    return "weak" if unnamed or not alike or (pair and len(ends[0]) == 1) else "none"


def _usual_names(names: list[str]) -> int:
    return sum(names_a_thing(name) or names_data(name) for name in names)


def _look_alike(words: Sequence[str], sample: Table) -> bool:
    """Whether the words are of the same make as labels below: n1 and n7, a and z, or Room A and Room F."""
    labels = sample[sample.widths > 1].pairs().words() or sample.column(0).words()
    shapes, stems = set(map(_shape, labels)), {label[:-1] for label in labels if len(label) > 2}
    return all(_shape(word) in shapes or word[:-1] in stems for word in words)


def _shape(word: str) -> str:
    """'a' or 'A' for a single letter, and else the word with each run of digits as 0."""
    if len(word) == 1 and word.isalpha():
        return "A" if word.isupper() else "a"
    return re.sub(r"\d+", "0", word)


def _stands_out(names: list[str], sample: Table) -> bool:
    """Whether there is a word above a column of numbers, or plain words above numbered labels."""
    sample = sample[:-1] if len(sample) > 2 else sample  # which may be a closing line
    sample = sample[sample.widths >= len(names)]
    for column, name in enumerate(names if len(sample) else []):
        numeric = all(map(is_number, sample.column(column).words()))
        if numeric and name.lower() not in MISSING and (column > 1 or not _look_alike([name], sample)):
            return True
    shapes = set(map(_shape, sample.pairs().words()))
    return len(shapes) == 1 and "0" in min(shapes) and not re.search(r"\d", "".join(names[:2]))


def _is_title(rows: Table) -> bool:
    """Whether the first row is new text above a header, or has another width than the edges and no weight."""
    words, later = rows.row(0), rows[1:]
    edges = later[later.widths > 1][:_SAMPLE_ROWS]
    if not len(edges) or not _texts(words[:2]) or 2 * _recurring(_texts(words), later) >= len(_texts(words)):
        return False
    numbered = not _texts(edges[len(edges) // 2 :].column(0).words()) and not is_number(words[0])
    width = np.sort(edges.widths)[(len(edges) - 1) // 2]
    if len(words) == width:
        titled = not rows.delimited and _TITLE_WORDS.search(" ".join(words))
        return bool(titled) or (words == _texts(words) and _evidence(later) == "unlike")
    if len(words) > 2 and (is_number(words[2]) or words[2].startswith(("{", "#", "%"))):
        return numbered and not is_number(words[1])
    return not (len(words) > width and rows.delimited and numbered)  # a header above columns that are empty


def _under_header(rows: Table, row: int, doubtful: Sequence[int]) -> Headings:
    """The headings when this row is the header. The `doubtful` rows might have been edges."""
    names, body, notes = rows.row(row), _without_repeats(rows[row:]), _skipping(rows, doubtful)
    words = body.row(0) if len(body) > 1 else []
    if len(words) > 1 and all(map(_RULE.fullmatch, words)) and not _recurring(words[:2], body[1:]):
        notes, body = notes + _skipping(body, [0]), body[1:]
    if len(body) and body.widths[0] == len(names) + 1 and body.column(0).count_up():
        names = ["", *names]  # R writes no name above its row numbers
    return Headings(body, tuple(names), notes)


def _without_repeats(rows: Table) -> Table:
    """The rows after the first, less its copies, which come from joining files."""
    later = rows[1:]
    copies = np.flatnonzero(later.widths == rows.widths[0])
    for column, name in enumerate(rows.row(0)):
        copies = copies[later[copies].column(column).positions_of(name)]
    return later[np.delete(np.arange(len(later)), copies)] if len(copies) else later


def _recurring(words: Sequence[str], rows: Table) -> int:
    """How many of the words are a field of some row."""
    cells = rows.cells()
    return sum(len(cells.positions_of(word)) > 0 for word in words if word)


def _texts(words: list[str]) -> list[str]:
    return [word for word in words if not is_number(word)]


def _line(rows: Table, row: int) -> str:
    return f"line {rows.lines[row]}, {quoted(' '.join(rows.row(row)).strip())},"


def _skipping(rows: Table, skipped: Sequence[int]) -> tuple[str, ...]:
    return tuple(f"skipped {_line(rows, row)} as a heading" for row in skipped)
